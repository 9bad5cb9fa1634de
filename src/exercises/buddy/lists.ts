// The quick check of both free lists.
import { KSEG0, type PageLayout, type Ram, readWord } from "../../mos/mod.ts";
import type { Ledger } from "./ledger.ts";
import { FIRST_PAGE, PAGE_SIZE, REGION_PAGES } from "./region.ts";

const WORD_BITS = Math.log2(PAGE_SIZE / 4);
const LAST_WORD = PAGE_SIZE / 4 - 1;

/**
 * Whether both lists are intact and hold just what `ledger` demands. This runs after every call,
 * so it leaves the reason for a mismatch to `checkLists`.
 */
export function listsMatch(ram: Ram, layout: PageLayout, heads: number, ledger: Ledger): boolean {
  const { stride, link } = layout;
  const first = layout.base + FIRST_PAGE * stride;
  const firstPage = Math.floor((first - KSEG0) / PAGE_SIZE);
  const firstLink = (first % PAGE_SIZE + link) >> 2;
  const views: Int32Array[] = [];
  const viewAt = (at: number): Int32Array =>
    views[at >> WORD_BITS] ??= ram.words(firstPage + (at >> WORD_BITS));
  const { homes } = ledger;
  for (let list = 0; list < 2; list++) {
    let previous = (heads + 4 * list) | 0;
    let node = readWord(ram, previous >>> 0) | 0;
    let lastIndex = 0;
    // Right back links rule out a repeated node, so the right number of right nodes is the right set.
    for (let left = ledger.freeBlocks[list]; left > 0;) {
      const offset = (node - first) | 0;
      let index = (offset / stride) | 0;
      if (index >>> 0 >= REGION_PAGES || Math.imul(index, stride) !== offset) return false;
      const at = firstLink + (offset >> 2);
      if (homes[index] !== list || viewAt(at + 1)[(at + 1) & LAST_WORD] !== previous) return false;

      // Most nodes lie as far apart as the two before them. Such a run waits for no load.
      const words = viewAt(at);
      const indexStep = index - lastIndex;
      const step = Math.imul(indexStep, stride);
      let word = at & LAST_WORD;
      while (--left > 0 && words[word] === ((node + step) | 0)) {
        const next = word + (step >> 2);
        if (next >>> 0 >= LAST_WORD || (index + indexStep) >>> 0 >= REGION_PAGES) break;
        if (homes[index += indexStep] !== list) return false;
        if (words[next + 1] !== ((node + link) | 0)) return false;
        node = (node + step) | 0;
        word = next;
      }
      lastIndex = index;
      previous = (node + link) | 0;
      node = words[word];
    }
    if (node !== 0) return false;
  }
  return true;
}
