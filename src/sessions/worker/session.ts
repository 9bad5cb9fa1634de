import { LabError } from "../../errors.ts";
import type { Stop } from "../../machine/mod.ts";
import { isRefusal } from "../errors.ts";
import { LIMITS } from "../limits.ts";
import { packBlob } from "../../storage/mod.ts";
import { TokenBucket } from "../token_bucket.ts";
import type { Builtin } from "./builtin.ts";
import type { Debugger } from "./debugger.ts";
import type { Guest, Input } from "./guest.ts";
import type { Effects, Recording } from "./recording.ts";
import { SLICE_INSTRUCTIONS, type Task } from "./task.ts";

/** Bounds on what lies between two keyframes, and so on the time that a replay takes. */
const KEYFRAME_AFTER = { steps: 2048, calls: 2048, bytes: 512 << 10, cpuMs: 500 };
/** Keyframes may take this share of a busy guest's time, however large its memory is. */
const KEYFRAME_CPU_SHARE = 1 / 50;
/** What a guest's own allocator call counts for against its output rate: it is stored too. */
const CALL_BYTES = 100;

export interface SessionSettings {
  builtin: Builtin;
  guestCpuMs: number;
}

/** A session whose machine is in memory. All that changes the machine is recorded from here. */
export class Session {
  debugger?: Debugger;
  /** Why the guest last stopped. `budget` means that it has more to do. */
  stop: Stop = { reason: "budget" };
  /** Set by anything that viewers should hear of. */
  changed = false;
  cpuSinceInput = 0;
  lastCallHung = false;
  #cpuSinceKeyframe = 0;
  #keyframeMs = 0;
  readonly #outputRate = new TokenBucket(LIMITS.outputBurstBytes, LIMITS.outputBytesPerSecond);
  readonly inputRate = new TokenBucket(LIMITS.inputBurstBytes, LIMITS.inputBytesPerSecond);

  constructor(
    readonly recording: Recording,
    public guest: Guest,
    readonly settings: SessionSettings,
  ) {}

  get rewound(): boolean {
    return this.recording.record.rewoundTo !== undefined;
  }

  get overCpuLimit(): boolean {
    return this.cpuSinceInput > this.settings.guestCpuMs;
  }

  /** Whether the guest may run at all. If it may, `stop` says whether it has anything to do. */
  get free(): boolean {
    if (this.overCpuLimit) return false;
    return this.debugger ? this.debugger.running : !this.rewound && !this.guest.progress.held;
  }

  /** Milliseconds until the guest should run again; infinite while it is parked. */
  get delay(): number {
    if (!this.free) return Infinity;
    if (this.stop.reason === "budget") return this.#outputRate.waitFor(0);
    if (this.stop.reason !== "asleep") return Infinity;
    return Math.max(1, this.stop.milliseconds, this.#outputRate.waitFor(0));
  }

  /** Runs the guest for one slice. */
  run(): void {
    const { guest } = this;
    const before = this.stop.reason;
    const [status, hadEnded] = [guest.buddy.status, guest.ended];
    this.stop = (this.debugger ?? guest).run(SLICE_INSTRUCTIONS);
    const { output, calls } = this.collect();
    if (output + calls > 0) this.#outputRate.take(output + calls * CALL_BYTES);
    const { reason } = this.stop;
    const ticking = [before, reason].every((each) => each === "budget" || each === "asleep");
    this.changed ||= (reason !== before && !ticking) || guest.buddy.status !== status;
    // A call that comes with a stop is one that the guest is stuck in. Replay would miss that.
    const gotStuck = calls > 0 && reason !== "budget";
    if (guest.reachedOrigin) this.saveKeyframe(0);
    else if (gotStuck || guest.ended !== hadEnded) this.saveKeyframe();
    guest.reachedOrigin = false;
    if (this.debugger?.stub.detached) this.dropDebugger();
  }

  /** Runs the guest until it rests or `done()`, for at most `instructions`. */
  *settle(instructions: number, done?: () => boolean): Task {
    const { machine } = this.guest;
    const end = machine.instructions + instructions;
    while (this.delay === 0 && machine.instructions < end && !done?.()) {
      this.run();
      yield;
    }
  }

  /** Applies and records one input. A refusal is returned, not thrown. */
  apply(input: Input): unknown {
    let result: unknown;
    try {
      result = this.guest.apply(input);
    } catch (error) {
      if (!isRefusal(error)) throw error;
      result = error;
    }
    const called = this.collect().calls > 0;
    if (called || !(result instanceof LabError)) this.recording.addInput(input);
    if (called) this.lastCallHung = result instanceof LabError && result.code === "hang";
    return result;
  }

  /** Gives a parked or paused guest a reason to run. */
  wake(): void {
    this.cpuSinceInput = 0;
    this.changed ||= this.stop.reason !== "budget" && this.stop.reason !== "asleep";
    if (this.debugger || !this.guest.ended) this.stop = { reason: "budget" };
  }

  replaceGuest(guest: Guest): void {
    this.guest.dispose();
    this.guest = guest;
    this.lastCallHung = false;
    this.stop = { reason: "budget" };
    this.cpuSinceInput = 0;
    this.changed = true;
  }

  dropDebugger(): void {
    if (!this.debugger) return;
    this.debugger.dispose();
    this.collect();
    this.endStep();
    this.debugger = undefined;
    this.guest.watchAgain();
    this.saveKeyframe();
    this.stop = { reason: "budget" };
    this.cpuSinceInput = 0;
    this.changed = true;
    this.recording.notify({ type: "gdb_ended", session: this.recording.session });
  }

  /** Makes a rewound machine the present one, dropping the calls that came after it. */
  branch(): void {
    const { record } = this.recording;
    const position = record.rewoundTo;
    record.rewoundTo = undefined;
    if (position !== undefined) this.saveKeyframe(position);
  }

  /** Stores the machine as the state after `position` calls; by default, after all of them. */
  saveKeyframe(position?: number): void {
    const started = performance.now();
    const { recording } = this;
    this.endStep();
    const blob = packBlob(`snapshot-${recording.record.seq}`, this.guest.toBytes());
    recording.addKeyframe(blob, position);
    this.changed ||= position !== undefined;
    this.#keyframeMs = performance.now() - started;
    this.#cpuSinceKeyframe = 0;
  }

  /** Stores the present state as a snapshot, unless it is one already. */
  saveIfChanged(): void {
    const { record, newestKeyframe } = this.recording;
    const moved = record.seq > newestKeyframe.after || this.delay < Infinity || this.overCpuLimit;
    if (moved && !this.rewound) this.saveKeyframe();
  }

  charge(milliseconds: number): void {
    this.#cpuSinceKeyframe += milliseconds;
  }

  /** Ends the current step, and hands over all that must be committed before anyone is told. */
  takeEffects(): Effects {
    const { recording } = this;
    this.endStep();
    if (this.#keyframeDue) this.saveKeyframe();
    if (this.changed) recording.notify({ type: "changed", session: recording.session });
    this.changed = false;
    return recording.takeEffects();
  }

  dispose(): void {
    this.debugger?.dispose();
    this.guest.dispose();
  }

  endStep(): void {
    // What a debugger does cannot be replayed, so its steps must not move a replay forward.
    this.recording.endStep(this.debugger ? 0 : this.guest.machine.instructions);
  }

  get #keyframeDue(): boolean {
    const { record, newestKeyframe, journalBytes } = this.recording;
    const cpuMs = Math.max(KEYFRAME_AFTER.cpuMs, this.#keyframeMs / KEYFRAME_CPU_SHARE);
    // Sessions that go at one pace must not all be due at one moment.
    const stagger = this.recording.session % (KEYFRAME_AFTER.steps / 2);
    return !this.rewound && (this.#cpuSinceKeyframe > cpuMs ||
      record.seq - newestKeyframe.after > KEYFRAME_AFTER.steps + stagger ||
      record.callEnd - newestKeyframe.firstCall > KEYFRAME_AFTER.calls + stagger ||
      journalBytes > KEYFRAME_AFTER.bytes);
  }

  /** Records what the guest has printed and called, and says how much that was. */
  collect(): { output: number; calls: number } {
    const output = this.debugger?.takeOutput() ?? this.guest.machine.takeOutput();
    const calls = this.guest.buddy.takeCalls();
    this.recording.addOutput(output);
    this.recording.addCalls(calls);
    this.changed ||= calls.length > 0;
    return { output: output.length, calls: calls.length };
  }
}
