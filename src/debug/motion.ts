import type { Machine, Stop } from "../machine/mod.ts";
import type { History } from "./history.ts";
import type { StopPoints } from "./stop_points.ts";

/** Stepping back again and again is quick when a checkpoint lies this close behind. */
const STEP_BACK_MARGIN = 2_000;
/** A branch and its delay slot. */
const LONGEST_STEP = 2;

/** Why the machine came to rest. */
export type Rest =
  | Extract<Stop, { reason: "watchpoint" | "crashed" }>
  | { reason: "breakpoint" | "halted" | "step" | "start_of_history" };

/**
 * A movement through the history, cut into slices so that it can share a thread and be
 * interrupted: it yields the most instructions it wants to run, and is told how that went.
 */
export type Motion<Result = Rest> = Generator<number, Result, Stop>;

interface Hit {
  at: number;
  rest: Rest;
}

/** The four ways gdb moves a machine. */
export class Motions {
  constructor(
    private readonly machine: Machine,
    private readonly history: History,
    private readonly points: StopPoints,
  ) {}

  *continue(): Motion {
    this.points.arm();
    while (true) {
      const rest = restAfter(yield Infinity);
      if (rest) return rest;
    }
  }

  /** A branch and its delay slot are one step, as gdb expects. */
  *step(): Motion {
    this.points.arm({ breakpoints: false });
    this.holdTimer();
    const from = this.history.now;
    while (
      this.history.now === from ||
      (this.machine.inDelaySlot && this.history.now < from + LONGEST_STEP)
    ) {
      const rest = restAfter(yield 1);
      if (rest) return rest;
    }
    return { reason: "step" };
  }

  *reverseStep(): Motion {
    const { history } = this;
    const from = history.now;
    if (from === history.start) return { reason: "start_of_history" };
    yield* this.seek(from - 1);
    if (this.machine.inDelaySlot && history.now > history.start) yield* this.seek(from - 2);
    if (!this.points.watching) return { reason: "step" };
    const target = history.now;
    this.points.arm({ breakpoints: false });
    const hit = yield* this.lastHitBefore(from);
    yield* this.seek(hit?.at ?? target);
    return hit?.rest ?? { reason: "step" };
  }

  /** Replays the stretches between checkpoints, latest first, until one has a hit. */
  *reverseContinue(): Motion {
    const { history } = this;
    for (let end = history.now; end > history.start && !this.points.empty;) {
      history.rewind(end - 1);
      const from = history.now;
      this.points.arm();
      const hit = yield* this.lastHitBefore(end);
      if (hit) {
        yield* this.seek(hit.at);
        return hit.rest;
      }
      end = from;
    }
    history.rewind(history.start);
    return { reason: "start_of_history" };
  }

  /** As on QEMU, the timer's interrupt waits while the machine steps. The past stays as it was. */
  private holdTimer(): void {
    if (this.history.inPast || !this.machine.timerIsDueWithin(LONGEST_STEP)) return;
    this.history.edit(0, () => this.machine.holdInterrupts(LONGEST_STEP));
  }

  private *lastHitBefore(end: number): Motion<Hit | undefined> {
    let hit: Hit | undefined;
    while (this.history.now < end) {
      const rest = restAfter(yield end - this.history.now);
      const { now } = this.history;
      if (rest?.reason === "halted" || rest?.reason === "crashed") break;
      // gdb steps over a watched access itself, so going backwards it must arrive just after it.
      if (rest && now < end) hit = { at: rest.reason === "watchpoint" ? now + 1 : now, rest };
    }
    return hit;
  }

  private *seek(target: number): Motion<void> {
    this.points.disarm();
    this.history.rewind(target);
    if (target - this.history.now > 2 * STEP_BACK_MARGIN) {
      yield* this.lastHitBefore(target - STEP_BACK_MARGIN);
      this.history.checkpoint();
    }
    yield* this.lastHitBefore(target);
  }
}

function restAfter(stop: Stop): Rest | undefined {
  if (stop.reason === "watchpoint" || stop.reason === "crashed") return stop;
  if (stop.reason === "breakpoint" || stop.reason === "halted") return { reason: stop.reason };
}
