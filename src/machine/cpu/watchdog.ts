import type { Crash, Fault } from "../types.ts";
import { ADDRESSED_EXCEPTIONS, Exception, EXCEPTION_NAMES } from "./semantics.ts";
import * as r from "./state.ts";

// Constants of this module, for the reason given in tlb.ts.
const { cpu, LAST_FAULT, REPEATS, times } = r;
const ENTERED_AT = r.ENTERED_AT >> 1;
const RETURNED_AT = r.RETURNED_AT >> 1;

/** So many exceptions in a row with no progress in between make a guest suspect. */
export const SUSPECT_REPEATS = 2048;
const FINGERPRINT_INTERVAL = 2 ** 24;

/** The words of a fault in `cpu`. Its kind is 1 << code, or 0 if there has been none. */
export const FaultWord = { kind: 0, pc: 1, returnAddress: 2, address: 3 } as const;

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

function readFault(record: number): Fault | undefined {
  const kind = cpu[record + FaultWord.kind];
  if (kind === 0) return undefined;
  const fault: Fault = {
    cause: EXCEPTION_NAMES[31 - Math.clz32(kind)],
    pc: cpu[record + FaultWord.pc] >>> 0,
    returnAddress: cpu[record + FaultWord.returnAddress] >>> 0,
  };
  if (kind & ADDRESSED_EXCEPTIONS) fault.address = cpu[record + FaultWord.address] >>> 0;
  return fault;
}

function writeFault(record: number, fault: Fault | undefined): void {
  cpu[record + FaultWord.kind] = fault ? 1 << EXCEPTION_NAMES.indexOf(fault.cause) : 0;
  cpu[record + FaultWord.pc] = fault?.pc ?? 0;
  cpu[record + FaultWord.returnAddress] = fault?.returnAddress ?? 0;
  cpu[record + FaultWord.address] = fault?.address ?? 0;
}

/**
 * Notices an exception that seems to repeat forever: the handler returns straight into the same
 * fault, or faults again inside itself. routines/exceptions.ts counts these in `cpu`, so only the
 * active machine's watchdog may be used. Whether the loop is certain is for verdicts.ts to say.
 */
export class Watchdog {
  #fingerprint: string | undefined;
  #fingerprintAt: number | undefined;

  get state(): WatchdogState {
    return {
      last: readFault(LAST_FAULT),
      entered: readFault(r.ENTERED_FAULT),
      enteredAt: times[ENTERED_AT],
      outermost: readFault(r.OUTERMOST_FAULT),
      stackPointer: cpu[r.FAULT_STACK] >>> 0,
      returnedAt: times[RETURNED_AT],
      repeats: cpu[REPEATS],
      fingerprint: this.#fingerprint,
      fingerprintAt: this.#fingerprintAt,
    };
  }

  set state(state: WatchdogState) {
    writeFault(LAST_FAULT, state.last);
    writeFault(r.ENTERED_FAULT, state.entered);
    writeFault(r.OUTERMOST_FAULT, state.outermost);
    times[ENTERED_AT] = state.enteredAt;
    times[RETURNED_AT] = state.returnedAt;
    cpu[r.FAULT_STACK] = state.stackPointer;
    cpu[REPEATS] = state.repeats;
    this.#fingerprint = state.fingerprint;
    this.#fingerprintAt = state.fingerprintAt;
  }

  get suspicion(): Crash & { kind: "exception_loop" } | undefined {
    if (cpu[REPEATS] < SUSPECT_REPEATS) return undefined;
    const { last: fault, outermost: first } = this.state;
    if (!fault) return undefined;
    return { kind: "exception_loop", fault, ...(first && first.pc !== fault.pc && { first }) };
  }

  reset(): void {
    this.state = { enteredAt: -1, stackPointer: 0, returnedAt: 0, repeats: 0 };
  }

  /** A guest that retries a system call while it watches a device or the clock is only waiting. */
  observedWorld(): void {
    if (cpu[LAST_FAULT] === 1 << Exception.Sys) cpu[REPEATS] = 0;
    this.#fingerprint = undefined;
  }

  /** Called before an interrupt's handler is entered. */
  interrupted(now: number): void {
    const returnedAt = times[RETURNED_AT];
    if (returnedAt >= 0 && returnedAt !== now) cpu[REPEATS] = 0;
    this.observedWorld();
    times[ENTERED_AT] = now;
  }

  /** Called after each exception that the host sees, which a suspect guest's all are. */
  faulted(): void {
    if (cpu[REPEATS] === 0) this.#fingerprint = undefined;
  }

  /** Whether the machine is as it was at the exception before. Most calls only say no. */
  repeatsExactly(now: number, takeFingerprint: () => string): boolean {
    const before = this.#fingerprint;
    this.#fingerprint = undefined;
    if (before !== undefined) return takeFingerprint() === before;
    if (now < (this.#fingerprintAt ?? 0)) return false;
    this.#fingerprint = takeFingerprint();
    this.#fingerprintAt = now + FINGERPRINT_INTERVAL;
    return false;
  }

  /** Time jumps by `ticks`, over repeats of everything that happened after `since`. */
  skipped(since: number, ticks: number): void {
    if (times[ENTERED_AT] > since) times[ENTERED_AT] += ticks;
    if (times[RETURNED_AT] > since) times[RETURNED_AT] += ticks;
  }

  /** The exception whose vector the processor has only just reached, if any. */
  justEntered(now: number): Fault | undefined {
    return times[ENTERED_AT] === now ? readFault(r.ENTERED_FAULT) : undefined;
  }
}
