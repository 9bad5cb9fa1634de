import type { TlbEntry } from "../machine/mod.ts";
import { PAGE_SIZE } from "./memory.ts";
import { pageOfEntry, PTE_D, PTE_FLAGS, PTE_G, PTE_HARDFLAG_SHIFT, PTE_V } from "./page_tables.ts";

export const ASID_MASK = 0xff;
const PAIR_BYTES = 2 * PAGE_SIZE;
/** The bits of an entry in which the TLB must agree with the page table. */
const COMPARED = ~PTE_FLAGS | PTE_V | PTE_D;

/** Half of a TLB entry: what it says of one virtual page. */
export interface TlbPage {
  index: number;
  va: number;
  asid: number;
  /** It serves every ASID. */
  global: boolean;
  valid: boolean;
  /** EntryLo in the form of a page table's entry, without the software's flags. */
  entry: number;
  page: number;
}

/** The even and the odd page of each entry of `machine.tlb()`. */
export function tlbPages(tlb: readonly TlbEntry[]): TlbPage[] {
  return tlb.flatMap(({ entryHi, entryLo0, entryLo1 }, index) =>
    [entryLo0, entryLo1].map((low, half) => {
      const entry = low << PTE_HARDFLAG_SHIFT >>> 0;
      return {
        index,
        va: entryHi - entryHi % PAIR_BYTES + half * PAGE_SIZE,
        asid: entryHi & ASID_MASK,
        global: (entry & PTE_G) !== 0,
        valid: (entry & PTE_V) !== 0,
        entry,
        page: pageOfEntry(entry),
      };
    })
  );
}

/** What the TLB would answer for `va` under `asid`, valid or not. */
export function tlbLookup(tlb: readonly TlbEntry[], asid: number, va: number): TlbPage | undefined {
  return tlbPages(tlb).find((half) =>
    half.va >>> 12 === va >>> 12 && (half.global || half.asid === asid)
  );
}

/** Whether the page table's entry denies what the TLB holds. If that is invalid, it only costs a refill. */
export function isStale(cached: TlbPage, entry: number): boolean {
  return ((cached.entry ^ entry) & COMPARED) !== 0;
}

/** What the TLB holds for `va` under `asid`, if the page table's `entry` denies it. */
export function staleTlbPage(
  tlb: readonly TlbEntry[],
  asid: number,
  va: number,
  entry: number,
): TlbPage | undefined {
  const cached = tlbLookup(tlb, asid, va);
  return cached && isStale(cached, entry) ? cached : undefined;
}
