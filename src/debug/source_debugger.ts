import type { DebugStop, Frame, Race, RaceStep, ResolvedBreakpoint, Variable } from "../api/mod.ts";
import { LabError } from "../errors.ts";
import { hex } from "../hex.ts";
import type { Stop } from "../machine/mod.ts";
import { bytesOfWord } from "./dwarf/locations.ts";
import { typeFrom } from "./dwarf/types.ts";
import { type Judged, toFailingCall } from "./failing_call.ts";
import { ownFrames } from "./harness.ts";
import { toLastWrite } from "./last_write.ts";
import { Playback, type PlaybackOptions } from "./playback.ts";
import type { Scene } from "./recorder.ts";
import { badExpression, Scope } from "./scope.ts";
import type { Motion } from "./search.ts";
import { type Site, sitesOf } from "./source_lines.ts";
import { describeFrame, stackOf } from "./stack.ts";
import { Stepping } from "./stepping.ts";
import type { Target } from "./target.ts";
import { type Move, type StopReason, Travel } from "./travel.ts";
import { Value } from "./values.ts";

export const MAX_BREAKPOINTS = 64;

export const DEBUG_ACTIONS = [
  "pause",
  "continue",
  "step",
  "next",
  "finish",
  "stepi",
  "reverse-continue",
  "reverse-step",
  "reverse-next",
  "reverse-finish",
  "reverse-stepi",
  "last-write",
  "failing-call",
] as const;

export interface DebugRequest {
  action: typeof DEBUG_ACTIONS[number];
  /** For `last-write`, a variable or an address. For `failing-call`, the function to stop in. */
  expression?: string;
  /** Whose variable it is; 0 is the innermost. */
  frame?: number;
}

/** A debugger that speaks of lines and variables. It is driven as a `GdbStub` is. */
export class SourceDebugger {
  private readonly playback: Playback;
  private readonly travel: Travel;
  private readonly stepping: Stepping;
  private action: DebugRequest["action"] = "pause";
  private reason: StopReason = "paused";
  private returned: Variable | undefined;
  private readonly judged: Judged;
  /** The process in which the last move began. */
  private movedFrom: number | undefined;

  constructor(readonly target: Target, options: PlaybackOptions & Judged) {
    this.judged = { harness: options.harness, culprit: options.culprit };
    this.playback = new Playback(target.machine, options);
    this.travel = new Travel(target, this.playback.search, options.harness);
    this.stepping = new Stepping(target, this.playback.search, this.travel);
  }

  get running(): boolean {
    return this.playback.running;
  }

  /** Whether the machine has already been further than this. */
  get inPast(): boolean {
    return this.playback.history.inPast;
  }

  /** The one that the judge has found, if the past ends with it. */
  get race(): Race | undefined {
    const { culprit: { race } = {}, harness } = this.judged;
    const isOwn = ({ frames: [frame] }: RaceStep): boolean =>
      !harness?.owns({ symbol: frame?.function, file: frame?.file });
    return race && { ...race, steps: race.steps.filter(isOwn) };
  }

  /** The past of the present stop, as a `Recorder` would give it. */
  scenes(): Scene[] {
    return this.playback.history.scenes();
  }

  run(budget: number): Stop {
    return this.playback.run(budget);
  }

  type(bytes: Uint8Array): void {
    this.playback.history.type(bytes);
  }

  /** Replaces them all. A `continue` under way heeds the new ones. */
  setBreakpoints(breakpoints: readonly string[]): ResolvedBreakpoint[] {
    if (breakpoints.length > MAX_BREAKPOINTS) {
      throw new LabError("bad_input", "bad_breakpoint", {
        en: `There may be ${MAX_BREAKPOINTS} breakpoints, not ${breakpoints.length}.`,
        zh: `断点最多 ${MAX_BREAKPOINTS} 个，而这里有 ${breakpoints.length} 个。`,
      });
    }
    this.travel.breakpoints = breakpoints.flatMap((breakpoint) => sitesOf(this.target, breakpoint));
    if (this.running && this.action === "continue") this.start({ action: "continue" });
    return breakpoints.map((breakpoint) => resolveBreakpoint(this.target, breakpoint));
  }

  /** Begins an action, in place of any that is under way. Then call `run` while it is `running`. */
  start(request: DebugRequest): void {
    if (this.running) this.playback.interrupt();
    else if (request.action === "pause") return;
    const move = request.action === "pause" ? undefined : this.moveFor(request);
    this.action = request.action;
    this.reason = "paused";
    this.returned = undefined;
    this.movedFrom = move && request.action !== "failing-call" ? this.target.process : undefined;
    if (move) this.playback.start(this.perform(move));
  }

  /** Goes, forwards or backwards, to the moment after so many instructions. Then call `run`. */
  seek(instructions: number): void {
    if (this.running) this.playback.interrupt();
    this.action = "pause";
    this.reason = "paused";
    this.returned = undefined;
    this.movedFrom = undefined;
    const { search, history } = this.playback;
    this.playback.start(search.seek(history.timeOf(instructions)));
  }

  describe(): DebugStop {
    const { target, returned, inPast, movedFrom, playback: { history } } = this;
    const { process } = target;
    const reason = this.travel.inHarness && !history.call ? "between_calls" : this.reason;
    const failed = reason === "end_of_call" && history.call?.failed;
    const hasSwitched = movedFrom !== undefined && process !== undefined && movedFrom !== process;
    const frames = ownFrames(target, this.judged.harness).map((frame) => ({
      ...describeFrame(frame),
      variables: new Scope(target, frame).locals().map((value) => value.describe()),
    }));
    return {
      reason,
      instructions: target.machine.instructions,
      inPast,
      frames,
      ...returned && { returned },
      ...failed && { failed },
      ...process !== undefined && { env: hex(process) },
      ...hasSwitched && { previousEnv: hex(movedFrom) },
    };
  }

  value(expression: string, frame: number = 0): Variable & { children: Variable[] } {
    const value = this.scope(frame).evaluate(expression);
    return { ...value.describe(), children: value.children().map((child) => child.describe()) };
  }

  globals(frame: number = 0): Variable[] {
    return this.scope(frame).globals().map((value) => value.describe());
  }

  /** Hands the machine back, in the present. */
  dispose(): void {
    this.playback.dispose();
  }

  [Symbol.dispose](): void {
    this.dispose();
  }

  private *perform(move: Move): Motion<void> {
    const { travel, playback: { history } } = this;
    let reason = yield* move;
    const isForwards = !/^(reverse-|last-write)/.test(this.action);
    if (travel.inHarness && history.call) {
      const onward = yield* travel.leaveHarness(isForwards);
      if (onward !== "step") reason = onward;
      yield* travel.leaveHarness(!isForwards);
    }
    this.reason = reason === "step" && this.action.endsWith("finish") ? "finished" : reason;
  }

  private moveFor({ action, expression, frame = 0 }: DebugRequest): Move {
    const { stepping, travel } = this;
    switch (action) {
      case "step":
      case "next":
        return stepping.line(action === "step");
      case "reverse-step":
      case "reverse-next":
        return stepping.reverseLine(action === "reverse-step");
      case "stepi":
        return travel.instruction();
      case "reverse-stepi":
        return travel.reverseInstruction();
      case "finish":
        return this.finish();
      case "reverse-finish":
        return travel.reverseFinish();
      case "reverse-continue":
        return travel.reverseContinue();
      case "last-write":
        return this.lastWrite(this.scope(frame).evaluate(expression ?? ""));
      case "failing-call":
        return this.failingCall(expression);
      default:
        return travel.continue();
    }
  }

  private *finish(): Move {
    const { target } = this;
    const [{ owner, program }] = stackOf(target, 1);
    const reason = yield* this.travel.finish();
    if (reason !== "step") return reason;
    const type = typeFrom(owner?.type);
    if (["integer", "enum", "pointer"].includes(type.kind)) {
      const bytes = ["v0", "v1"].flatMap((register) =>
        bytesOfWord(target.machine.getRegister(register))
      );
      const description = { name: `${owner!.name}()`, expression: "", type, place: { bytes } };
      this.returned = { ...new Value(target, program!, description).describe(), expandable: false };
    }
    return reason;
  }

  private lastWrite({ address, size, expression }: Value): Move {
    if (address !== undefined) return toLastWrite(this.target, this.playback.search, address, size);
    throw badExpression({
      en: `${expression} is not in memory, so no store wrote it.`,
      zh: `${expression} 不在内存中，所以没有哪条存储指令写过它。`,
    });
  }

  private *failingCall(name: string | undefined): Move {
    yield* toFailingCall(this.target, this.playback.search, name, this.judged);
    return "breakpoint";
  }

  private scope(index: number): Scope {
    const frames = ownFrames(this.target, this.judged.harness);
    if (frames[index]) return new Scope(this.target, frames[index]);
    throw new LabError("bad_input", "bad_frame", {
      en: `There is no frame ${index}. Give one from 0 to ${frames.length - 1}.`,
      zh: `调用栈里没有第 ${index} 层。请给出 0 到 ${frames.length - 1} 之间的层号。`,
    });
  }
}

export function resolveBreakpoint(target: Target, breakpoint: string): ResolvedBreakpoint {
  const locate = ({ address, program = target.kernel }: Site): Frame => {
    const { symbol, file, line } = program.elf.locate(address);
    return {
      function: symbol ?? "??",
      ...file && { file, line },
      address: hex(address),
      ...program.name && { program: program.name },
    };
  };
  return { breakpoint, locations: sitesOf(target, breakpoint).map(locate) };
}
