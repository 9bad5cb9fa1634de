// MOS's address map, as in its mmu.h, and RAM as the kernel reaches it: through kseg0.
// A "page" in this folder is a physical page number.
import { PAGE_BYTES, type PhysicalMemory, RAM_BYTES } from "../machine/mod.ts";

export type Ram = PhysicalMemory;

export const PAGE_SIZE = PAGE_BYTES;
/** The pages of RAM, which is also the length of `pages[]`. */
export const PAGE_COUNT = RAM_BYTES / PAGE_SIZE;

export const KSEG0 = 0x80000000;
export const KSTACKTOP = 0x80400000;
export const UVPT = 0x7fc00000;
export const UPAGES = 0x7f800000;
export const UENVS = 0x7f400000;
export const UTOP = UENVS;
export const USTACKTOP = UTOP - 2 * PAGE_SIZE;
export const UTEXT = 0x00400000;

/** Whether `length` bytes at `address` are word-aligned RAM in kseg0. */
export function isRam(address: number, length: number): boolean {
  return (address & 3) === 0 && address >= KSEG0 && address + length <= KSEG0 + RAM_BYTES;
}

/** The unsigned word at a kseg0 address that is known to be RAM. */
export function readWord(ram: Ram, address: number): number {
  return ram.read32(address - KSEG0);
}

export function writeWord(ram: Ram, address: number, value: number): void {
  ram.write32(address - KSEG0, value);
}

/** The page that a kseg0 address lies in. */
export function pageOfAddress(address: number): number {
  return (address - KSEG0) >>> 12;
}

/** MOS's `page2kva`. */
export function kernelAddressOf(page: number): number {
  return KSEG0 + page * PAGE_SIZE;
}
