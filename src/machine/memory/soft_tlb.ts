/**
 * Flat tables from virtual page to arena address, which generated code reads inline. They are a
 * cache for the active machine. An entry is added to the address; a zero entry sends the access to the host.
 */
import * as r from "../cpu/state.ts";
import * as arena from "./arena.ts";

// Constants of this module, for the reason given in cpu/tlb.ts.
const { cpu, TABLES, UNWIND } = r;
const { SOFT_TLB, words } = arena;

// A table has 4 MiB of entries. Misaligned addresses index the 12 MiB after them, which stay zero.
const TABLE_BYTES = 16 << 20;
export const READ = 0;
export const WRITE = TABLE_BYTES;
export const FETCH = 2 * TABLE_BYTES;
/** Holds a page's entry table instead of its frame. */
export const CODE = 3 * TABLE_BYTES;

export const KERNEL_TABLES = SOFT_TLB;
export const USER_TABLES = SOFT_TLB + 4 * TABLE_BYTES;

const KSEG0_PAGE = 0x80000;
const KSEG1_PAGE = 0xa0000;
const KSEG2_PAGE = 0xc0000;
const BUCKETS = 32;
const MAX_IN_BUCKET = 128;
const MAX_UNMAPPED = 1 << 17;

// The filled entries, as word indexes, so that a flush costs only what was filled.
const unmappedWrites: number[] = [];
const unmappedOthers: number[] = [];
/** Sorted by page pair, since each TLB refill flushes one. `usedBuckets` has a bit for each. */
const mapped: number[][] = Array.from({ length: BUCKETS }, () => []);
let usedBuckets = 0;

const slotOf = (table: number, page: number): number => (table >> 2) + page;
const bucketOf = (page: number): number => (page >> 1 ^ page >> 6 ^ page >> 11) & BUCKETS - 1;
const pageOf = (slot: number): number => slot & 0xfffff;
const tableOf = (slot: number): number => (slot & ~0xfffff) << 2;

export function lookup(table: number, address: number): number {
  return words[slotOf(cpu[TABLES] + table, address >>> 12)];
}

export function fill(table: number, address: number, frame: number, tables = cpu[TABLES]): void {
  const page = address >>> 12;
  const slot = slotOf(tables + table, page);
  if (words[slot] === 0) {
    const direct = page >= KSEG0_PAGE && page < KSEG2_PAGE;
    const filled = !direct
      ? mapped[bucketOf(page)]
      : table === WRITE
      ? unmappedWrites
      : unmappedOthers;
    if (filled.length >= (direct ? MAX_UNMAPPED : MAX_IN_BUCKET)) flushAll();
    if (!direct) usedBuckets |= 1 << bucketOf(page);
    filled.push(slot);
  }
  words[slot] = table === CODE ? frame : frame - (page << 12);
}

function clear(slots: number[]): void {
  while (slots.length > 0) words[slots.pop()!] = 0;
}

export function flushAll(): void {
  flushMapped();
  clear(unmappedWrites);
  clear(unmappedOthers);
  cpu[UNWIND] = 1;
}

/** Forgets the TLB-mapped pages whose number equals `page` outside the bits of `ignored`. */
export function flushMapped(page = 0, ignored = -1): void {
  const withinPair = ignored === 0 || ignored === 1;
  let buckets = withinPair ? usedBuckets & 1 << bucketOf(page) : usedBuckets;
  while (buckets !== 0) {
    const bucket = 31 - Math.clz32(buckets);
    buckets ^= 1 << bucket;
    flushAmong(mapped[bucket], page, ignored);
    if (mapped[bucket].length === 0) usedBuckets ^= 1 << bucket;
  }
}

function flushAmong(slots: number[], page: number, ignored: number): void {
  const running = cpu[TABLES] + FETCH;
  for (let i = slots.length - 1; i >= 0; i--) {
    const slot = slots[i];
    if (((pageOf(slot) ^ page) & ~ignored) !== 0) continue;
    if (tableOf(slot) === running) cpu[UNWIND] = 1;
    words[slot] = 0;
    const last = slots.pop()!;
    if (i < slots.length) slots[i] = last;
  }
}

export function flushWrites(): void {
  clear(unmappedWrites);
  flushMapped();
}

export function flushVirtualPage(page: number): void {
  if (page < KSEG0_PAGE || page >= KSEG2_PAGE) return flushMapped(page, 0);
  for (let table = READ; table <= CODE; table += TABLE_BYTES) {
    const slot = slotOf(KERNEL_TABLES + table, page);
    // Storing a zero over a zero would still commit the table's page.
    if (words[slot] !== 0) words[slot] = 0;
  }
}

export function flushPhysicalPage(page: number): void {
  flushVirtualPage(KSEG0_PAGE + page);
  flushVirtualPage(KSEG1_PAGE + page);
  flushMapped();
}
