import type { Core } from "../core.ts";
import type { Fault } from "../types.ts";
import { judgeException } from "../verdicts.ts";
import { setStatus } from "./cp0.ts";
import { CONTEXT_PTE_BASE } from "./cp0_map.ts";
import { Exception } from "./semantics.ts";
import * as r from "./state.ts";
import { ASID, Miss, PAIR_OFFSET } from "./tlb.ts";

// Constants of this module, for the reason given in tlb.ts.
const { cpu, ABANDONED, BUDGET, CAUSE, DELAY, EPC, PC, RA, STATUS, STATUS_EXL, TARGET } = r;

const NAMES = Object.keys(Exception);
// Cause's fields and the vectors: MIPS32 Architecture for Programmers, volume III, "Exceptions".
const CAUSE_BD = 1 << 31;
const CAUSE_CE = 3 << 28;
const CAUSE_IV = 1 << 23;
const CAUSE_CODE = 31 << 2;
const Vector = { refill: 0, general: 0x180, interrupt: 0x200 } as const;
/** Where the vectors are while Status has BEV set. */
const BOOT_VECTORS = 0xbfc00200;
/** Context's BadVPN2 field holds an address's top 19 bits. */
const CONTEXT_PAGE_BITS = 0x007ffff0;
const CONTEXT_PAGE_SHIFT = 9;

export function faultHere(cause: string, address?: number): Fault {
  const pc = cpu[PC] >>> 0;
  const returnAddress = cpu[RA] >>> 0;
  return address === undefined
    ? { cause, pc, returnAddress }
    : { cause, pc, returnAddress, address: address >>> 0 };
}

/** Gives up the instruction in progress. It still takes a tick, so that time always passes. */
export function abandon(): void {
  cpu[BUDGET]--;
  cpu[ABANDONED] = 1;
}

export function jumpTo(pc: number): void {
  cpu[PC] = pc;
  cpu[DELAY] = 0;
  cpu[TARGET] = 0;
}

function enterHandler(code: number, vector: number): void {
  const status = cpu[STATUS];
  if (!(status & STATUS_EXL)) {
    cpu[EPC] = cpu[DELAY] ? cpu[PC] - 4 : cpu[PC];
    cpu[CAUSE] = cpu[DELAY] ? cpu[CAUSE] | CAUSE_BD : cpu[CAUSE] & ~CAUSE_BD;
  }
  cpu[CAUSE] = cpu[CAUSE] & ~CAUSE_CODE | code << 2;
  setStatus(status | STATUS_EXL);
  jumpTo((status & r.STATUS_BEV ? BOOT_VECTORS : r.KSEG0) + vector);
}

export function raise(
  core: Core,
  code: number,
  address?: number,
  vector: number = Vector.general,
): void {
  const fault = faultHere(NAMES[code], address);
  if (core.call) return core.endCall(fault);
  const inHandler = (cpu[STATUS] & STATUS_EXL) !== 0;
  const stackBefore = core.watchdog.state.stackPointer;
  const epcBefore = cpu[EPC] >>> 0;
  core.watchdog.faulted(fault, core.clock.now, cpu[r.SP] >>> 0, inHandler);
  enterHandler(code, vector);
  abandon();
  core.onException?.({
    fault,
    code,
    epcBefore,
    refill: vector === Vector.refill,
    vector: cpu[PC] >>> 0,
    epc: cpu[EPC] >>> 0,
    status: cpu[STATUS] >>> 0,
    cause: cpu[CAUSE] >>> 0,
    badVAddr: cpu[r.BAD_VADDR] >>> 0,
    depc: cpu[r.DEPC] >>> 0,
  });
  judgeException(core, stackBefore);
}

export function raiseAddressError(core: Core, address: number, writing: boolean): void {
  cpu[r.BAD_VADDR] = address;
  raise(core, writing ? Exception.AdES : Exception.AdEL, address);
}

/** Tells a refill handler which page failed. QEMU does so for a forbidden address too. */
export function recordFailedPage(address: number): void {
  cpu[r.CONTEXT] = cpu[r.CONTEXT] & CONTEXT_PTE_BASE |
    address >>> CONTEXT_PAGE_SHIFT & CONTEXT_PAGE_BITS;
  cpu[r.ENTRY_HI] = cpu[r.ENTRY_HI] & ASID | address & ~PAIR_OFFSET;
}

export function raiseTlbMiss(core: Core, miss: number, address: number, writing: boolean): void {
  cpu[r.BAD_VADDR] = address;
  recordFailedPage(address);
  const code = miss === Miss.readOnly ? Exception.Mod : writing ? Exception.TLBS : Exception.TLBL;
  const refill = miss === Miss.noEntry && !(cpu[STATUS] & STATUS_EXL);
  raise(core, code, address, refill ? Vector.refill : Vector.general);
}

export function raiseUnusable(core: Core, coprocessor: number): void {
  cpu[CAUSE] = cpu[CAUSE] & ~CAUSE_CE | coprocessor << 28;
  raise(core, Exception.CpU);
}

export function interruptIsDue(): boolean {
  return (r.enabledInterrupts() & cpu[CAUSE]) !== 0;
}

/** Called between instructions. */
export function takeInterrupt(core: Core): void {
  core.watchdog.interrupted(faultHere("Int"), core.clock.now);
  core.events++;
  cpu[r.WAITING] = 0;
  enterHandler(Exception.Int, cpu[CAUSE] & CAUSE_IV ? Vector.interrupt : Vector.general);
}

export function returnFromException(core: Core): void {
  const status = cpu[STATUS];
  const fromError = (status & r.STATUS_ERL) !== 0;
  jumpTo(cpu[fromError ? r.ERROR_EPC : EPC]);
  setStatus(status & ~(fromError ? r.STATUS_ERL : STATUS_EXL));
  cpu[r.LINKED_ADDRESS] = 1;
  abandon();
  core.watchdog.returned(core.clock.now);
  if (interruptIsDue()) core.clock.endSliceAfter(0);
}
