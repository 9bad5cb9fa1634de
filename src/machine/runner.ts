import { type Core, FIRST_POLL_LIMIT } from "./core.ts";
import { cpu, enabledInterrupts, TIMER_INTERRUPT, WAITING } from "./cpu/state.ts";
import { findCycle } from "./idle.ts";
import { deliverInterrupts, runSlice } from "./slice.ts";
import type { Stop } from "./types.ts";

// A failed search for a cycle makes the next one wait twice as long, up to these limits.
const MAX_POLL_LIMIT = 1 << 14;
const FIRST_SPIN_INTERVAL = 1 << 21;
const MAX_SPIN_INTERVAL = 1 << 27;

/** A guest that has slept is likely to be back in its loop once the timer's handler has run. */
const SPIN_INTERVAL_AFTER_SLEEP = 1 << 11;

/** The longest cycles looked for: a poll may go through a system call, a bare spin is short. */
const MAX_POLL_PERIOD = 4096;
const MAX_SPIN_PERIOD = 1024;
/** A search steps, which is slow, so it is kept to this share of the interval before it. */
const SPIN_SEARCH_SHARE = 2 ** -15;

/** Runs a machine, and notices when it only waits. Nothing here changes what the guest computes. */
export class Runner {
  #spinInterval = FIRST_SPIN_INTERVAL;
  #spinProbeAt = FIRST_SPIN_INTERVAL;
  /** The period of the last cycle that the machine slept in. */
  #lastPeriod = 0;
  /** The cycle that the machine is known to repeat until the timer fires. */
  #sleep: { period: number; hostWrites: number } | undefined;

  constructor(private readonly core: Core) {}

  /** Call when something outside the guest has changed the machine. */
  disturb(): void {
    this.#sleep = undefined;
    this.#spinInterval = FIRST_SPIN_INTERVAL;
    this.#spinProbeAt = this.core.clock.sliceEnd + FIRST_SPIN_INTERVAL;
    this.core.pollLimit = FIRST_POLL_LIMIT;
    this.core.changed();
  }

  run(budget: number): Stop {
    const { core } = this;
    const end = core.clock.now + Math.floor(budget);
    core.stop = undefined;
    deliverInterrupts(core);
    for (;;) {
      if (core.halted) return { reason: "halted" };
      if (core.crash) return { reason: "crashed", crash: core.crash };
      if (core.stop) return core.stop;
      if (!(core.clock.now < end)) return { reason: "budget" };
      const stop = this.#advance(end);
      if (stop) return stop;
    }
  }

  #advance(end: number): Stop | undefined {
    const { core } = this;
    const { now, heldUntil } = core.clock;
    if (now < heldUntil && !cpu[WAITING]) return void runSlice(core, Math.min(end, heldUntil));
    if (this.#sleep) return void this.#skipAhead(end);
    if (cpu[WAITING]) {
      if (enabledInterrupts() & TIMER_INTERRUPT) return this.#fallAsleep(1);
      return { reason: "idle", waitingFor: "nothing" };
    }
    if (core.emptyPolls >= core.probeAtPolls) return this.#probe(end, MAX_POLL_PERIOD);
    if (core.spinsInPlace) {
      core.spinsInPlace = false;
      return this.#probe(end, 2);
    }
    if (core.clock.now >= this.#spinProbeAt) {
      const longest = Math.max(this.#lastPeriod, Math.ceil(this.#spinInterval * SPIN_SEARCH_SHARE));
      return this.#probe(end, Math.min(longest, MAX_SPIN_PERIOD));
    }
    runSlice(core, Math.min(end, this.#spinProbeAt));
    return undefined;
  }

  #probe(end: number, longest: number): Stop | undefined {
    const { core } = this;
    const cycle = findCycle(core, Math.min(end, core.clock.now + longest));
    if (!cycle) {
      if (longest === MAX_POLL_PERIOD) {
        core.pollLimit = Math.min(2 * core.pollLimit, MAX_POLL_LIMIT);
        core.probeAtPolls = core.emptyPolls + core.pollLimit;
      } else {
        this.#spinProbeAt = core.clock.now + this.#spinInterval;
        this.#spinInterval = Math.min(2 * this.#spinInterval, MAX_SPIN_INTERVAL);
      }
      return undefined;
    }
    core.pollLimit = FIRST_POLL_LIMIT;
    core.probeAtPolls = core.emptyPolls + FIRST_POLL_LIMIT;
    if (cycle.seesTimer) return this.#fallAsleep(cycle.period, cycle.seesInput);
    return { reason: "idle", waitingFor: cycle.seesInput ? "input" : "nothing" };
  }

  #fallAsleep(period: number, polling?: boolean): Stop | undefined {
    const { clock, ram } = this.core;
    this.#lastPeriod = period;
    this.#spinInterval = SPIN_INTERVAL_AFTER_SLEEP;
    this.#spinProbeAt = clock.timerAt + SPIN_INTERVAL_AFTER_SLEEP;
    this.#sleep = { period, hostWrites: ram.hostWrites };
    return { reason: "asleep", milliseconds: clock.millisecondsToTimer, polling };
  }

  /** Whole rounds of a cycle change nothing but the time, so they need not be run. */
  #skipAhead(end: number): void {
    const { core } = this;
    const { clock } = core;
    const { period, hostWrites } = this.#sleep!;
    const wakeAt = Math.min(end, clock.timerAt);
    const rounds = hostWrites === core.ram.hostWrites
      ? Math.floor((wakeAt - clock.now) / period)
      : 0;
    if (rounds === 0 || wakeAt === clock.timerAt) this.#sleep = undefined;
    core.watchdog.skipped(clock.now - period, rounds * period);
    clock.sliceEnd += rounds * period;
    deliverInterrupts(core);
    if (rounds === 0 && hostWrites !== core.ram.hostWrites) return;
    // What is left is less than one round.
    const { events } = core;
    while (clock.now < wakeAt && core.events === events && !core.stop && !cpu[WAITING]) {
      runSlice(core, wakeAt, true);
    }
    if (this.#sleep) this.#sleep.hostWrites = core.ram.hostWrites;
  }
}
