// The call stack, by the DWARF's frame rules or else by reading each function's first instructions.
import type { Frame } from "../api/mod.ts";
import { hex } from "../hex.ts";
import { FP, RA, SP } from "../machine/mod.ts";
import { CALL_BYTES, codeAt, guessFrameRule, isCall } from "./code.ts";
import type { FrameRule } from "./dwarf/call_frames.ts";
import { DebugInfo } from "./dwarf/debug_info.ts";
import { callSiteOf } from "./dwarf/functions.ts";
import type { StackFrame } from "./frames.ts";
import { type Context, isKernelAddress, type Program, type Target } from "./target.ts";

export type { StackFrame };

const MAX_FRAMES = 64;
/** s0 to s7, gp and fp: what a function leaves as its caller had it. */
const PRESERVED = [16, 17, 18, 19, 20, 21, 22, 23, 28, FP];

/** Innermost first, and on through exceptions into what they interrupted. */
export function stackOf(target: Target, limit: number = MAX_FRAMES): StackFrame[] {
  const { pc, gpr } = target.machine.registers();
  return unwind(target, { pc, registers: gpr }, limit);
}

/** What a stack is read from. It need not be a machine as it is now. */
export type StackSource = Pick<Target, "kernel" | "programAt" | "word" | "interruptedBy">;

/** The calls under way in `context`. */
export function unwind(target: StackSource, context: Context, limit = MAX_FRAMES): StackFrame[] {
  const frames: StackFrame[] = [];
  let frame = frameIn(target, context, context.pc);
  while (true) {
    frames.push(...withInlined(frame));
    if (frames.length >= limit) return frames.slice(0, limit);
    const interrupted = target.interruptedBy(frame);
    const { caller } = frame;
    if (interrupted) frame = { ...frameIn(target, interrupted, interrupted.pc), interrupted: true };
    else if (caller && isCalledFrom(target, frame, caller.pc)) {
      frame = frameIn(target, caller, caller.pc - 1);
    } else return frames;
  }
}

export function describeFrame(frame: StackFrame): Frame {
  const { file, line, program, inlined, interrupted } = frame;
  const directory = program && DebugInfo.of(program.elf).directoryAt(frame.site);
  return {
    function: frame.function ?? "??",
    ...file && { file, line },
    ...directory && { directory },
    address: hex(frame.pc),
    ...program?.name && { program: program.name },
    ...inlined && { inlined },
    ...interrupted && { interrupted },
  };
}

/** The address of the frame that the machine is in now, if the DWARF has a rule for it. */
export function frameAddressNow({ machine }: Target, { elf }: Program): number | undefined {
  const rule = DebugInfo.of(elf).callFrames.ruleAt(machine.getRegister("pc"));
  return rule && rule.base <= RA ? (machine.getRegister(rule.base) + rule.offset) >>> 0 : undefined;
}

/** Code that was jumped to finds in ra whatever a process, or the boot loader, left there. */
function isCalledFrom(target: StackSource, callee: Context, pc: number): boolean {
  if (pc === target.kernel.elf.entry || (isKernelAddress(callee.pc) && !isKernelAddress(pc))) {
    return false;
  }
  const program = target.programAt(pc);
  return program !== undefined && isCall(codeAt(program, pc - CALL_BYTES));
}

function frameIn(target: StackSource, context: Context, site: number): StackFrame {
  const program = target.programAt(site);
  const { symbol, offset, file, line } = program?.elf.locate(site) ?? {};
  const frame: StackFrame = { ...context, site, program, function: symbol, file, line };
  const described = program && DebugInfo.of(program.elf).callFrames.ruleAt(site);
  // After a jump to nowhere, only ra says where it came from.
  const start = offset === undefined ? context.pc : site - offset;
  const rule = described ?? guessFrameRule(program ?? target.kernel, start, context.pc);
  const base = context.registers[rule.base];
  if (base === undefined) return frame;
  frame.frameAddress = (base + rule.offset) >>> 0;
  if (start === program?.elf.entry) return frame;
  frame.caller = callerOf(target, context, rule, frame.frameAddress);
  return frame;
}

function callerOf(
  target: StackSource,
  callee: Context,
  rule: FrameRule,
  address: number,
): Context | undefined {
  const restored = (register: number): number | undefined =>
    rule.saved.has(register)
      ? target.word(address + rule.saved.get(register)!)
      : callee.registers[register];
  const registers: Context["registers"] = [0];
  for (const register of PRESERVED) registers[register] = restored(register);
  registers[SP] = address;
  const pc = restored(RA);
  return pc === undefined ? undefined : { pc, registers };
}

/** One frame for each function that stands at the frame's address, innermost first. */
function withInlined(frame: StackFrame): StackFrame[] {
  const activations = frame.program ? DebugInfo.of(frame.program.elf).functions.at(frame.site) : [];
  if (activations.length === 0) return [frame];
  return activations.map((activation, depth) => ({
    ...frame,
    activation,
    owner: activations[0].entry,
    function: activation.entry.name ?? frame.function,
    inlined: depth > 0,
    ...depth + 1 < activations.length &&
      { ...callSiteOf(activations[depth + 1].entry), interrupted: false },
  })).reverse();
}
