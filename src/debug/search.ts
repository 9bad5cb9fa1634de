import type { Machine, Stop, Watchpoint } from "../machine/mod.ts";
import type { History } from "./history.ts";

/** Stepping back again and again is quick when a checkpoint lies this close behind. */
const STEP_BACK_MARGIN = 2_000;
/** A search of the past looks this far back first, and then ever further. */
const FIRST_SPAN = 1_500;
const SPAN_GROWTH = 16;

/**
 * A movement through the history, cut into slices so that it can share a thread and be
 * interrupted: it yields the most instructions it wants to run, and is told how that went.
 */
export type Motion<Result> = Generator<number, Result, Stop>;

export type Hit = Extract<Stop, { reason: "watchpoint" }> | { reason: "breakpoint" };
export type End = Extract<Stop, { reason: "crashed" }> | { reason: "halted" };

/** Where to stop, and what such a stop means. One that means nothing is passed. */
export interface Trap<Found> {
  breakpoints?: Iterable<number>;
  watchpoints?: readonly Watchpoint[];
  /** Gives up when the machine waits for a key, or for ever. */
  untilIdle?: boolean;
  test(hit: Hit): Found | undefined;
}

export interface Outcome<Found> {
  found?: Found;
  end?: End;
  idle?: boolean;
}

export const NO_TRAP: Trap<never> = { test: () => undefined };

/** Finds moments in a machine's past and future. */
export class Search {
  private watching = true;

  constructor(private readonly machine: Machine, readonly history: History) {}

  /** Runs until the trap finds something, the machine ends, or the time is `until`. */
  *next<Found>(trap: Trap<Found>, until: number = Infinity): Motion<Outcome<Found>> {
    this.arm(trap);
    return yield* this.resume(trap, until);
  }

  /** The latest time before `before` at which the trap finds something. Leaves the machine anywhere. */
  *last<Found>(
    trap: Trap<Found>,
    before: number = this.history.now,
    earliest: number = this.history.start,
  ): Motion<{ at: number; found: Found } | undefined> {
    const { history } = this;
    for (let span = FIRST_SPAN; before > earliest; span *= SPAN_GROWTH) {
      const from = Math.max(before - span, history.checkpointBefore(before - 1), earliest);
      yield* this.seek(from);
      this.arm(trap);
      let latest;
      for (let found; (found = (yield* this.resume(trap, before)).found) !== undefined;) {
        latest = { at: history.now, found };
      }
      if (latest) return latest;
      before = from;
    }
  }

  *seek(target: number): Motion<void> {
    const { history } = this;
    this.arm(NO_TRAP);
    history.rewind(target);
    if (target - history.now > 2 * STEP_BACK_MARGIN) {
      yield* this.resume(NO_TRAP, target - STEP_BACK_MARGIN);
      history.checkpoint();
    }
    yield* this.resume(NO_TRAP, target);
  }

  /** By one instruction, or by a branch and its delay slot. False at the start of the history. */
  *stepBack(): Motion<boolean> {
    const { history } = this;
    if (history.now === history.start) return false;
    yield* this.seek(history.now - 1);
    if (this.machine.inDelaySlot && history.now > history.start) yield* this.seek(history.now - 1);
    return true;
  }

  arm({ breakpoints = [], watchpoints = [] }: Trap<unknown>): void {
    this.machine.setBreakpoints(breakpoints);
    // Setting watchpoints costs the machine all its cached translations.
    if (this.watching || watchpoints.length > 0) this.machine.setWatchpoints(watchpoints);
    this.watching = watchpoints.length > 0;
  }

  private *resume<Found>(trap: Trap<Found>, until: number): Motion<Outcome<Found>> {
    while (this.history.now < until) {
      const stop = yield until - this.history.now;
      if (stop.reason === "halted" || stop.reason === "crashed") return { end: stop as End };
      if (stop.reason === "idle" && trap.untilIdle) return { idle: true };
      if (stop.reason !== "breakpoint" && stop.reason !== "watchpoint") continue;
      const found = trap.test(stop as Hit);
      if (found !== undefined) return { found };
    }
    return {};
  }
}
