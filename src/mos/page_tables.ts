// Two-level page tables. An address is 10 bits of directory index, 10 of table index and 12 of
// offset. An entry is a page's address and 12 flags: the TLB's EntryLo, shifted left by 6.
import {
  isRam,
  kernelAddressOf,
  PAGE_COUNT,
  PAGE_SIZE,
  pageOfAddress,
  type Ram,
  readWord,
} from "./memory.ts";

export const PTE_COW = 0x001;
export const PTE_LIBRARY = 0x002;
export const PTE_G = 0x040;
export const PTE_V = 0x080;
export const PTE_D = 0x100;
export const PTE_C_CACHEABLE = 0x600;
export const PTE_FLAGS = 0xfff;
export const PTE_HARDFLAG_SHIFT = 6;
export const TABLE_ENTRIES = 1024;

const FLAG_NAMES = { V: PTE_V, D: PTE_D, G: PTE_G, COW: PTE_COW, LIBRARY: PTE_LIBRARY };

/** A valid entry of a directory or table. */
export interface Mapping {
  /** The first virtual address that it covers. */
  va: number;
  entry: number;
  /** The kseg0 address of the entry. */
  entryAt: number;
  /** The page that it names, which a damaged entry may put outside RAM. */
  page: number;
}

/** The steps of a walk, as far as it got. The `At` fields are kseg0 addresses. */
export interface Translation {
  pdeAt: number;
  pde: number;
  pteAt?: number;
  pte?: number;
  /** Set if both entries are valid. */
  physical?: number;
}

export function directoryIndex(va: number): number {
  return va >>> 22;
}

export function tableIndex(va: number): number {
  return va >>> 12 & TABLE_ENTRIES - 1;
}

export function pageOfEntry(entry: number): number {
  return entry >>> 12;
}

/** `["V", "D"]` and so on. */
export function flagNames(entry: number): string[] {
  return Object.entries(FLAG_NAMES).filter(([, bit]) => entry & bit).map(([name]) => name);
}

/** Whether a guest's `Pde *` can be a directory. The functions below take only such. */
export function isDirectory(pgdir: number): boolean {
  return pgdir % PAGE_SIZE === 0 && isRam(pgdir, PAGE_SIZE);
}

export function translate(ram: Ram, pgdir: number, va: number): Translation {
  const pdeAt = pgdir + 4 * directoryIndex(va);
  const pde = readWord(ram, pdeAt);
  if (!(pde & PTE_V) || pageOfEntry(pde) >= PAGE_COUNT) return { pdeAt, pde };
  const pteAt = kernelAddressOf(pageOfEntry(pde)) + 4 * tableIndex(va);
  const pte = readWord(ram, pteAt);
  if (!(pte & PTE_V)) return { pdeAt, pde, pteAt, pte };
  return { pdeAt, pde, pteAt, pte, physical: pageOfEntry(pte) * PAGE_SIZE + (va & PAGE_SIZE - 1) };
}

/** The directory's valid entries, in rising order. */
export function tablesOf(ram: Ram, pgdir: number): Mapping[] {
  return validEntries(ram, pageOfAddress(pgdir), 0, TABLE_ENTRIES * PAGE_SIZE);
}

/** The valid entries of one of `tablesOf`; none if it lies outside RAM. */
export function entriesOf(ram: Ram, table: Mapping): Mapping[] {
  return table.page < PAGE_COUNT ? validEntries(ram, table.page, table.va, PAGE_SIZE) : [];
}

/** Every mapped page in rising order, but for the directory's view of itself at `UVPT`. */
export function mappingsOf(ram: Ram, pgdir: number): Mapping[] {
  return tablesOf(ram, pgdir).filter(({ page }) => page !== pageOfAddress(pgdir))
    .flatMap((table) => entriesOf(ram, table));
}

function validEntries(ram: Ram, page: number, firstVa: number, span: number): Mapping[] {
  const words = ram.words(page);
  const found: Mapping[] = [];
  // V8 would reload an exported constant at every use.
  for (let index = 0, valid = PTE_V; index < words.length; index++) {
    if (!(words[index] & valid)) continue;
    const entry = words[index] >>> 0;
    const entryAt = kernelAddressOf(page) + 4 * index;
    found.push({ va: firstVa + index * span, entry, entryAt, page: pageOfEntry(entry) });
  }
  return found;
}
