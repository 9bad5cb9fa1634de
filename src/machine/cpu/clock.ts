import * as r from "./state.ts";

// Constants of this module, for the reason given in tlb.ts.
const { BUDGET, CAUSE, COMPARE, COUNT, cpu, SLICE_END, TIMER_INTERRUPT, times } = r;

/** QEMU's Count follows the host's clock, and on a current PC that comes to 8 or more. */
const INSTRUCTIONS_PER_TICK = 8;
/** Sleeping guests are woken at the rate of QEMU's Count, which is half of Malta's 320 MHz. */
const TICKS_PER_MILLISECOND = 160_000;

const MAX_SLICE = 2 ** 30;
const COUNT_PERIOD = 2 ** 32;

/** A machine's time, measured in instructions, and the Count/Compare timer on it. */
export class Clock {
  instructionsPerTick = INSTRUCTIONS_PER_TICK;
  timerAt = COUNT_PERIOD * INSTRUCTIONS_PER_TICK;
  /** Interrupts stay pending before this time. */
  heldUntil = 0;
  /** Times to come, in rising order, at which Count jumps to Compare. */
  forcedTicks: readonly number[] = [];
  /** The time at which the engine's budget reaches zero; outside a slice, the present. */
  sliceEnd = 0;
  #runEnd = 0;

  /** Only the active machine can be inside a slice, and only then is the budget not zero. */
  get now(): number {
    return this.sliceEnd - cpu[BUDGET];
  }

  get count(): number {
    return (this.#ticks + cpu[COUNT]) | 0;
  }

  get millisecondsToTimer(): number {
    return (this.timerAt - this.now) / this.instructionsPerTick / TICKS_PER_MILLISECOND;
  }

  get #ticks(): number {
    return Math.floor(this.now / this.instructionsPerTick);
  }

  setCount(value: number): void {
    cpu[COUNT] = value - this.#ticks;
    this.#scheduleTimer();
  }

  setCompare(value: number): void {
    cpu[COMPARE] = value;
    cpu[CAUSE] &= ~TIMER_INTERRUPT;
    this.#scheduleTimer();
  }

  /** Returns the budget for a slice that ends at `end` or at the timer, whichever is first. */
  beginSlice(end: number): number {
    this.#runEnd = Math.min(end, this.now + MAX_SLICE);
    this.#aimAt(Math.min(this.#runEnd, this.timerAt));
    return cpu[BUDGET];
  }

  /** Ends the slice after `instructions` more, counting the one in progress. */
  endSliceAfter(instructions: number): void {
    this.#runEnd = Math.min(this.#runEnd, this.now + instructions);
    this.#aimAt(Math.min(this.#runEnd, this.sliceEnd));
  }

  forceTicks(times: readonly number[]): void {
    const coming = [...this.forcedTicks, ...times].filter((at) => at >= this.now);
    this.forcedTicks = [...new Set(coming)].sort((a, b) => a - b);
    this.timerAt = Math.min(this.timerAt, this.forcedTicks[0] ?? Infinity);
  }

  fireTimerIfDue(): void {
    if (this.now !== this.timerAt) return;
    cpu[CAUSE] |= TIMER_INTERRUPT;
    if (this.forcedTicks[0] === this.now) {
      this.forcedTicks = this.forcedTicks.slice(1);
      return this.setCount(cpu[COMPARE]);
    }
    const wrapsAt = this.timerAt + COUNT_PERIOD * this.instructionsPerTick;
    this.timerAt = Math.min(wrapsAt, this.forcedTicks[0] ?? Infinity);
  }

  #scheduleTimer(): void {
    const ticksLeft = (cpu[COMPARE] - this.count) >>> 0 || COUNT_PERIOD;
    const dueAt = (this.#ticks + ticksLeft) * this.instructionsPerTick;
    this.timerAt = Math.min(dueAt, this.forcedTicks[0] ?? Infinity);
    if (cpu[BUDGET] > 0) this.#aimAt(Math.min(this.#runEnd, this.timerAt));
  }

  #aimAt(end: number): void {
    cpu[BUDGET] = end - this.now;
    times[SLICE_END >> 1] = this.sliceEnd = end;
  }
}
