// The quick check of both free lists.
import { KSEG0, type PageLayout, type Ram, readWord } from "../../mos/mod.ts";
import type { Ledger } from "./ledger.ts";
import { FIRST_PAGE, PAGE_SIZE, REGION_PAGES } from "./region.ts";

/** The region's part of `pages[]` in one piece. All machines of the thread share this copy. */
let structs = new Int32Array(0);

/**
 * Whether both lists are intact and hold just what `ledger` demands. This runs after every call,
 * so it allocates nothing and leaves the reason for a mismatch to `checkLists`.
 */
export function listsMatch(ram: Ram, layout: PageLayout, heads: number, ledger: Ledger): boolean {
  const { stride, link } = layout;
  const first = layout.base + FIRST_PAGE * stride;
  const length = REGION_PAGES * stride;
  const firstLink = (copyStructs(ram, first - KSEG0, length) + link) >> 2;
  const words = structs;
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
      if (words[at + 1] !== previous) return false;
      previous = (node + link) | 0;
      node = words[at];
    }
    if (node !== 0) return false;
  }
  return true;
}

/** Copies the pages that hold the range into `structs`, and returns the range's offset there. */
function copyStructs(ram: Ram, physical: number, length: number): number {
  const firstPage = Math.floor(physical / PAGE_SIZE);
  const count = Math.ceil((physical + length) / PAGE_SIZE) - firstPage;
  const wordsInPage = PAGE_SIZE / 4;
  if (structs.length < count * wordsInPage) structs = new Int32Array(count * wordsInPage);
  for (let i = 0; i < count; i++) structs.set(ram.words(firstPage + i), i * wordsInPage);
  return physical % PAGE_SIZE;
}
