// The quick check of both free lists.
import { KSEG0, type PageLayout, type Ram, readWord } from "../../mos/mod.ts";
import type { Ledger } from "./ledger.ts";
import { FIRST_PAGE, PAGE_SIZE, REGION_PAGES } from "./region.ts";

/** The region's part of `pages[]` in one piece. All machines of the thread share this copy. */
let structs = new Int32Array(0);
/** By page of `structs`. Short lists touch few of them, and only those are copied. */
let isCopied = new Uint8Array(0);
const WORD_BITS = Math.log2(PAGE_SIZE / 4);

/**
 * Whether both lists are intact and hold just what `ledger` demands. This runs after every call,
 * so it allocates nothing and leaves the reason for a mismatch to `checkLists`.
 */
export function listsMatch(ram: Ram, layout: PageLayout, heads: number, ledger: Ledger): boolean {
  const { stride, link } = layout;
  const first = layout.base + FIRST_PAGE * stride;
  const length = REGION_PAGES * stride;
  const firstPage = Math.floor((first - KSEG0) / PAGE_SIZE);
  const firstLink = (first % PAGE_SIZE + link) >> 2;
  clearStructs(first - KSEG0, length);
  const words = structs;
  const copied = isCopied;
  const { homes } = ledger;
  const origin = first | 0;
  for (let list = 0; list < 2; list++) {
    let previous = (heads + 4 * list) | 0;
    let node = readWord(ram, previous >>> 0) | 0;
    // Right back links rule out a repeated node, so the right number of right nodes is the right set.
    for (let left = ledger.freeBlocks[list]; left > 0; left--) {
      const offset = (node - origin) | 0;
      if (offset < 0 || offset >= length) return false;
      const index = (offset / stride) | 0;
      if (Math.imul(index, stride) !== offset) return false;
      if (homes[index] !== list) return false;
      const at = firstLink + (offset >> 2);
      const nextIn = at >> WORD_BITS;
      const previousIn = (at + 1) >> WORD_BITS;
      if (copied[nextIn] === 0) copyPage(ram, firstPage, nextIn);
      if (copied[previousIn] === 0) copyPage(ram, firstPage, previousIn);
      if (words[at + 1] !== previous) return false;
      previous = (node + link) | 0;
      node = words[at];
    }
    if (node !== 0) return false;
  }
  return true;
}

/** Makes room in `structs` for a range of RAM, none of which is copied yet. */
function clearStructs(physical: number, length: number): void {
  const count = Math.ceil((physical % PAGE_SIZE + length) / PAGE_SIZE);
  if (isCopied.length >= count) return void isCopied.fill(0);
  isCopied = new Uint8Array(count);
  structs = new Int32Array(count << WORD_BITS);
}

function copyPage(ram: Ram, firstPage: number, index: number): void {
  structs.set(ram.words(firstPage + index), index << WORD_BITS);
  isCopied[index] = 1;
}
