// The free list and the reference counts, against the page tables.
import type { Text } from "../../api/mod.ts";
import { hex } from "../../hex.ts";
import type { Elf } from "../../machine/mod.ts";
import { walkList } from "../lists.ts";
import {
  KSEG0,
  KSTACKTOP,
  PAGE_COUNT,
  PAGE_SIZE,
  pageOfAddress,
  type Ram,
  readWord,
} from "../memory.ts";
import type { Pages } from "../page_array.ts";
import { MAX_PAGE_USES, type PageUse, pageUses, type Space } from "../page_users.ts";
import { addressIn } from "../pages.ts";
import { isLinked, linkWords, type StateFinding, wrongLink } from "./rules.ts";

/** Of many pages that are wrong at once, so many are traced to their stores. */
const MAX_FINDINGS = 4;
const NAMED_USES = 3;

/** How the counts stood before a call, which must leave each page's surplus as it was. */
export interface Ledger {
  uses: Map<number, PageUse[]>;
  refs: Int32Array;
}

export interface PageFinding extends StateFinding {
  page?: number;
}

const nameOf = (page: number): string => `page ${hex(page * PAGE_SIZE)}`;
const counted = (uses: PageUse[] = []): number =>
  uses.reduce((sum, { repeated }) => sum + Number(!repeated), 0);

export class PageRules {
  constructor(
    private readonly ram: Ram,
    private readonly elf: Elf,
    readonly pages: Pages,
    private readonly head: number,
  ) {}

  /** What holds whatever the page tables say. `free` marks the listed pages. */
  freeList(): { findings: StateFinding[]; free: Uint8Array } {
    const { pages } = this;
    const listed = pages.listed(this.head);
    const { findings, free } = listed ? { findings: [], free: listed } : this.brokenList();
    const refs = pages.refs();
    const bootEnd = this.endOfArray;
    for (let page = 0; page < PAGE_COUNT && findings.length < MAX_FINDINGS; page++) {
      if (!free[page]) continue;
      if (refs[page] !== 0) {
        const why = { en: `its pp_ref is ${refs[page]}`, zh: `它的 pp_ref 为 ${refs[page]}` };
        findings.push(this.freeInUse(page, why, () => pages.ref(page) !== 0));
      } else if (page < bootEnd && this.holdsKernel(page)) {
        findings.push(
          this.freeInUse(page, { en: "the kernel lies in it", zh: "内核就在这一页里" }, () => true),
        );
      }
    }
    return { findings, free };
  }

  ledger(spaces: Space[]): Ledger {
    return { uses: pageUses(this.ram, spaces), refs: this.pages.refs() };
  }

  /** `spaces` gives all address spaces, or else, with `before`, those that a call may change. */
  counts(spaces: () => Space[], leaks: boolean, before?: Ledger): PageFinding[] {
    const { findings: listed, free } = this.freeList();
    const { uses, refs } = this.ledger(spaces());
    // Where not all were counted, a count may only seem too high.
    leaks &&= uses.values().reduce((sum, { length }) => sum + length, 0) <= MAX_PAGE_USES;
    const usesNow = (page: number): PageUse[] => pageUses(this.ram, spaces()).get(page) ?? [];
    const findings: PageFinding[] = [];
    const [firstOwned, end] = before ? [0, PAGE_COUNT] : [this.endOfBoot(free), this.pageCount];
    const check = (page: number, own: PageUse[]): void => {
      const held = before ? before.refs[page] - counted(before.uses.get(page)) : 0;
      const surplus = refs[page] - counted(own) - held;
      const mayLeak = leaks && page >= firstOwned && page < end;
      if (surplus < 0 || (mayLeak && refs[page] - held > own.length)) {
        findings.push(this.miscounted(page, own, held, Math.sign(surplus), usesNow));
      } else if (free[page] && own.length > 0 && !before?.uses.has(page)) {
        const why = {
          en: `it is in use (${describeUses(own).en})`,
          zh: `它仍在使用（${describeUses(own).zh}）`,
        };
        findings.push(this.freeInUse(page, why, () => usesNow(page).length > 0));
      } else if (
        mayLeak && !free[page] && refs[page] === 0 && listed.length === 0 &&
        (!before || before.refs[page] > 0)
      ) {
        findings.push(this.lost(page, usesNow));
      }
    };
    for (let page = 0; page < PAGE_COUNT && findings.length < MAX_FINDINGS; page++) {
      if (!free[page] || before?.refs[page] || uses.has(page)) check(page, uses.get(page) ?? []);
    }
    return [...listed, ...findings];
  }

  private brokenList(): { findings: StateFinding[]; free: Uint8Array } {
    const { ram, pages, head, pages: { layout: { link } } } = this;
    const walk = walkList(ram, head, { link, isNode: (node) => pages.pageAt(node) !== undefined });
    const free = new Uint8Array(PAGE_COUNT);
    for (const node of walk.nodes) free[pages.pageAt(node)!] = 1;
    const list = { name: "page_free_list", head, link, walk };
    const finding = wrongLink(ram, {
      rule: "free_list",
      ...list,
      nameOf: (node) => nameOf(pages.pageAt(node)!),
    });
    return { findings: finding ? [finding] : [], free };
  }

  private get endOfArray(): number {
    return pageOfAddress(this.pages.pointerTo(this.pageCount) + PAGE_SIZE - 1);
  }

  private get pageCount(): number {
    const variable = addressIn(this.elf, "npage");
    return Math.min(variable ? readWord(this.ram, variable) : PAGE_COUNT, PAGE_COUNT);
  }

  /** The pages below it were handed out for good, before there was a free list. */
  private endOfBoot(free: Uint8Array): number {
    const variable = addressIn(this.elf, "freemem");
    const freemem = variable ? readWord(this.ram, variable) : 0;
    if (freemem > KSEG0) return Math.max(pageOfAddress(freemem + PAGE_SIZE - 1), this.endOfArray);
    return free.includes(1, this.endOfArray) ? free.indexOf(1, this.endOfArray) : PAGE_COUNT;
  }

  private holdsKernel(page: number): boolean {
    const start = page * PAGE_SIZE;
    return page >= pageOfAddress(this.pages.layout.base) || page === pageOfAddress(KSTACKTOP - 1) ||
      this.elf.segments.some(({ address, size }) =>
        start < address + size && address < start + PAGE_SIZE
      );
  }

  private isFree(page: number): boolean {
    return isLinked(this.ram, this.pages.pointerTo(page), this.pages.layout.link);
  }

  private wordsOf(page: number, uses: PageUse[] = []): number[] {
    const { pages } = this;
    const entries = uses.flatMap(({ through }) => through?.entryAt ?? []);
    const ref = pages.pointerTo(page) + pages.struct.offset("pp_ref");
    return [
      ref - ref % 4,
      ...entries,
      ...linkWords(this.ram, pages.pointerTo(page), pages.layout.link),
    ];
  }

  private freeInUse(page: number, why: Text, inUse: () => boolean): StateFinding {
    const text = {
      en: `The ${nameOf(page)} is on page_free_list, but ${why.en}.`,
      zh: `${nameOf(page)} 在 page_free_list 中，但${why.zh}。`,
    };
    return {
      rule: "free_page_in_use",
      text,
      stands: () => this.isFree(page) && inUse(),
      words: () => this.wordsOf(page),
    };
  }

  private miscounted(
    page: number,
    uses: PageUse[],
    held: number,
    sign: number,
    usesNow: (page: number) => PageUse[],
  ): PageFinding {
    const ref = this.pages.ref(page);
    const expected = counted(uses) + held;
    const { en, zh } = describeUses(uses);
    return {
      rule: "page_ref",
      ...sign > 0 && { page },
      text: {
        en: `The ${nameOf(page)} has pp_ref ${ref}, but should have ${expected} (${en}).`,
        zh: `${nameOf(page)} 的 pp_ref 为 ${ref}，应为 ${expected}（${zh}）。`,
      },
      stands: () => Math.sign(this.pages.ref(page) - counted(usesNow(page)) - held) === sign,
      words: () => this.wordsOf(page, usesNow(page)),
    };
  }

  private lost(page: number, usesNow: (page: number) => PageUse[]): PageFinding {
    return {
      rule: "page_leak",
      page,
      text: {
        en: `The ${nameOf(page)} is lost: nothing refers to it, and it is not on page_free_list.`,
        zh: `${nameOf(page)} 丢失了：没有任何引用，也不在 page_free_list 中。`,
      },
      stands: () => this.pages.ref(page) === 0 && !this.isFree(page) && usesNow(page).length === 0,
      words: () => this.wordsOf(page),
    };
  }
}

function describeUses(uses: PageUse[]): Text {
  const parts = uses.filter(({ repeated }) => !repeated).map(
    ({ as, space: { env, pgdir }, through }) => {
      const owner = env ? `env ${hex(env.id)}` : `pgdir ${hex(pgdir)}`;
      if (as === "mapping") {
        return {
          en: `mapped at ${hex(through!.va)} in ${owner}`,
          zh: `映射于 ${owner} 的 ${hex(through!.va)}`,
        };
      }
      return as === "table"
        ? { en: `a page table of ${owner}`, zh: `${owner} 的页表` }
        : { en: `the directory of ${owner}`, zh: `${owner} 的页目录` };
    },
  );
  if (parts.length === 0) return { en: "no page table refers to it", zh: "没有页表引用它" };
  const shown = parts.length > NAMED_USES
    ? [...parts.slice(0, NAMED_USES), { en: "…", zh: "…" }]
    : parts;
  return { en: shown.map(({ en }) => en).join(", "), zh: shown.map(({ zh }) => zh).join("，") };
}
