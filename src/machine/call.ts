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
    /** `stack` holds the words from the stack pointer up, to find callers in. */
    | { outcome: "fault"; fault: Fault; stack: number[] }
    | { outcome: "hung" | "halted"; pc: number; returnAddress: number; stack: number[] }
  );

const DEFAULT_BUDGET = 5_000_000;
const REPORTED_STACK_WORDS = 512;
const [V0, A0] = [2, 4];
const REGISTER_ARGUMENTS = 4;
const MAX_ARGUMENTS = 8;

const saved = new Int32Array(r.ARCHITECTURE_WORDS);
const architectureTlb = architecture.subarray(r.TLB, r.TLB + 4 * TLB_ENTRIES);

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
  jumpTo(address);
  // Each argument has a word above the stack pointer, even one that comes in a register.
  const sp = CALL_OUT_ADDRESS -
    4 * (args.length > REGISTER_ARGUMENTS ? MAX_ARGUMENTS : REGISTER_ARGUMENTS);
  args.forEach((value, index) => {
    if (index < REGISTER_ARGUMENTS) cpu[A0 + index] = value;
    else words[stack.callStackIndex(sp + 4 * index)] = value;
  });
  cpu[r.SP] = sp;
  cpu[r.RA] = CALL_RETURN_ADDRESS;
  cpu[r.WAITING] = 0;
  words[stack.callStackIndex(CALL_OUT_ADDRESS)] = out;
}

function outcome(core: Core, instructions: number): CallResult {
  const end = core.call!.end ?? "hung";
  if (end === "returned") {
    const out = words[stack.callStackIndex(CALL_OUT_ADDRESS)] >>> 0;
    return { outcome: end, instructions, value: cpu[V0], out, written: core.ram.journaledPages() };
  }
  const failure = { instructions, stack: stack.callStackWords(cpu[r.SP], REPORTED_STACK_WORDS) };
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
