import { hex } from "../../hex.ts";
import type { Finding } from "../finding.ts";
import { LINK_BYTES, type Walk } from "../lists.ts";
import { isRam, type Ram, readWord } from "../memory.ts";

/** Each rule with its group. After one finding a group is silent, since the rest follows from it. */
export const CHECK_RULES = {
  free_list: "pages",
  free_page_in_use: "pages",
  page_ref: "pages",
  page_leak: "pages",
  env_free_list: "envs",
  env_leak: "envs",
  run_queue: "envs",
  env_not_queued: "envs",
  asid: "tlb",
  tlb: "tlb",
  block_free_in_use: "disk",
  block_used_twice: "disk",
  block_leak: "disk",
} as const;
export type CheckRule = keyof typeof CHECK_RULES;

/** A broken invariant. Its functions read the machine as it is when they are called. */
export interface StateFinding extends Pick<Finding, "text"> {
  rule: CheckRule;
  /** Whether this very thing is wrong. Without it, the last store to `words` is to blame. */
  stands?(): boolean;
  /** The kseg0 addresses of the words on which that depends. */
  words(): number[];
}

export interface ListUnderCheck {
  rule: CheckRule;
  name: string;
  head: number;
  link: number;
  walk: Walk;
  nameOf(node: number): string;
}

/** The first link that is wrong. */
export function wrongLink(
  ram: Ram,
  { rule, name, head, link, walk, nameOf }: ListUnderCheck,
): StateFinding | undefined {
  const { nodes, badBackLink, cycle, wildPointer, badTail } = walk;
  const index = badBackLink ? nodes.indexOf(badBackLink) : nodes.length;
  const before: number | undefined = nodes[index - 1];
  const from = before === undefined ? head : before + link;
  const [after, afterZh] = before === undefined
    ? ["its head", "表头"]
    : [nameOf(before), ` ${nameOf(before)} `];
  const node = badBackLink ?? cycle;
  if (node) {
    const back = node + link + 4;
    const text = badBackLink
      ? {
        en: `In ${name}, ${nameOf(node)} comes after ${after}, but its back link points elsewhere.`,
        zh: `${name} 中，${nameOf(node)} 位于${afterZh}之后，但它的前向指针没有指回那里。`,
      }
      : {
        en: `${name} is a cycle: it comes back to ${nameOf(node)}, which was put on it twice.`,
        zh: `${name} 成环：${nameOf(node)} 被重复插入。`,
      };
    const stands = (): boolean => readWord(ram, from) === node && readWord(ram, back) !== from;
    return { rule, text, stands, words: () => [from, back] };
  }
  if (wildPointer) {
    const text = {
      en: `In ${name}, the link after ${after} is ${hex(wildPointer)}, where no element lies.`,
      zh: `${name} 中，${afterZh}之后的指针是 ${hex(wildPointer)}，那里没有元素。`,
    };
    return {
      rule,
      text,
      stands: () => readWord(ram, from) === wildPointer,
      words: () => [from],
    };
  }
  if (badTail === undefined) return undefined;
  const text = {
    en: `${name} ends after ${after}, but its tqh_last points elsewhere.`,
    zh: `${name} 在${afterZh}之后结束，但 tqh_last 没有指向那里。`,
  };
  const stands = (): boolean =>
    readWord(ram, from) === 0 && readWord(ram, head + 4) !== from &&
    (!before || isLinked(ram, before, link));
  return {
    rule,
    text,
    stands,
    words: () => [from, head + 4, ...before ? linkWords(ram, before, link) : []],
  };
}

/** Whether a node is on a list, by its own back link. */
export function isLinked(ram: Ram, node: number, link: number): boolean {
  const from = readWord(ram, node + link + 4);
  return isRam(from, LINK_BYTES) && readWord(ram, from) === node;
}

/** What `isLinked` reads. */
export function linkWords(ram: Ram, node: number, link: number): number[] {
  return [node + link + 4, readWord(ram, node + link + 4)].filter((address) => isRam(address, 4));
}
