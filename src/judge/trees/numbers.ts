// The numbers of the CPU and of MOS that several contracts need.
import type { Machine } from "../../machine/mod.ts";
import { KSEG0, PAGE_SIZE, UTEXT } from "../../mos/mod.ts";

export const KERNBASE = 0x80020000;
/** The lowest address that an env may map, and the page in which `cow_entry` makes its copy. */
export const UTEMP = UTEXT - 2 * PAGE_SIZE;
export const UCOW = UTEXT - PAGE_SIZE;
export const ASID_COUNT = 256;

export const VECTORS = { tlb_miss_entry: KSEG0, exc_gen_entry: KSEG0 + 0x180 };
export const STATUS = { IE: 0x1, EXL: 0x2, UM: 0x10, IM7: 0x8000 };
/** In Cause: the timer has fired. */
export const CAUSE_IP7 = 0x8000;

export function exceptionCode({ machine }: { machine: Machine }): number {
  return machine.getRegister("cause") >>> 2 & 31;
}
