/** Calls a guest function from outside, as a debugger does. */
import { CALL_RETURN_ADDRESS, type Core } from "./core.ts";
import { setStatus } from "./cpu/cp0.ts";
import { jumpTo } from "./cpu/exceptions.ts";
import * as r from "./cpu/state.ts";
import { architecture, cpu } from "./cpu/state.ts";
import { TLB_ENTRIES } from "./cpu/tlb.ts";
import { words } from "./memory/arena.ts";
import * as stack from "./memory/call_stack.ts";
import { flushMapped } from "./memory/soft_tlb.ts";
import { runSlice } from "./slice.ts";
import type { Fault, WrittenPage } from "./types.ts";

/** A scratch word for an out-parameter. It exists only during a call. */
export const CALL_OUT_ADDRESS = stack.CALL_STACK_TOP - 16;

export interface CallOptions {
  /** Instructions after which the call counts as hung. */
  budget?: number;
  /** What the word at CALL_OUT_ADDRESS holds before the call. */
  out?: number;
  /** Keeps what a call that returns has done to the TLB, as it keeps its stores. */
  keepTlb?: boolean;
}

export type CallResult =
  & { instructions: number }
  & (
    | {
      outcome: "returned";
      value: number;
      out: number;
      /** `before` is valid until any machine of this thread next runs or is called. */
      written: WrittenPage[];
    }
    | { outcome: "fault"; fault: Fault } & Remains
    | { outcome: "hung" | "halted"; pc: number; returnAddress: number } & Remains
  );

/** What a call that was undone leaves to find its callers in. */
interface Remains {
  registers: number[];
  /** The words from the stack pointer up. The first lies at `stackAt`. */
  stack: number[];
  stackAt: number;
}

/** Where a call is set up: in a machine's registers, or in those that a kernel has saved. */
export interface Caller {
  setRegister(register: number | "pc", value: number): void;
  setWord(address: number, value: number): void;
}

const DEFAULT_BUDGET = 5_000_000;
const REPORTED_STACK_WORDS = 4096;
const [V0, A0] = [2, 4];
const REGISTER_ARGUMENTS = 4;
const MAX_ARGUMENTS = 8;

const saved = new Int32Array(r.ARCHITECTURE_WORDS);
const architectureTlb = architecture.subarray(r.TLB, r.TLB + 4 * TLB_ENTRIES);

const HOST: Caller = {
  setRegister: (register, value) => register === "pc" ? jumpTo(value) : cpu[register] = value,
  setWord: (address, value) => words[stack.callStackIndex(address)] = value,
};

/** The o32 convention. Each argument has a word above `sp`, even one that comes in a register. */
export function beginCall(
  caller: Caller,
  address: number,
  args: readonly number[],
  sp: number,
  returnAddress: number,
): void {
  args.forEach((value, index) => {
    if (index < REGISTER_ARGUMENTS) caller.setRegister(A0 + index, value);
    else caller.setWord(sp + 4 * index, value);
  });
  caller.setRegister(r.SP, sp);
  caller.setRegister(r.RA, returnAddress);
  caller.setRegister("pc", address);
}

export function callGuest(
  core: Core,
  address: number,
  args: readonly number[],
  { budget = DEFAULT_BUDGET, out = 0, keepTlb = false }: CallOptions,
): CallResult {
  if (args.length > MAX_ARGUMENTS) {
    throw new RangeError(`A guest call takes up to ${MAX_ARGUMENTS} arguments, not ${args.length}`);
  }
  const { clock, ram } = core;
  const { now: start, timerAt, forcedTicks } = clock;
  clock.forcedTicks = [];
  const watchdog = core.watchdog.state;
  let result: CallResult | undefined;
  saved.set(architecture);
  try {
    enter(core, address, args, out);
    while (!core.call!.end && !cpu[r.WAITING] && clock.now < start + budget) {
      clock.timerAt = Infinity;
      runSlice(core, start + budget);
    }
    return result = outcome(core, clock.now - start);
  } finally {
    ram.endJournal();
    if (result?.outcome !== "returned") ram.rollBack();
    else if (keepTlb) saved.set(architectureTlb, r.TLB);
    core.compileCredit.earnedUntil -= clock.now - start;
    clock.sliceEnd = start;
    clock.timerAt = timerAt;
    clock.forcedTicks = forcedTicks;
    core.watchdog.state = watchdog;
    leave(core);
  }
}

function enter(core: Core, address: number, args: readonly number[], out: number): void {
  core.call = { end: undefined };
  core.ram.beginJournal();
  core.debug.flushPages();
  setStatus(cpu[r.STATUS] & ~(r.STATUS_IE | r.STATUS_EXL | r.STATUS_ERL | r.STATUS_UM));
  const sp = CALL_OUT_ADDRESS -
    4 * (args.length > REGISTER_ARGUMENTS ? MAX_ARGUMENTS : REGISTER_ARGUMENTS);
  beginCall(HOST, address, args, sp, CALL_RETURN_ADDRESS);
  cpu[r.WAITING] = 0;
  words[stack.callStackIndex(CALL_OUT_ADDRESS)] = out;
}

function outcome(core: Core, instructions: number): CallResult {
  const end = core.call!.end ?? "hung";
  if (end === "returned") {
    const out = words[stack.callStackIndex(CALL_OUT_ADDRESS)] >>> 0;
    return { outcome: end, instructions, value: cpu[V0], out, written: core.ram.journaledPages() };
  }
  const registers = Array.from(cpu.subarray(0, 32), (value) => value >>> 0);
  const stackAt = stack.withinCallStack(cpu[r.SP]);
  const used = stack.callStackWords(stackAt, REPORTED_STACK_WORDS);
  const failure = { instructions, registers, stack: used, stackAt };
  if (typeof end === "object") return { outcome: "fault", fault: end, ...failure };
  return { outcome: end, pc: cpu[r.PC] >>> 0, returnAddress: cpu[r.RA] >>> 0, ...failure };
}

function leave(core: Core): void {
  core.call = undefined;
  core.debug.flushPages();
  stack.wipeCallStack();
  architecture.set(saved);
  setStatus(saved[r.STATUS]);
  flushMapped();
}
