/** Exceptions as the host raises and watches them. routines/exceptions.ts enters the handler. */
import type { Core } from "../core.ts";
import { routines } from "../routines/calls.ts";
import { judgeException } from "../verdicts.ts";
import { faultHere } from "./faults.ts";
import { ADDRESSED_EXCEPTIONS, Exception, EXCEPTION_NAMES, Vector } from "./semantics.ts";
import * as r from "./state.ts";

// Constants of this module, for the reason given in tlb.ts.
const { cpu, CAUSE, DELAY, EPC, PC, STATUS, TARGET } = r;

// Cause's fields: MIPS32 Architecture for Programmers, volume III, "Exceptions".
const CAUSE_CE = 3 << 28;
const CAUSE_IV = 1 << 23;

export function jumpTo(pc: number): void {
  cpu[PC] = pc;
  cpu[DELAY] = 0;
  cpu[TARGET] = 0;
}

export function raise(
  core: Core,
  code: number,
  address = 0,
  vector: number = Vector.general,
): void {
  const hasAddress = (ADDRESSED_EXCEPTIONS & 1 << code) !== 0;
  const fault = faultHere(EXCEPTION_NAMES[code], hasAddress ? address : undefined);
  if (core.call) return core.endCall(fault);
  const stackBefore = cpu[r.FAULT_STACK] >>> 0;
  const epcBefore = cpu[EPC] >>> 0;
  routines.takeException(code, address, vector);
  core.watchdog.faulted();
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

export function raiseUnusable(core: Core, coprocessor: number): void {
  cpu[CAUSE] = cpu[CAUSE] & ~CAUSE_CE | coprocessor << 28;
  raise(core, Exception.CpU);
}

export function interruptIsDue(): boolean {
  return (r.enabledInterrupts() & cpu[CAUSE]) !== 0;
}

/** Called between instructions. */
export function takeInterrupt(core: Core): void {
  core.watchdog.interrupted(core.clock.now);
  core.events++;
  cpu[r.WAITING] = 0;
  const vector = cpu[CAUSE] & CAUSE_IV ? Vector.interrupt : Vector.general;
  routines.enterHandler(Exception.Int, 0, vector);
}
