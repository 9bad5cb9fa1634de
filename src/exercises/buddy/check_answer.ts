// The rules for what buddy_alloc answers, judged against the ledger as it was before the call.
import { type Finding, UNSET_WORD } from "../../judge/mod.ts";
import { pageAt, type PageLayout } from "../../mos/mod.ts";
import { answer } from "./findings.ts";
import type { Block, Ledger } from "./ledger.ts";
import { buddyOf, E_NO_MEM, inRegion } from "./region.ts";

export interface Answer {
  /** The return value. */
  value: number;
  /** What `*new` holds. */
  pointer: number;
}

/** `block` is set if the caller can use it, even when it was not the block to choose. */
export function checkAnswer(
  ledger: Ledger,
  layout: PageLayout,
  pages: number,
  { value, pointer }: Answer,
): { block?: Block; finding?: Finding } {
  if (!ledger.hasRoomFor(pages)) {
    return value === -E_NO_MEM ? {} : { finding: answer.wrongError(value) };
  }
  if (value === -E_NO_MEM) {
    const list = pages === 1 && ledger.freeBlocks[0] > 0 ? 0 : 1;
    return { finding: answer.needlessError(someFreeBlock(ledger, list), list + 1) };
  }
  if (value !== pages) return { finding: answer.wrongCount(value, pages) };

  const page = pageAt(layout, pointer);
  if (page === undefined) {
    const isUnset = pointer === 0 || pointer === UNSET_WORD;
    return { finding: isUnset ? answer.notStored() : answer.badPointer(pointer) };
  }
  const block = { page, pages };
  const unusable = checkPlace(ledger, block);
  return unusable ? { finding: unusable } : { block, finding: checkChoice(ledger, block) };
}

function checkPlace(ledger: Ledger, { page, pages }: Block): Finding | undefined {
  if (!inRegion(page)) return answer.outside(page);
  if (page % pages !== 0) return answer.misaligned(page);
  const other = ledger.blockAt(page) ?? ledger.blockAt(page + pages - 1);
  return other && answer.overlap(page, other.page);
}

function checkChoice(ledger: Ledger, { page, pages }: Block): Finding | undefined {
  if (pages === 2 || ledger.isAllocated(buddyOf(page))) return undefined;
  if (ledger.freeBlocks[0] > 0) return answer.needlessSplit(page, someFreeBlock(ledger, 0));
  return page % 2 === 1 ? answer.highHalf(page) : undefined;
}

function someFreeBlock(ledger: Ledger, list: number): number {
  return ledger.expectedLists([[], []])[list][0];
}
