/**
 * Flat tables from virtual page to arena address, which generated code reads inline. They are a
 * cache for the active machine. An entry is added to the address; a zero entry sends the access to
 * routines/bus.ts.
 */
import * as r from "../cpu/state.ts";
import { routines } from "../routines/calls.ts";
import * as arena from "./arena.ts";

// Constants of this module, for the reason given in cpu/tlb.ts.
const { cpu, LISTED_ENTRIES, TABLES, UNWIND } = r;
const { CODE_LINKS, SOFT_TLB, words } = arena;

// A table has 4 MiB of entries. Misaligned addresses index the 12 MiB after them, which stay zero.
export const TABLE_BYTES = 16 << 20;
export const READ = 0;
export const WRITE = TABLE_BYTES;
export const FETCH = 2 * TABLE_BYTES;
/** Holds a page's entry table instead of its frame. */
export const CODE = 3 * TABLE_BYTES;

export const KERNEL_TABLES = SOFT_TLB;
export const USER_TABLES = SOFT_TLB + 4 * TABLE_BYTES;

export const KSEG0_PAGE = 0x80000;
const KSEG1_PAGE = 0xa0000;
const KSEG2_PAGE = 0xc0000;
const MAX_UNMAPPED = 1 << 17;

// The filled entries, as word indexes, so that a flush costs only what was filled. Those of mapped
// addresses are listed in routines/soft_tlb.ts.
const unmappedWrites: number[] = [];
const unmappedOthers: number[] = [];
const codeLinks: number[] = [];

const slotOf = (table: number, page: number): number => (table >> 2) + page;
const isMapped = (page: number): boolean => page < KSEG0_PAGE || page >= KSEG2_PAGE;
const codeLinkOf = (physicalPage: number): number => (CODE_LINKS >> 2) + 2 * physicalPage;

export function fill(table: number, address: number, frame: number, tables = cpu[TABLES]): void {
  const page = address >>> 12;
  const slot = slotOf(tables + table, page);
  const value = table === CODE ? frame : frame - (page << 12);
  if (isMapped(page)) return void routines.fillMapped(4 * slot, value, routines.findEntry(address));
  if (words[slot] === 0) {
    const filled = table === WRITE ? unmappedWrites : unmappedOthers;
    if (filled.length >= MAX_UNMAPPED) flushAll();
    filled.push(slot);
  }
  words[slot] = value;
}

/** Lets the CODE entry of a mapped address be filled again without the host. */
export function linkCode(physicalPage: number, address: number, entryTable: number): void {
  const link = codeLinkOf(physicalPage);
  if (words[link] === 0) {
    if (codeLinks.length >= MAX_UNMAPPED) clear(codeLinks);
    codeLinks.push(link);
  }
  words[link] = 4 * slotOf(cpu[TABLES] + CODE, address >>> 12);
  words[link + 1] = entryTable;
}

function clear(slots: number[]): void {
  while (slots.length > 0) words[slots.pop()!] = 0;
}

export function flushAll(): void {
  flushMapped();
  clear(unmappedWrites);
  clear(unmappedOthers);
  clear(codeLinks);
  cpu[UNWIND] = 1;
}

export function flushMapped(): void {
  if (cpu[LISTED_ENTRIES] !== 0) routines.forgetEntries(-1);
}

export function flushWrites(): void {
  clear(unmappedWrites);
  flushMapped();
}

export function flushVirtualPage(page: number): void {
  if (isMapped(page)) {
    clear(codeLinks);
    return flushMapped();
  }
  for (let table = READ; table <= CODE; table += TABLE_BYTES) {
    const slot = slotOf(KERNEL_TABLES + table, page);
    // Storing a zero over a zero would still commit the table's page.
    if (words[slot] !== 0) words[slot] = 0;
  }
}

export function flushPhysicalPage(page: number): void {
  flushVirtualPage(KSEG0_PAGE + page);
  flushVirtualPage(KSEG1_PAGE + page);
  if (words[codeLinkOf(page)] !== 0) words[codeLinkOf(page)] = 0;
  flushMapped();
}
