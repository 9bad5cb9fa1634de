// Moving by source lines, forwards and backwards. A step sets breakpoints on the lines of its
// function and heeds only those in its own frame. That passes calls, interrupts and other processes
// at the machine's full speed.
import type { LineRow, Machine } from "../machine/mod.ts";
import { CALL_BYTES, calleeOf, codeAt, isCall, jumpTarget, mnemonic, SP } from "./code.ts";
import type { History } from "./history.ts";
import { type Motion, NO_TRAP, type Search, type Trap } from "./search.ts";
import { bodyOf, rowsAround, type Site } from "./source_lines.ts";
import { frameAddressNow, type StackFrame, stackOf } from "./stack.ts";
import type { Target } from "./target.ts";

export const STOP_REASONS = [
  "paused",
  "breakpoint",
  "step",
  "finished",
  "written",
  "not_written",
  "end_of_call",
  "halted",
  "crashed",
  "start_of_history",
] as const;
export type StopReason = typeof STOP_REASONS[number];

/** "step" means that the motion reached what it was after. */
export type Move = Motion<StopReason>;

const LAST_VECTOR = 0x80000200;
const STATUS_EXL = 2;
/** Cause's ExcCode field, and its value after `syscall`. */
const [CAUSE_CODE, CAUSE_SYSCALL] = [0x7c, 8 << 2];

/** One call of a function that has lines and frame rules. */
interface Call {
  frame: StackFrame;
  rows: LineRow[];
  /** Whether the machine is in this very call. */
  isCurrent(): boolean;
}

export class Stepping {
  /** The user's. Every motion stops at them. */
  breakpoints: Site[] = [];
  private readonly machine: Machine;
  private readonly history: History;

  constructor(private readonly target: Target, private readonly search: Search) {
    this.machine = target.machine;
    this.history = search.history;
  }

  *continue(): Move {
    return yield* this.forward([], () => false);
  }

  *reverseContinue(): Move {
    return yield* this.backward([], () => false);
  }

  /** Runs to `address` in this process. */
  *runTo(address: number): Move {
    return this.pc === address ? "step" : yield* this.forward([address], this.inSpaceOf(address));
  }

  *finish(): Move {
    if (this.history.now === this.history.call?.end) return "end_of_call";
    const { caller } = this.realFrame();
    if (!caller) return yield* this.continue();
    const inSpace = this.inSpaceOf(caller.pc);
    return yield* this.forward([caller.pc], () => inSpace() && this.sp === caller.registers[SP]);
  }

  *reverseFinish(): Move {
    const { caller } = this.realFrame();
    if (this.history.call && !stackOf(this.target).slice(1).some(({ inlined }) => !inlined)) {
      yield* this.search.seek(this.history.call.start);
      return "start_of_history";
    }
    if (!caller) return yield* this.reverseContinue();
    const inSpace = this.inSpaceOf(caller.pc);
    return yield* this.backward(
      [caller.pc - CALL_BYTES],
      () => inSpace() && this.sp >= caller.registers[SP]!,
    );
  }

  /** A branch and its delay slot are one step. Only a system call leads into the kernel. */
  *instruction(): Move {
    const { machine, history } = this;
    const handling = this.handling;
    do {
      const { end } = yield* this.search.next(NO_TRAP, history.now + 1);
      if (end) return end.reason;
    } while (machine.inDelaySlot);
    const calledKernel = (machine.getRegister("cause") & CAUSE_CODE) === CAUSE_SYSCALL;
    if (handling || !this.handling || calledKernel || this.pc > LAST_VECTOR) return "step";
    const resumeAt = machine.getRegister("epc");
    return yield* this.forward([resumeAt], this.inSpaceOf(resumeAt));
  }

  *reverseInstruction(): Move {
    return (yield* this.search.stepBack()) ? "step" : "start_of_history";
  }

  /** To the start of another line. `into` follows calls. */
  *line(into: boolean): Move {
    if (this.history.now === this.history.call?.end) return "end_of_call";
    const call = this.currentCall();
    if (!call) return yield* this.lineOfAssembly(into);
    const { frame: { caller, line, file }, rows, isCurrent } = call;
    const starts = rows.filter((row) => row.line !== line || row.file !== file).map(({ start }) =>
      start
    );
    const calls = into ? this.callsIn(call, rows) : [];
    const inSpace = this.inSpaceOf(this.pc);
    const returned = (): boolean =>
      this.pc === caller?.pc && this.sp === caller.registers[SP] && inSpace();
    while (true) {
      const body = calls.includes(this.pc) ? this.bodyOfCallee() : undefined;
      if (body !== undefined) return yield* this.runTo(body);
      const stops = [...starts, ...calls];
      const reason = yield* this.forward(
        [...stops, ...caller ? [caller.pc] : []],
        () => returned() || (stops.includes(this.pc) && isCurrent()),
      );
      if (reason !== "step") return reason;
      if (returned()) {
        const elf = this.target.programAt(this.pc)?.elf;
        const [called, now] = [elf?.locate(this.pc - 1).line, elf?.locate(this.pc).line];
        return now !== undefined && now === called ? yield* this.line(into) : reason;
      }
      if (starts.includes(this.pc)) return reason;
    }
  }

  /** To the start of this line, or from there to the start of the line that ran before. */
  *reverseLine(into: boolean): Move {
    const call = this.currentCall();
    if (!call) return yield* this.reverseInstruction();
    const { rows, isCurrent, frame } = call;
    const [entry, starts] = [rows[0].start, rows.map(({ start }) => start)];
    const body = bodyOf(frame.program!.elf, entry);
    const calls = into ? this.callsIn(call, rows) : [];
    const from = this.history.now;
    const atEntry = this.pc === entry;
    let reason = atEntry ? "step" : yield* this.backward([...starts, ...calls], isCurrent);
    if (reason !== "step") return reason;
    if (atEntry || (this.pc >= entry && this.pc < body)) {
      reason = yield* this.reverseFinish();
      if (reason === "start_of_history" && this.history.call) yield* this.runTo(body);
      return reason !== "step" || this.atStartOfRow() ? reason : yield* this.reverseLine(false);
    }
    if (!calls.includes(this.pc)) {
      const { line } = frame.program!.elf.locate(this.pc);
      const { true: same = [], false: others = [] } = Object.groupBy(
        rows,
        (row) => `${row.line === line}`,
      );
      const ownCalls = into ? this.callsIn(call, same) : [];
      if (this.pc === entry) return reason;
      reason = yield* this.backward(
        [entry, ...others.map(({ start }) => start), ...ownCalls],
        isCurrent,
      );
      if (reason !== "step") return reason;
      if (!ownCalls.includes(this.pc)) {
        const own = same.map(({ start }) => start).filter((start) => start >= body);
        return own.includes(this.pc) ? reason : yield* this.forward(own, isCurrent);
      }
    }
    return yield* this.endOfCallee(isCurrent, from);
  }

  private get pc(): number {
    return this.machine.getRegister("pc");
  }

  private get sp(): number {
    return this.machine.getRegister("sp");
  }

  private get handling(): boolean {
    return (this.machine.getRegister("status") & STATUS_EXL) !== 0;
  }

  private realFrame(): StackFrame {
    return stackOf(this.target, 1)[0];
  }

  private inSpaceOf(address: number): () => boolean {
    const space = this.target.spaceOf(address);
    return () => this.target.spaceOf(address) === space;
  }

  private currentCall(): Call | undefined {
    const frame = this.realFrame();
    const { program, frameAddress, pc } = frame;
    const rows = program ? rowsAround(program.elf, pc) : [];
    if (rows.length === 0 || frameAddressNow(this.target, program!) === undefined) return undefined;
    const inSpace = this.inSpaceOf(pc);
    return {
      frame,
      rows,
      isCurrent: () => inSpace() && frameAddressNow(this.target, program!) === frameAddress,
    };
  }

  private atStartOfRow(): boolean {
    const { pc } = this;
    const lines = this.target.programAt(pc)?.elf.lines() ?? [];
    const row = lines.find(({ start, end }) => start <= pc && pc < end);
    return !row || row.start === pc;
  }

  /** The instructions of `rows` that call a function, or jump to one for good. */
  private callsIn({ frame, rows: all }: Call, rows: LineRow[]): number[] {
    const leaves = (word: number, at: number): boolean =>
      mnemonic(word) === "j" &&
      !(jumpTarget(word, at) >= all[0].start && jumpTarget(word, at) < all.at(-1)!.end);
    const calls = [];
    for (const { start, end } of rows) {
      for (
        let at = start, word;
        at < end && (word = codeAt(frame.program!, at)) !== undefined;
        at += 4
      ) {
        if (isCall(word) || leaves(word, at)) calls.push(at);
      }
    }
    return calls;
  }

  private bodyOfCallee(): number | undefined {
    const entry = calleeOf(this.target);
    const elf = this.target.programAt(entry)?.elf;
    return elf?.locate(entry).line === undefined ? undefined : bodyOf(elf, entry);
  }

  /** From a call that returned by the time `limit`, to the start of the callee's last line. */
  private *endOfCallee(inCaller: () => boolean, limit: number): Move {
    const { now: calledAt } = this.history;
    const trap = { breakpoints: [this.pc + CALL_BYTES], test: () => inCaller() || undefined };
    if (this.bodyOfCallee() !== undefined && (yield* this.search.next(trap, limit + 1)).found) {
      yield* this.reverseInstruction();
    } else yield* this.search.seek(calledAt);
    return this.atStartOfRow() ? "step" : yield* this.reverseLine(false);
  }

  /** Without frame rules, only the instructions can be followed. Without lines, one is a step. */
  private *lineOfAssembly(into: boolean): Move {
    const { line, file } = this.realFrame();
    while (true) {
      const word = this.target.word(this.pc);
      const length = isCall(word) ? CALL_BYTES : mnemonic(word) === "syscall" ? 4 : 0;
      const reason = yield* length > 0 && !into ? this.runTo(this.pc + length) : this.instruction();
      const now = this.realFrame();
      if (reason !== "step" || line === undefined) return reason;
      if (now.line === line && now.file === file) continue;
      return now.program ? yield* this.runTo(bodyOf(now.program.elf, now.pc)) : reason;
    }
  }

  private trap(addresses: number[], accept: () => boolean): Trap<StopReason> {
    const own = new Set(addresses);
    return {
      breakpoints: [...own, ...this.breakpoints.map(({ address }) => address)],
      test: () => {
        const { pc } = this;
        const isHere = ({ address, program }: Site): boolean =>
          address === pc && (!program || program.elf === this.target.programAt(pc)?.elf);
        if (own.has(pc) && accept()) return "step";
        return this.breakpoints.some(isHere) ? "breakpoint" : undefined;
      },
    };
  }

  private *forward(addresses: number[], accept: () => boolean): Move {
    const { history, machine, pc } = this;
    const inSpace = this.inSpaceOf(pc);
    const trap = this.trap(addresses, accept);
    const { handling } = this;
    const { call, lastCall } = history;
    // A step ends with its call. Only `continue` goes on into the host's later ones.
    const callEnd = (addresses.length > 0 ? call : lastCall)?.end ?? Infinity;
    const limit = callEnd > history.now ? callEnd : Infinity;
    const first = yield* this.search.next(NO_TRAP, history.now + 1);
    // An instruction that misses in the TLB comes round again, which is no new visit.
    let retrying = !handling && this.handling && machine.getRegister("epc") === pc;
    const test: typeof trap.test = (hit) => {
      if (!retrying || this.pc !== pc || !inSpace()) return trap.test(hit);
      retrying = false;
    };
    const { found, end } = first.end ? first : yield* this.search.next({ ...trap, test }, limit);
    return found ?? end?.reason ?? "end_of_call";
  }

  private *backward(addresses: number[], accept: () => boolean): Move {
    const hit = yield* this.search.last(this.trap(addresses, accept));
    yield* this.search.seek(hit?.at ?? this.history.start);
    return hit?.found ?? "start_of_history";
  }
}
