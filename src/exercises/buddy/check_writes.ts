// The rules for where a call may store. They look only at the pages that it stored to, so they
// cost nothing for the rest of RAM and need no marker bytes in the blocks.
import type { Finding } from "../../judge/mod.ts";
import type { WrittenPage } from "../../machine/mod.ts";
import { isRam, KSEG0, type PageLayout, pointerTo, type Ram, readWord } from "../../mos/mod.ts";
import { trespass } from "./findings.ts";
import type { Block, Ledger } from "./ledger.ts";
import { END_PAGE, FIRST_PAGE, PAGE_SIZE } from "./region.ts";
import type { AllocatorSymbols } from "./symbols.ts";

export type Written = readonly WrittenPage[];

/** A table that buddy_init gets from `alloc` follows `pages[]`, in pages that are listed as free. */
const LATE_ALLOC_PAGES = 1024;

/** Free blocks are the allocator's to use, and so is `own`, the block that it is handing out. */
export function checkLiveBlocks(
  written: Written,
  ledger: Ledger,
  own?: Block,
): Finding | undefined {
  for (const { page } of written) {
    const block = ledger.blockAt(page);
    if (block && block.page !== own?.page) return trespass.liveBlock(page);
  }
  return undefined;
}

/** Finds stores to memory that is neither a variable nor a page that the allocator has taken. */
export function checkStrayWrites(
  written: Written,
  ram: Ram,
  layout: PageLayout,
  { gap }: AllocatorSymbols,
): Finding | undefined {
  const firstFree = (pointerTo(layout, END_PAGE) - KSEG0) / PAGE_SIZE + LATE_ALLOC_PAGES;
  for (const { page } of written) {
    if (page >= gap.first && page < gap.end) return trespass.pastVariables(page);
    if (page < firstFree || page >= FIRST_PAGE) continue;
    const node = pointerTo(layout, page);
    const previous = readWord(ram, node + layout.link + 4);
    if (isRam(previous, 4) && readWord(ram, previous) === node) return trespass.freePage(page);
  }
  return undefined;
}

export function checkPageFreeList(
  written: Written,
  ram: Ram,
  layout: PageLayout,
  head: number,
): Finding | undefined {
  if (wordBefore(written, ram, head) !== readWord(ram, head)) return trespass.pageFreeList([]);
  const { base, stride } = layout;
  for (const { page: frame } of written) {
    const start = KSEG0 + frame * PAGE_SIZE - base;
    const end = Math.min(FIRST_PAGE, Math.ceil((start + PAGE_SIZE) / stride));
    for (let page = Math.max(0, Math.floor(start / stride)); page < end; page++) {
      const node = pointerTo(layout, page);
      if (wasRelinked(written, ram, node, layout.link)) return trespass.pageFreeList([page]);
    }
  }
  return undefined;
}

/** Whether `node` was on a list, and the call changed its links. */
function wasRelinked(written: Written, ram: Ram, node: number, link: number): boolean {
  const next = wordBefore(written, ram, node + link);
  const previous = wordBefore(written, ram, node + link + 4);
  if (next === readWord(ram, node + link) && previous === readWord(ram, node + link + 4)) {
    return false;
  }
  return isRam(previous, 4) && wordBefore(written, ram, previous) === node;
}

function wordBefore(written: Written, ram: Ram, address: number): number {
  const physical = address - KSEG0;
  for (const { page, before } of written) {
    if (page === physical >>> 12) return before[(physical % PAGE_SIZE) >> 2] >>> 0;
  }
  return readWord(ram, address);
}
