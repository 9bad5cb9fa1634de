// Moving by source lines, forwards and backwards. A step sets breakpoints on the lines of its
// function and heeds only those in its own frame. That passes calls, interrupts and other processes
// at the machine's full speed.
import { type LineRow, SP } from "../machine/mod.ts";
import { CALL_BYTES, calleeOf, codeAt, isCall, jumpTarget, mnemonic } from "./code.ts";
import type { History } from "./history.ts";
import type { Search } from "./search.ts";
import { bodyOf, rowsAround } from "./source_lines.ts";
import { frameAddressNow, type StackFrame, stackOf } from "./stack.ts";
import type { Target } from "./target.ts";
import type { Move, Travel } from "./travel.ts";

/** One call of a function that has lines and frame rules. */
interface Call {
  frame: StackFrame;
  rows: LineRow[];
  /** Whether the machine is in this very call. */
  isCurrent(): boolean;
}

export class Stepping {
  private readonly history: History;

  constructor(
    private readonly target: Target,
    private readonly search: Search,
    private readonly travel: Travel,
  ) {
    this.history = search.history;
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
    const inSpace = this.travel.inSpaceOf(this.pc);
    const returned = (): boolean =>
      this.pc === caller?.pc && this.travel.sp === caller.registers[SP] && inSpace();
    while (true) {
      const body = calls.includes(this.pc) ? this.bodyOfCallee() : undefined;
      if (body !== undefined) return yield* this.travel.runTo(body);
      const stops = [...starts, ...calls];
      const reason = yield* this.travel.forward(
        [...stops, ...caller ? [caller.pc] : []],
        () => returned() || (stops.includes(this.pc) && isCurrent()),
      );
      if (reason !== "step") return reason;
      if (returned()) {
        const elf = this.target.programAt(this.pc)?.elf;
        const called = elf?.locate(this.pc - 1).line;
        const now = elf?.locate(this.pc).line;
        return now !== undefined && now === called ? yield* this.line(into) : reason;
      }
      if (starts.includes(this.pc)) return reason;
    }
  }

  /** To the start of this line, or from there to the start of the line that ran before. */
  *reverseLine(into: boolean): Move {
    const call = this.currentCall();
    if (!call) return yield* this.travel.reverseInstruction();
    const { rows, isCurrent, frame } = call;
    const entry = rows[0].start;
    const starts = rows.map(({ start }) => start);
    const body = bodyOf(frame.program!.elf, entry);
    const calls = into ? this.callsIn(call, rows) : [];
    const from = this.history.now;
    const atEntry = this.pc === entry;
    let reason = atEntry ? "step" : yield* this.travel.backward([...starts, ...calls], isCurrent);
    if (reason !== "step") return reason;
    if (atEntry || (this.pc >= entry && this.pc < body)) {
      reason = yield* this.travel.reverseFinish();
      if (reason === "start_of_history" && this.history.call) yield* this.travel.runTo(body);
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
      reason = yield* this.travel.backward(
        [entry, ...others.map(({ start }) => start), ...ownCalls],
        isCurrent,
      );
      if (reason !== "step") return reason;
      if (!ownCalls.includes(this.pc)) {
        const own = same.map(({ start }) => start).filter((start) => start >= body);
        return own.includes(this.pc) ? reason : yield* this.travel.forward(own, isCurrent);
      }
    }
    return yield* this.endOfCallee(isCurrent, from);
  }

  private get pc(): number {
    return this.travel.pc;
  }

  private realFrame(): StackFrame {
    return stackOf(this.target, 1)[0];
  }

  private currentCall(): Call | undefined {
    const frame = this.realFrame();
    const { program, frameAddress, pc } = frame;
    const rows = program ? rowsAround(program.elf, pc) : [];
    if (rows.length === 0 || frameAddressNow(this.target, program!) === undefined) return undefined;
    const inSpace = this.travel.inSpaceOf(pc);
    return {
      frame,
      rows,
      isCurrent: () => inSpace() && frameAddressNow(this.target, program!) === frameAddress,
    };
  }

  private atStartOfRow(): boolean {
    const { pc } = this;
    const row = this.target.programAt(pc)?.elf.rowAt(pc);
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
    const elf = this.travel.isInHarness(entry) ? undefined : this.target.programAt(entry)?.elf;
    return elf?.locate(entry).line === undefined ? undefined : bodyOf(elf, entry);
  }

  /** From a call that returned by the time `limit`, to the start of the callee's last line. */
  private *endOfCallee(inCaller: () => boolean, limit: number): Move {
    const { now: calledAt } = this.history;
    const trap = { breakpoints: [this.pc + CALL_BYTES], test: () => inCaller() || undefined };
    if (this.bodyOfCallee() !== undefined && (yield* this.search.next(trap, limit + 1)).found) {
      yield* this.travel.reverseInstruction();
    } else yield* this.search.seek(calledAt);
    return this.atStartOfRow() ? "step" : yield* this.reverseLine(false);
  }

  /** Without frame rules, only the instructions can be followed. Without lines, one is a step. */
  private *lineOfAssembly(into: boolean): Move {
    const { line, file } = this.realFrame();
    while (true) {
      const word = this.target.word(this.pc);
      const length = isCall(word) ? CALL_BYTES : mnemonic(word) === "syscall" ? 4 : 0;
      const reason = yield* length > 0 && !into
        ? this.travel.runTo(this.pc + length)
        : this.travel.instruction();
      const now = this.realFrame();
      if (reason !== "step" || line === undefined) return reason;
      if (now.line === line && now.file === file) continue;
      return now.program ? yield* this.travel.runTo(bodyOf(now.program.elf, now.pc)) : reason;
    }
  }
}
