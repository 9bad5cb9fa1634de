import type { Machine, Stop } from "../machine/mod.ts";
import { History } from "./history.ts";
import type { Scene } from "./recorder.ts";
import { type Motion, NO_TRAP, Search } from "./search.ts";

/** What a slice costs at least, in instructions, so that a run of tiny ones also ends. */
const SLICE_COST = 2_000;

export interface PlaybackOptions {
  /** Takes the guest's console output. Replay never repeats any. */
  output(bytes: Uint8Array): void;
  /** What the machine did before now, from a `Recorder`. It is copied at once. */
  past?: readonly Scene[];
  /** The instructions between snapshots. More make running quicker, and going back slower. */
  checkpointInterval?: number;
}

/**
 * Carries out one motion at a time. From construction until `dispose` it is in charge of the
 * machine, whose owner goes through `run` and `type` here instead of the machine's own.
 */
export class Playback {
  readonly history: History;
  readonly search: Search;
  private motion: Motion<void> | undefined;
  private wanted = 0;

  constructor(private readonly machine: Machine, options: PlaybackOptions) {
    this.history = new History(
      machine,
      (bytes) => options.output(bytes),
      options.past,
      options.checkpointInterval,
    );
    this.search = new Search(machine, this.history);
    this.search.arm(NO_TRAP);
  }

  /** While a motion is under way, keep calling `run`. */
  get running(): boolean {
    return this.motion !== undefined;
  }

  start(motion: Motion<void>): void {
    this.motion = motion;
    this.proceed({ reason: "budget" });
  }

  /** After "idle" or "asleep", wait as for the machine itself. */
  run(budget: number): Stop {
    const { history } = this;
    while (this.motion && budget > 0) {
      const before = history.now;
      const stop = history.advance(Math.min(budget, this.wanted));
      budget -= Math.max(history.now - before, SLICE_COST);
      this.proceed(stop);
      const waits = stop.reason === "idle" || stop.reason === "asleep";
      if (!this.motion) return waits || history.inPast ? { reason: "budget" } : stop;
      if (waits && !history.inPast) return stop;
    }
    return { reason: "budget" };
  }

  /** Gives up the motion, though not between a branch and its delay slot. */
  interrupt(): void {
    this.motion = undefined;
    this.search.arm(NO_TRAP);
    if (this.machine.inDelaySlot) this.history.advance(1);
  }

  /** Hands the machine back: in the present, and without breakpoints or watchpoints. */
  release(): void {
    this.motion = undefined;
    this.search.arm(NO_TRAP);
    this.history.returnToPresent();
  }

  dispose(): void {
    this.release();
    this.history.dispose();
  }

  [Symbol.dispose](): void {
    this.dispose();
  }

  private proceed(stop: Stop): void {
    const { motion } = this;
    // A motion that throws is over.
    this.motion = undefined;
    const next = motion!.next(stop);
    if (next.done) return;
    this.motion = motion;
    this.wanted = next.value;
  }
}
