import type { Crash, Fault } from "../types.ts";

/** So many exceptions in a row with no progress in between make a guest suspect. */
const SUSPECT_REPEATS = 2048;
const FINGERPRINT_INTERVAL = 2 ** 24;

export interface WatchdogState {
  /** The last exception other than an interrupt. */
  last?: Fault;
  /** The last exception or interrupt, and the time at which its handler was entered. */
  entered?: Fault;
  enteredAt: number;
  /** The last exception or interrupt taken outside any handler. */
  outermost?: Fault;
  stackPointer: number;
  /** The time just after the last `eret`, or -1 if a handler has been entered since. */
  returnedAt: number;
  repeats: number;
  /** The machine's fingerprint at the last exception, while nothing outside it has been seen. */
  fingerprint?: string;
  /** Fingerprints are dear, so no new one is taken before this time. */
  fingerprintAt?: number;
}

/**
 * Notices an exception that seems to repeat forever: the handler returns straight into the same
 * fault, or faults again inside itself. Whether that is certain is for verdicts.ts to say.
 */
export class Watchdog {
  state: WatchdogState = {
    last: undefined,
    entered: undefined,
    enteredAt: -1,
    outermost: undefined,
    stackPointer: 0,
    returnedAt: 0,
    repeats: 0,
  };

  get suspicion(): Crash & { kind: "exception_loop" } | undefined {
    const { repeats, last: fault, outermost: first } = this.state;
    if (repeats < SUSPECT_REPEATS || !fault) return undefined;
    return { kind: "exception_loop", fault, ...(first && first.pc !== fault.pc && { first }) };
  }

  returned(now: number): void {
    this.state.returnedAt = now;
  }

  /** A guest that retries a system call while it watches a device or the clock is only waiting. */
  observedWorld(): void {
    if (this.state.last?.cause === "Sys") this.state.repeats = 0;
    this.state.fingerprint = undefined;
  }

  interrupted(interrupt: Fault, now: number): void {
    const { returnedAt } = this.state;
    if (returnedAt >= 0 && returnedAt !== now) this.state.repeats = 0;
    this.observedWorld();
    this.#enter(interrupt, now);
  }

  /** `now` is the time of the faulting instruction. */
  faulted(fault: Fault, now: number, stackPointer: number, inHandler: boolean): void {
    const { state } = this;
    const { last } = state;
    // After an interrupt, it may be another process that is just as stuck.
    const again = state.entered?.cause === "Int" ||
      last?.pc === fault.pc && last.address === fault.address;
    const stuck = state.returnedAt < 0
      ? inHandler || stackPointer < state.stackPointer
      : state.returnedAt === now && again;
    state.repeats = stuck ? state.repeats + 1 : 0;
    if (!stuck) state.fingerprint = undefined;
    state.last = fault;
    state.stackPointer = stackPointer;
    this.#enter(fault, now + 1);
  }

  /** Whether the machine is as it was at the exception before. Most calls only say no. */
  repeatsExactly(now: number, takeFingerprint: () => string): boolean {
    const { state } = this;
    const before = state.fingerprint;
    state.fingerprint = undefined;
    if (before !== undefined) return takeFingerprint() === before;
    if (now < (state.fingerprintAt ?? 0)) return false;
    state.fingerprint = takeFingerprint();
    state.fingerprintAt = now + FINGERPRINT_INTERVAL;
    return false;
  }

  /** Time jumps by `ticks`, over repeats of everything that happened after `since`. */
  skipped(since: number, ticks: number): void {
    if (this.state.enteredAt > since) this.state.enteredAt += ticks;
    if (this.state.returnedAt > since) this.state.returnedAt += ticks;
  }

  /** The exception whose vector the processor has only just reached, if any. */
  justEntered(now: number): Fault | undefined {
    return this.state.enteredAt === now ? this.state.entered : undefined;
  }

  #enter(fault: Fault, at: number): void {
    const { state } = this;
    if (state.returnedAt >= 0) state.outermost = fault;
    state.entered = fault;
    state.enteredAt = at;
    state.returnedAt = -1;
  }
}
