import { GdbStub, Recorder, type Scene } from "../../debug/mod.ts";
import { LabError } from "../../errors.ts";
import type { Call } from "../../judge/mod.ts";
import type { Stop } from "../../machine/mod.ts";
import { packBlob } from "../../storage/mod.ts";
import { LIMITS } from "../limits.ts";
import { TokenBucket } from "../token_bucket.ts";
import type { Builtin, Builtins } from "./builtin.ts";
import type { Computer, Input, Slice } from "./computer.ts";
import { Pace } from "./pace.ts";
import type { RaceJob } from "./race_job.ts";
import type { Effects, Recording } from "./recording.ts";
import { SLICE_INSTRUCTIONS, type Task } from "./task.ts";

/** A guest that only computes gets a keyframe after this much CPU, which bounds its replay. */
const KEYFRAME_AFTER_CPU_MS = 500;
/** Keyframes may take this share of a busy guest's time, however large its memory is. */
const KEYFRAME_CPU_SHARE = 1 / 50;
/** What a guest's own call counts for against its output rate: it is stored too. */
const CALL_BYTES = 100;

export interface RunnerSettings {
  builtins: Builtins;
  guestCpuMs: number;
}

/** What moves a machine in its computer's place. */
export interface Debugger {
  readonly running: boolean;
  readonly detached?: boolean;
  /** The machine shows an earlier moment, which must not be stored as the present. */
  readonly inPast?: boolean;
  run(budget: number): Stop;
  type(keys: Uint8Array): void;
  dispose(): void;
}

/** Runs a session's computer while that is in memory, and records all that changes it. */
export class Runner {
  readonly pace: Pace;
  readonly inputRate = new TokenBucket(LIMITS.inputBurstBytes, LIMITS.inputBytesPerSecond);
  races?: RaceJob;
  #computer: Computer;
  #debugger?: Debugger;
  #recorder?: Recorder;
  #lastCallHung = false;
  #cpuSinceKeyframe = 0;
  #keyframeMs = 0;
  #shown = "";

  constructor(
    readonly recording: Recording,
    computer: Computer,
    readonly settings: RunnerSettings,
  ) {
    this.#computer = computer;
    this.pace = new Pace(settings.guestCpuMs);
    this.#observe();
  }

  get computer(): Computer {
    return this.#computer;
  }

  get debugger(): Debugger | undefined {
    return this.#debugger;
  }

  /** Each call that hangs holds the thread for a whole instruction budget. */
  get hangs(): boolean {
    return this.#lastCallHung;
  }

  /** Milliseconds until the guest should run again; infinite while it is parked or held. */
  get delay(): number {
    const free = this.#debugger?.running ?? !(this.recording.rewound || this.#computer.held);
    return free ? this.pace.delay : Infinity;
  }

  get spins(): boolean {
    return this.pace.spins && this.#debugger?.running !== false && !this.#isParked;
  }

  /** What a debugger or the kernel check can go back into. */
  get past(): Scene[] | undefined {
    return this.#recorder?.scenes();
  }

  get running(): boolean {
    return this.pace.stop.reason === "budget" && this.delay < Infinity;
  }

  /** Runs the guest for its own sake, until it rests or until about `deadline`. */
  runUntil(deadline: number): void {
    if (this.delay === Infinity) return;
    const started = performance.now();
    do this.#runSlice(); while (performance.now() < deadline && this.delay === 0);
    this.pace.spent(performance.now() - started);
  }

  /** Runs the guest until it rests or `done()`, for at most `instructions`. */
  *settle(instructions: number, done?: () => boolean): Task {
    const { machine } = this.#computer;
    const end = machine.instructions + instructions;
    while (this.delay === 0 && machine.instructions < end && !done?.()) {
      this.#runSlice();
      yield;
    }
  }

  /** Gives the computer an input, and records it unless it was refused with no effect. */
  feed(input: Input): object | LabError | void {
    const result = this.#computer.apply(input);
    const calls = this.#computer.bench.takeCalls();
    const refusal = result instanceof LabError ? result : undefined;
    if (calls.length > 0) this.#lastCallHung = refusal?.code === "hang";
    const acted = calls.length > 0 || !refusal;
    this.#record(calls, acted ? input : undefined);
    return result;
  }

  type(keys: Uint8Array): void {
    this.branch();
    if (this.#debugger) {
      this.#debugger.type(keys);
      // No journal can reproduce a debugged machine, so acknowledged input needs a snapshot.
      this.#saveKeyframe();
    } else this.feed(this.#computer.typing(keys));
    this.pace.wake();
  }

  /** Starts the timeline afresh. `copyOf` says that `computer` has already booted. */
  boot(computer: Computer, copyOf?: Builtin): void {
    this.#replace(computer);
    this.recording.addBoot();
    if (!copyOf) return this.#saveKeyframe(0);
    this.recording.add(copyOf.bootOutput);
    this.endStep();
    this.recording.addKeyframe(copyOf.bootedBlob, 0);
    if (copyOf.stop.reason === "idle") this.pace.stopped(copyOf.stop, 0);
  }

  /** Goes on with `computer` as the state after `position` calls, or else as the present one. */
  moveTo(computer: Computer, position?: number): void {
    this.saveIfChanged();
    this.#replace(computer);
    this.recording.rewindTo(position);
  }

  /** Makes a rewound machine the present one, dropping the calls that came after it. */
  branch(): void {
    if (this.recording.rewound) this.#saveKeyframe();
  }

  /** Keeps the machine's past from now until it boots again, at a snapshot for each call. */
  rememberPast(): void {
    this.#recorder ??= new Recorder(this.#computer.machine);
  }

  /** The debugger of the HTTP API has no connection that would end it, so a boot does. */
  refuseUnderGdb(): void {
    if (this.#debugger instanceof GdbStub) this.refuseUnderDebugger();
    this.detach();
  }

  refuseUnderDebugger(): void {
    if (!this.#debugger) return;
    throw new LabError("conflict", "debugger_attached", {
      en: "A debugger has this session's machine. Detach gdb, or DELETE .../debug, first.",
      zh: "这台机器正在调试中。请先结束调试或退出 gdb。",
    });
  }

  /** `start` is given the function that takes the guest's console output from then on. */
  attach<Kind extends Debugger>(start: (output: (bytes: Uint8Array) => void) => Kind): Kind {
    this.refuseUnderDebugger();
    this.branch();
    this.endStep();
    this.#computer.lend();
    return this.#debugger = start((bytes) => this.recording.add(bytes));
  }

  detach(): void {
    if (!this.#debugger) return;
    this.#debugger.dispose();
    this.endStep();
    this.#computer.takeBack({ edited: this.#debugger instanceof GdbStub });
    this.#debugger = undefined;
    this.#saveKeyframe();
    this.pace.wake();
    this.recording.notify({ type: "gdb_ended", session: this.recording.session });
  }

  /** Stores the present state as a snapshot, unless it is one already. */
  saveIfChanged(): void {
    const { record, newestKeyframe, rewound } = this.recording;
    const moved = record.seq > newestKeyframe.after || this.delay < Infinity ||
      this.pace.overCpuLimit;
    if (moved && !rewound) this.#saveKeyframe();
  }

  /** Counts time that a replay would take again. */
  charge(milliseconds: number): void {
    this.#cpuSinceKeyframe += milliseconds;
  }

  endStep(): void {
    // What a debugger does cannot be replayed, so its steps must not move a replay forward.
    this.recording.endStep(this.#debugger ? 0 : this.#computer.machine.instructions);
  }

  /** Ends the current step, and hands over all that must be committed before anyone is told. */
  takeEffects(watched: boolean): Effects {
    const { recording } = this;
    this.endStep();
    const cpuMs = Math.max(KEYFRAME_AFTER_CPU_MS, this.#keyframeMs / KEYFRAME_CPU_SHARE);
    const keyframeDue = this.#cpuSinceKeyframe > cpuMs || recording.journalIsLong;
    if (keyframeDue && !recording.rewound) this.#saveKeyframe();
    const shown = watched ? this.#summary() : "";
    if (shown !== this.#shown) recording.notify({ type: "changed", session: recording.session });
    this.#shown = shown;
    return recording.takeEffects();
  }

  dispose(): void {
    this.races?.stop();
    this.#debugger?.dispose();
    this.#recorder?.dispose();
    this.#computer.dispose();
  }

  /** A kernel that we build from a tree ends in a loop, where it waits for operations. */
  get #isParked(): boolean {
    const { kernel, bench } = this.#computer;
    return !kernel.exercise.build.loneFile && bench.status === "ready" &&
      this.pace.stop.reason === "idle";
  }

  #runSlice(): void {
    const computer = this.#computer;
    const hadEnded = computer.ended;
    const before = this.recording.outputBytes;
    const { stop, atOrigin }: Slice = this.#debugger
      ? { stop: this.#debugger.run(SLICE_INSTRUCTIONS) }
      : computer.run(SLICE_INSTRUCTIONS);
    const calls = computer.bench.takeCalls();
    this.#record(calls);
    this.pace.stopped(stop, this.recording.outputBytes - before + calls.length * CALL_BYTES);
    // A call that comes with a stop is one that the guest is stuck in. Replay would miss that.
    const gotStuck = calls.length > 0 && stop.reason !== "budget";
    if (atOrigin) this.#saveKeyframe(0);
    else if (gotStuck || computer.ended !== hadEnded) this.#saveKeyframe();
    if (this.#debugger?.detached) this.detach();
  }

  #record(calls: Call[], input?: Input): void {
    const { machine } = this.#computer;
    this.recording.add(machine.peekOutput(), calls, input);
    machine.dropOutput();
  }

  #replace(computer: Computer): void {
    if (computer === this.#computer) return;
    this.dispose();
    this.#computer = computer;
    this.#recorder = undefined;
    this.#observe();
    this.#lastCallHung = false;
    this.pace.wake();
  }

  #observe(): void {
    const { machine, bench } = this.#computer;
    machine.onDiskWrite = () => this.recording.noteDiskWrite();
    // An exercise's past is its timeline, and a snapshot for each call would slow its commands.
    if (bench.status === "absent") this.rememberPast();
  }

  #saveKeyframe(position?: number): void {
    if (this.#debugger?.inPast) return;
    const started = performance.now();
    const { recording } = this;
    this.endStep();
    const blob = packBlob(`snapshot-${recording.record.seq}`, this.#computer.toBytes());
    recording.addKeyframe(blob, position);
    this.#keyframeMs = performance.now() - started;
    this.#cpuSinceKeyframe = 0;
  }

  /** Differs whenever viewers have something new to see. A guest that just runs on has nothing. */
  #summary(): string {
    const { machine, bench, held } = this.#computer;
    const { epoch, revision, callEnd, rewoundTo, disksWritten } = this.recording.record;
    const restsAt = this.delay === Infinity && machine.instructions;
    const flags = [held, disksWritten, this.spins, this.pace.overCpuLimit, this.#debugger?.running];
    return [epoch, revision, callEnd, rewoundTo, bench.status, restsAt, flags].join();
  }
}
