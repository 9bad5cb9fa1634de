// Explains a call that never returned, at the line of the student's file that is to blame.
import { type Context, type StackFrame, type StackSource, unwind } from "../debug/mod.ts";
import { hex } from "../hex.ts";
import {
  type CallResult,
  describeException,
  EXCEPTION_NAMES,
  type Fault,
  type Machine,
  RA,
} from "../machine/mod.ts";
import { type Finding, finding, type SourceLocation, type Text } from "./findings.ts";

/** Where the guest was when the call was given up. */
export interface Crash {
  outcome: "fault" | "hung" | "halted";
  pc: number;
  fault?: Pick<Fault, "cause" | "address">;
  /** Where the walk of its stack starts: at `pc`, or in the handler that has run since. */
  context?: Context;
  /** Stands in for `context`, in a crash that an exercise describes by hand. */
  returnAddress?: number;
  /** The words from `stackAt` up, for a stack that the machine no longer has. */
  stack?: number[];
  stackAt?: number;
}

export interface Circumstances {
  /** The student's function that was called. All that is in its file is the student's too. */
  called?: string;
  /** The student's other functions. */
  functions?: readonly string[];
  /** The end of what the kernel has printed. */
  console?: string;
}

const LONGEST_PANIC = 200;

/** Those that a bad pointer or bad arithmetic leads to. */
const MISHAPS = "TLBL TLBS AdEL AdES DBE Bp CpU Tr".split(" ");

export function crashOfCall(result: Exclude<CallResult, { outcome: "returned" }>): Crash {
  const { pc } = result.outcome === "fault" ? result.fault : result;
  return { ...result, pc, context: { pc, registers: result.registers } };
}

/** For a guest that has halted, crashed or run too long. `epc` is that register's earlier value. */
export function crashOfMachine(machine: Machine, epc: number): Crash {
  const { pc, gpr, cp0 } = machine.registers();
  const crash = machine.crash ?? machine.warning;
  if (crash) {
    let fault: Fault;
    if (crash.kind === "exception_loop") fault = crash.first ?? crash.fault;
    else if (crash.kind === "stack_overflow") fault = { ...crash, cause: "StackOverflow" };
    else fault = crash.fault ?? { ...crash, cause: "NoCode" };
    const context = { pc: fault.pc, registers: gpr.with(RA, fault.returnAddress) };
    return { outcome: "fault", pc: fault.pc, fault, context };
  }
  const context = { pc, registers: gpr };
  if (!machine.halted) return { outcome: "hung", pc, context };
  // A kernel answers an exception with a panic of its own, which is not the news.
  const cause = EXCEPTION_NAMES[cp0.cause >> 2 & 31];
  if (cp0.epc === epc || !MISHAPS.includes(cause)) return { outcome: "halted", pc, context };
  return { outcome: "fault", pc: cp0.epc, fault: { cause, address: cp0.badVAddr }, context };
}

/** The calls that led to the crash, innermost first. */
export function framesOf(crash: Crash, memory: StackSource): SourceLocation[] {
  const alone: Context = { pc: crash.pc, registers: [] };
  const registers = Object.assign([], { [RA]: crash.returnAddress });
  const { context = { ...alone, registers }, stack = [], stackAt = 0 } = crash;
  const source: StackSource = {
    kernel: memory.kernel,
    programAt: (pc) => memory.programAt(pc),
    interruptedBy: (frame) => memory.interruptedBy(frame),
    word: (address) => stack[(address - stackAt) / 4] ?? memory.word(address),
  };
  const walked = unwind(source, context);
  const depth = walked.findIndex(({ pc }) => pc === crash.pc);
  const frames = depth < 0 ? unwind(source, alone) : walked.slice(depth);
  // After a jump to nowhere, the place to look at is the call.
  const known = frames.length > 1 && !frames[0].function ? frames.slice(1) : frames;
  return known.map(locationOf);
}

export function locationOf({ function: symbol, file, line }: StackFrame): SourceLocation {
  return { symbol, file, line };
}

export function findingOfCrash(
  crash: Crash,
  memory: StackSource,
  { called, functions = [], console = "" }: Circumstances = {},
): Finding {
  const { elf } = memory.kernel;
  const address = called === undefined ? undefined : elf.symbol(called)?.address;
  const ownFile = address === undefined ? undefined : elf.locate(address).file;
  const isNamed = ({ symbol = "" }: SourceLocation): boolean =>
    symbol === called || functions.includes(symbol);
  const isOwn = (frame: SourceLocation): boolean =>
    isNamed(frame) || (frame.file !== undefined && frame.file === ownFile);

  const frames = framesOf(crash, memory);
  // Skips memset, _panic and the headers' inline functions, in favour of the line that called them.
  const location = frames.find(isOwn) ?? frames[0];
  const found = describeCrash(crash, describePlace(location, crash.pc), panicIn(frames, console));
  return { ...found, location, frames, function: frames.find(isNamed)?.symbol };
}

/** `panic` is its message, if it is one. */
export function describeCrash(
  { fault, outcome, pc }: Crash,
  { en, zh }: Text,
  panic?: string,
): Finding {
  if (fault) {
    const what = describeException({ ...fault, pc });
    return finding("fault", `faulted with ${what.en} ${en}`, `${zh}触发了 ${what.zh}`);
  }
  if (panic !== undefined) {
    const message = [...panic.trim()].slice(0, LONGEST_PANIC).join("");
    const said = message ? [`: "${message}"`, `：“${message}”`] : ["", ""];
    return finding("panic", `panicked ${en}${said[0]}`, `${zh}触发了 panic${said[1]}`);
  }
  return outcome === "halted"
    ? finding("halt", `halted the machine ${en}`, `${zh}使机器停机`)
    : finding("hang", `never finished: it keeps looping ${en}`, `${zh}陷入死循环，始终没有结束`);
}

/** MOS prints "panic at FILE:LINE (FUNCTION): MESSAGE", and some versions the registers after it. */
export function panicIn(frames: SourceLocation[], console: string): string | undefined {
  if (!frames.some(({ symbol }) => symbol === "_panic")) return undefined;
  return [...console.matchAll(/panic at \S+ \(\w*\): *\s*(.*)/g)].at(-1)?.[1] ?? "";
}

export function describePlace({ symbol = "", file, line }: SourceLocation, pc: number): Text {
  if (!symbol) return { en: `at ${hex(pc)}`, zh: `在 ${hex(pc)} 处` };
  if (!file || !line) return { en: `in ${symbol}`, zh: `在 ${symbol} 中` };
  return { en: `in ${symbol} (${file}:${line})`, zh: `在 ${symbol}（${file}:${line}）中` };
}
