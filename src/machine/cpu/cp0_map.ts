/**
 * Coprocessor 0's registers by number and select, as QEMU 7.2's 4Kc has them. Values are from its
 * target/mips: cpu-defs.c.inc, tcg/translate.c and tcg/sysemu/cp0_helper.c. Fields are named as in
 * MIPS32 Architecture for Programmers, volume III, "Coprocessor 0 Registers".
 */
import { FIRST_REVISION, type Revision } from "../revision.ts";
import * as r from "./state.ts";
import { TLB_ENTRIES } from "./tlb.ts";

const ALL = -1;
/** Config's and WatchHi's M bit: another register of the kind follows. */
const MORE = 1 << 31;

const PRID_MIPS_4KC = 0x00018000;
/** A standard TLB, and an uncached kseg0. */
const CONFIG_AT_RESET = MORE | 1 << 7 | 2;
/** Both caches have 64 sets of 2 ways with 16-byte lines. Watch registers and EJTAG are there. */
export const CONFIG1 = 0x9e190c8a;
/** Count runs in debug mode, and EJTAG has version 1. */
const DEBUG_AT_RESET = 1 << 25 | 1 << 15;

/** CU0, RE, BEV, TS, SR, NMI, IM7..0, UM, ERL, EXL and IE. */
export const WRITABLE_STATUS = 0x1278ff17;
/** IV, WP and the two software interrupts. */
export const WRITABLE_CAUSE = 0x00c00300;
/** A frame number for 32 address bits, then C, D, V and G. */
const WRITABLE_ENTRY_LO = 0x03ffffff;
export const CONTEXT_PTE_BASE = 0xff800000;
const CONFIG_K0 = 7;
/** The address. QEMU keeps the I, R and W bits clear, since it raises no watch exception. */
const WRITABLE_WATCH_LO = 0xfffffff8;
/** G, ASID and Mask. */
const WRITABLE_WATCH_HI = 0x40ff0ff8;
const WRITABLE_TAG_LO = 0xfffffcf6;

/** The registers that a write only changes, on every revision. Compiled code writes these itself. */
export const WRITABLE_BITS: Record<number, number> = {
  [r.ENTRY_LO0]: WRITABLE_ENTRY_LO,
  [r.ENTRY_LO1]: WRITABLE_ENTRY_LO,
  [r.CONTEXT]: CONTEXT_PTE_BASE,
  [r.WIRED]: TLB_ENTRIES - 1,
  [r.EPC]: ALL,
  [r.CONFIG]: CONFIG_K0,
  [r.WATCH_LO]: WRITABLE_WATCH_LO,
  [r.WATCH_HI]: WRITABLE_WATCH_HI,
  [r.TAG_LO]: WRITABLE_TAG_LO,
  [r.ERROR_EPC]: ALL,
};

/**
 * A register that affects nothing: a word of `cpu`, a constant, or one whose use or whose reading
 * is a Reserved Instruction.
 */
export type InertRegister =
  | { index: number; writable: number }
  | number
  | "reserved"
  | "unreadable";

const SELECTS = 8;
const key = (register: number, select: number): number => register * SELECTS + select;
const word = (index: number, writable: number): InertRegister => ({ index, writable });
const inert = new Map<number, InertRegister>();

function define(register: number, selects: number[], at: (select: number) => InertRegister): void {
  for (const select of selects) inert.set(key(register, select), at(select));
}

const LATER_SELECTS = [1, 2, 3, 4, 5, 6, 7];

// Those of release 2: paging, shadow registers, HWREna, IntCtl, EBase and CMGCRBase.
define(r.PAGE_MASK, [1, 5, 6, 7], () => "reserved");
define(r.WIRED, [1, 2, 3, 4, 5, 6], () => "reserved");
define(r.HWR_ENA, [0], () => "reserved");
define(r.STATUS, [1, 2, 3], () => "reserved");
define(r.PRID, [1], () => "reserved");
define(r.PRID, [3], () => "unreadable");

define(r.CONFIG, LATER_SELECTS, (select) => [0, CONFIG1, MORE][select] ?? 0);
define(r.WATCH_LO, LATER_SELECTS, (select) => word(r.WATCH_LO1 + select - 1, WRITABLE_WATCH_LO));
define(r.WATCH_HI, LATER_SELECTS, (select) => word(r.WATCH_HI1 + select - 1, WRITABLE_WATCH_HI));
define(r.VENDOR, LATER_SELECTS, () => 0);
define(
  r.TAG_LO,
  LATER_SELECTS,
  (n) => n & 1 ? word(r.DATA_LO, ALL) : word(r.TAG_LO, WRITABLE_TAG_LO),
);
define(r.TAG_HI, [0, ...LATER_SELECTS], (n) => word(n & 1 ? r.DATA_HI : r.TAG_HI, ALL));
for (const register of [r.FRAME_MASK, r.DEPC, r.DESAVE]) {
  define(register, [0], () => word(register, ALL));
}
const WRITABLE_DEBUG = 0x13300120;
const WRITABLE_PERF_CTL = 0x7ff;
const WRITABLE_ERR_CTL = 0x30000000;
define(r.DEBUG, [0], () => word(r.DEBUG, WRITABLE_DEBUG));
define(r.PERF_CTL, [0], () => word(r.PERF_CTL, WRITABLE_PERF_CTL));
define(r.ERR_CTL, [0], () => word(r.ERR_CTL, WRITABLE_ERR_CTL));

/** Returns nothing for the registers of cp0.ts. One that QEMU does not know reads as all ones. */
export function inertRegister(
  revision: Revision,
  register: number,
  select: number,
): InertRegister | undefined {
  if (revision !== FIRST_REVISION) {
    return inert.get(key(register, select)) ?? (select === 0 ? undefined : ALL);
  }
  if (select === 0) return undefined;
  return register === r.CONFIG && select === 1 ? CONFIG1 : 0;
}

export function resetCp0(): void {
  const { cpu } = r;
  cpu[r.STATUS] = r.STATUS_BEV;
  cpu[r.PRID] = PRID_MIPS_4KC;
  cpu[r.CONFIG] = CONFIG_AT_RESET;
  cpu[r.RANDOM] = (TLB_ENTRIES - 1) << r.RANDOM_SHIFT;
  cpu[r.X_CONTEXT] = ALL;
  cpu[r.DEBUG] = DEBUG_AT_RESET;
  cpu[r.WATCH_HI] = MORE;
  cpu.fill(MORE, r.WATCH_HI1, r.WATCH_HI1 + SELECTS - 2);
}
