/** The registers of coprocessor 0 that the processor acts on. cp0_map.ts has their bits. */
import { flushMapped, KERNEL_TABLES, USER_TABLES } from "../memory/soft_tlb.ts";
import { routines } from "../routines/calls.ts";
import type { Clock } from "./clock.ts";
import { WRITABLE_BITS, WRITABLE_CAUSE, WRITABLE_STATUS } from "./cp0_map.ts";
import * as r from "./state.ts";
import { PROBE_FAILED, randomIndex, TLB_ENTRIES } from "./tlb.ts";

// Constants of this module, for the reason given in tlb.ts.
const { cpu, STATUS, STATUS_ERL, TABLES, UNWIND } = r;

/** PageMask's Mask field. QEMU takes only a run of ones from its low end. */
const MASK_SHIFT = 13;
const MASK_BITS = 0xffff;

/** Names for the registers that a debugger shows, with their indexes in `cpu`. */
export const CP0_REGISTERS = {
  index: r.INDEX,
  random: r.RANDOM,
  entryLo0: r.ENTRY_LO0,
  entryLo1: r.ENTRY_LO1,
  context: r.CONTEXT,
  pageMask: r.PAGE_MASK,
  wired: r.WIRED,
  badVAddr: r.BAD_VADDR,
  count: r.COUNT,
  entryHi: r.ENTRY_HI,
  compare: r.COMPARE,
  status: STATUS,
  cause: r.CAUSE,
  epc: r.EPC,
  prid: r.PRID,
  config: r.CONFIG,
  errorEpc: r.ERROR_EPC,
} as const;

/** Whether a register's value is simply its word in `cpu`. */
export function isStored(register: number): boolean {
  return register !== r.COUNT && register !== r.RANDOM;
}

export function readCp0(clock: Clock, register: number): number {
  if (isStored(register)) return cpu[register];
  return register === r.COUNT ? clock.count : randomIndex();
}

export function writeCp0(clock: Clock, register: number, value: number): void {
  switch (register) {
    case r.INDEX:
      if ((value & ~PROBE_FAILED) >= TLB_ENTRIES) return;
      cpu[register] = cpu[register] & PROBE_FAILED | value & ~PROBE_FAILED;
      return;
    case r.PAGE_MASK: {
      const ones = value >>> MASK_SHIFT & MASK_BITS;
      cpu[register] = (ones & (ones + 1)) === 0 ? ones << MASK_SHIFT : 0;
      return;
    }
    case r.COUNT:
      return clock.setCount(value);
    case r.COMPARE:
      return clock.setCompare(value);
    case r.ENTRY_HI:
      return void routines.setEntryHi(value);
    case STATUS:
      return setStatus(cpu[register] & ~WRITABLE_STATUS | value & WRITABLE_STATUS);
    default: {
      const writable = register === r.CAUSE ? WRITABLE_CAUSE : WRITABLE_BITS[register] ?? 0;
      cpu[register] = cpu[register] & ~writable | value & writable;
    }
  }
}

export function setStatus(value: number): void {
  // ERL turns the user segment's mapping off.
  if ((cpu[STATUS] ^ value) & STATUS_ERL) flushMapped();
  cpu[STATUS] = value;
  selectTables();
}

export function selectTables(): void {
  const tables = r.inUserMode() ? USER_TABLES : KERNEL_TABLES;
  if (tables !== cpu[TABLES]) cpu[UNWIND] = 1;
  cpu[TABLES] = tables;
}
