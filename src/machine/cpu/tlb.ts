/** The 4Kc's memory map and its 16-entry TLB. */
import { flushMapped } from "../memory/soft_tlb.ts";
import { RAM_BYTES } from "../memory/arena.ts";
import { FIRST_REVISION } from "../revision.ts";
import type { TlbEntry } from "../types.ts";
import * as r from "./state.ts";

// V8 folds a module's own constants into its code, but reloads imports and exports at every use.
const { cpu, ENTRY_HI, ENTRY_LO0, ENTRY_LO1, INDEX, PAGE_MASK } = r;
const { RANDOM, RANDOM_SHIFT, REVISION, STATUS, STATUS_ERL, TLB, UNMAPPED_MASK, WIRED } = r;

export const TLB_ENTRIES = 16;
const TLB_END = TLB + 4 * TLB_ENTRIES;

/** Why an address does not translate. Physical addresses are never negative. */
export const Miss = { noEntry: -1, invalid: -2, readOnly: -3 } as const;

export const ASID = 0xff;
/** An entry maps an even and an odd page; these bits of an address lie within the pair. */
export const PAIR_OFFSET = 0x1fff;
/** Index's P bit. */
export const PROBE_FAILED = 1 << 31;
export const WRITABLE_ENTRY_HI = ~PAIR_OFFSET | ASID;
// EntryLo's flags, and where its frame number starts.
const GLOBAL = 1;
const VALID = 2;
const DIRTY = 4;
const FRAME_SHIFT = 6;
const HI = 0;
const LO0 = 1;
const LO1 = 2;
const MASK = 3;

/** Malta shows RAM a second time at this physical address (QEMU's hw/mips/malta.c). */
const HIGH_RAM = 0x80000000;

// A linear congruential generator, with the constants of Numerical Recipes.
const RANDOM_MULTIPLIER = 1664525;
const RANDOM_INCREMENT = 1013904223;

/** Whether an address is in kseg0 or kseg1. */
export function isUnmapped(address: number): boolean {
  return address >>> 30 === 2;
}

/** Returns the state index of the first entry that maps `address`, or 0. */
function find(address: number): number {
  const wanted = address & ~PAIR_OFFSET | cpu[ENTRY_HI] & ASID;
  for (let entry = TLB; entry < TLB_END; entry += 4) {
    // One test for page and ASID: processes share addresses, so the host cannot predict two.
    const ignored = cpu[entry + MASK] | -(cpu[entry + LO0] & GLOBAL) & ASID;
    if (((cpu[entry + HI] ^ wanted) & ~ignored & WRITABLE_ENTRY_HI) === 0) return entry;
  }
  return 0;
}

/** Returns a physical address or a `Miss`. Privilege is the caller's concern. */
export function toPhysical(address: number, writing: boolean): number {
  if (isUnmapped(address)) return address & UNMAPPED_MASK;
  if (cpu[STATUS] & STATUS_ERL && address >>> 31 === 0) return address;
  const entry = find(address);
  if (entry === 0) return Miss.noEntry;
  const offsetBits = (cpu[entry + MASK] | PAIR_OFFSET) >> 1;
  const low = cpu[entry + (address & (offsetBits + 1) ? LO1 : LO0)];
  if (!(low & VALID)) return Miss.invalid;
  if (writing && !(low & DIRTY)) return Miss.readOnly;
  const physical = (low >> FRAME_SHIFT << 12 & ~offsetBits | address & offsetBits) >>> 0;
  if (physical < HIGH_RAM || physical >= HIGH_RAM + RAM_BYTES) return physical;
  return cpu[REVISION] === FIRST_REVISION ? physical : physical - HIGH_RAM;
}

export function setEntryHi(value: number): void {
  if ((cpu[ENTRY_HI] ^ value) & ASID) flushMapped();
  cpu[ENTRY_HI] = value & WRITABLE_ENTRY_HI;
}

export function probe(): void {
  const entry = find(cpu[ENTRY_HI]);
  cpu[INDEX] = entry === 0 ? cpu[INDEX] | PROBE_FAILED : (entry - TLB) >> 2;
}

export function readEntry(): void {
  const entry = TLB + 4 * (cpu[INDEX] & (TLB_ENTRIES - 1));
  setEntryHi(cpu[entry + HI]);
  cpu[ENTRY_LO0] = cpu[entry + LO0];
  cpu[ENTRY_LO1] = cpu[entry + LO1];
  cpu[PAGE_MASK] = cpu[entry + MASK];
}

export function writeEntry(index: number): void {
  const entry = TLB + 4 * (index & (TLB_ENTRIES - 1));
  const global = cpu[ENTRY_LO0] & cpu[ENTRY_LO1] & GLOBAL;
  forgetPagesOf(entry);
  cpu[entry + HI] = cpu[ENTRY_HI];
  cpu[entry + LO0] = cpu[ENTRY_LO0] & ~GLOBAL | global;
  cpu[entry + LO1] = cpu[ENTRY_LO1] & ~GLOBAL | global;
  cpu[entry + MASK] = cpu[PAGE_MASK];
  // The new entry may hide a later one that maps the same pages.
  forgetPagesOf(entry);
}

/** Sets an entry from outside, with no register changed. */
export function putEntry(index: number, { entryHi, entryLo0, entryLo1, pageMask }: TlbEntry): void {
  cpu.set([entryHi, entryLo0, entryLo1, pageMask], TLB + 4 * (index & (TLB_ENTRIES - 1)));
  flushMapped();
}

function forgetPagesOf(entry: number): void {
  flushMapped(cpu[entry + HI] >>> 12, (cpu[entry + MASK] | PAIR_OFFSET) >>> 12);
}

export function randomIndex(): number {
  return cpu[WIRED] + (cpu[RANDOM] >>> RANDOM_SHIFT) % (TLB_ENTRIES - cpu[WIRED]);
}

/**
 * Random moves on when it is used, not with time, so that a waiting guest's state can repeat. Like
 * the hardware's, it never picks the same entry twice in a row while it has a choice.
 */
export function nextRandomIndex(): number {
  const previous = randomIndex();
  const hasChoice = cpu[WIRED] < TLB_ENTRIES - 1;
  while (true) {
    cpu[RANDOM] = Math.imul(cpu[RANDOM], RANDOM_MULTIPLIER) + RANDOM_INCREMENT;
    const index = randomIndex();
    if (index !== previous || !hasChoice) return index;
  }
}

export function tlbEntries(): TlbEntry[] {
  return Array.from({ length: TLB_ENTRIES }, (_, index) => {
    const word = (offset: number): number => cpu[TLB + 4 * index + offset] >>> 0;
    return { entryHi: word(HI), entryLo0: word(LO0), entryLo1: word(LO1), pageMask: word(MASK) };
  });
}
