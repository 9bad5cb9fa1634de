// queue.h's LIST and TAILQ in guest RAM, where any pointer may be wild and any list a cycle. In
// both, a link is the next node's address and then the address of the word that leads here.
import { isRam, PAGE_COUNT, type Ram, readWord } from "./memory.ts";

export const LINK_BYTES = 8;

export interface ListShape {
  /** The offset of the link in a node. */
  link: number;
  /** Whether a node may lie at this address. By default, anywhere in RAM. */
  isNode?(address: number): boolean;
  /** The walk ends after this many nodes. */
  limit?: number;
}

export interface Walk {
  /** Their addresses, head first. */
  nodes: number[];
  /** The first node whose back link does not point at the link that leads to it. */
  badBackLink?: number;
  /** The node that the list came back to. */
  cycle?: number;
  /** The link at which the walk stopped, because no node can lie there. */
  wildPointer?: number;
  /** A TAILQ's `tqh_last`, if it does not point at the last link. */
  badTail?: number;
}

/** Follows the LIST whose head is at the kseg0 address `head`, as far as it makes sense. */
export function walkList(ram: Ram, head: number, shape: ListShape): Walk {
  const { link, isNode, limit = PAGE_COUNT + 1 } = shape;
  const walk: Walk = { nodes: [] };
  // A list cannot come back to a node while all back links are right.
  let seen: Set<number> | undefined;
  for (let from = head, node; walk.nodes.length < limit && (node = readWord(ram, from)) !== 0;) {
    if (!isRam(node + link, LINK_BYTES) || isNode?.(node) === false) {
      return { ...walk, wildPointer: node };
    }
    const linkedBack = readWord(ram, node + link + 4) === from;
    if (!linkedBack || node + link === head) seen ??= new Set(walk.nodes);
    if (seen?.has(node)) return { ...walk, cycle: node };
    if (!linkedBack) walk.badBackLink ??= node;
    seen?.add(node);
    walk.nodes.push(node);
    from = node + link;
  }
  return walk;
}

/** The same for a TAILQ. */
export function walkQueue(ram: Ram, head: number, shape: ListShape): Walk {
  const walk = walkList(ram, head, shape);
  const lastLink = walk.nodes.length > 0 ? walk.nodes.at(-1)! + shape.link : head;
  const tail = readWord(ram, head + 4);
  return readWord(ram, lastLink) === 0 && tail !== lastLink ? { ...walk, badTail: tail } : walk;
}

export function isWellLinked({ badBackLink, cycle, wildPointer, badTail }: Walk): boolean {
  return (badBackLink ?? cycle ?? wildPointer ?? badTail) === undefined;
}
