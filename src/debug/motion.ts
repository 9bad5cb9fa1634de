import type { Machine } from "../machine/mod.ts";
import type { End, Hit, Motion, Search, Trap } from "./search.ts";
import type { StopPoints } from "./stop_points.ts";

/** A branch and its delay slot. */
const LONGEST_STEP = 2;

/** Why the machine came to rest. */
export type Rest = Hit | End | { reason: "step" | "start_of_history" };

/** The four ways gdb moves a machine. */
export class Motions {
  constructor(
    private readonly machine: Machine,
    private readonly search: Search,
    private readonly points: StopPoints,
  ) {}

  *continue(): Motion<Rest> {
    const { found, end } = yield* this.search.next(this.points.trap());
    return found ?? end!;
  }

  /** A branch and its delay slot are one step, as gdb expects. */
  *step(): Motion<Rest> {
    const { search, search: { history } } = this;
    this.holdTimer();
    const from = history.now;
    do {
      const { found, end } = yield* search.next(
        this.points.trap({ breakpoints: false }),
        history.now + 1,
      );
      if (found ?? end) return found ?? end!;
    } while (this.machine.inDelaySlot && history.now < from + LONGEST_STEP);
    return { reason: "step" };
  }

  *reverseStep(): Motion<Rest> {
    const { search, search: { history } } = this;
    const from = history.now;
    if (!(yield* search.stepBack())) return { reason: "start_of_history" };
    if (!this.points.watching) return { reason: "step" };
    return (yield* this.backTo(this.points.trap({ breakpoints: false }), from, history.now)) ??
      { reason: "step" };
  }

  *reverseContinue(): Motion<Rest> {
    const { now, start } = this.search.history;
    return (yield* this.backTo(this.points.trap(), this.points.empty ? start : now, start)) ??
      { reason: "start_of_history" };
  }

  /** Goes to the last hit between two times, or else to the earlier time. */
  private *backTo(trap: Trap<Hit>, from: number, earliest: number): Motion<Hit | undefined> {
    const hit = yield* this.search.last(trap, from, earliest);
    // gdb steps over a watched access itself, so going backwards it must arrive just after it.
    yield* this.search.seek(hit ? hit.at + Number(hit.found.reason === "watchpoint") : earliest);
    return hit?.found;
  }

  /** As on QEMU, the timer's interrupt waits while the machine steps. The past stays as it was. */
  private holdTimer(): void {
    const { history } = this.search;
    if (history.inPast || !this.machine.timerIsDueWithin(LONGEST_STEP)) return;
    history.edit(0, () => this.machine.holdInterrupts(LONGEST_STEP));
  }
}
