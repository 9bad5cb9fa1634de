/** The TLB as the host sees it. routines/tlb.ts has its workings. */
import { flushMapped } from "../memory/soft_tlb.ts";
import { routines } from "../routines/calls.ts";
import type { TlbEntry } from "../types.ts";
import * as r from "./state.ts";

// V8 folds a module's own constants into its code, but reloads imports and exports at every use.
const { cpu, RANDOM, RANDOM_SHIFT, TLB, UNMAPPED_MASK, WIRED } = r;

export const TLB_ENTRIES = 16;
/** The words of an entry in `cpu`. */
export const TlbWord = { hi: 0, lo0: 1, lo1: 2, mask: 3 } as const;

/** Why an address does not translate. Physical addresses are never negative. */
export const Miss = { noEntry: -1, invalid: -2, readOnly: -3 } as const;

export const ASID = 0xff;
/** An entry maps an even and an odd page; these bits of an address lie within the pair. */
export const PAIR_OFFSET = 0x1fff;
/** Index's P bit. */
export const PROBE_FAILED = 1 << 31;
export const WRITABLE_ENTRY_HI = ~PAIR_OFFSET | ASID;

/** Whether an address is in kseg0 or kseg1. */
export function isUnmapped(address: number): boolean {
  return address >>> 30 === 2;
}

export function physicalAddress(page: number, address: number): number {
  return (page << 12 | address & 0xfff) >>> 0;
}

/** Returns the physical address that a load would reach, or a `Miss`. Privilege is not checked. */
export function toPhysical(address: number): number {
  if (isUnmapped(address)) return address & UNMAPPED_MASK;
  const page = routines.physicalPage(address, 0);
  return page < 0 ? page : physicalAddress(page, address);
}

/** Sets an entry from outside, with no register changed. */
export function putEntry(index: number, { entryHi, entryLo0, entryLo1, pageMask }: TlbEntry): void {
  cpu.set([entryHi, entryLo0, entryLo1, pageMask], TLB + 4 * (index & (TLB_ENTRIES - 1)));
  flushMapped();
}

export function randomIndex(): number {
  return cpu[WIRED] + (cpu[RANDOM] >>> RANDOM_SHIFT) % (TLB_ENTRIES - cpu[WIRED]);
}

export function tlbEntries(): TlbEntry[] {
  const { hi, lo0, lo1, mask } = TlbWord;
  return Array.from({ length: TLB_ENTRIES }, (_, index) => {
    const word = (offset: number): number => cpu[TLB + 4 * index + offset] >>> 0;
    return { entryHi: word(hi), entryLo0: word(lo0), entryLo1: word(lo1), pageMask: word(mask) };
  });
}
