import type { Core } from "./core.ts";
import * as r from "./cpu/state.ts";
import { cpu } from "./cpu/state.ts";
import { runSlice } from "./slice.ts";

/** A loop that leaves the whole machine exactly as it found it. */
export interface Cycle {
  period: number;
  /** The loop would notice the timer. */
  seesTimer: boolean;
  seesInput: boolean;
}

const before = new Int32Array(r.ARCHITECTURE_WORDS);

function registersRepeat(): boolean {
  if (cpu[r.PC] !== before[r.PC]) return false;
  for (let i = 0; i < before.length; i++) if (cpu[i] !== before[i]) return false;
  return true;
}

/**
 * Steps the machine until the time `end` at most, to prove that it is going round a cycle. The
 * proof compares registers and memory, so a guest that does any work is never mistaken for idle.
 */
export function findCycle(core: Core, end: number): Cycle | undefined {
  const { clock, events, causeReads, emptyPolls } = core;
  const repeats = cpu[r.REPEATS];
  const start = clock.now;
  let enabled = 0;
  before.set(r.architecture);
  core.ram.beginJournal();
  try {
    do {
      if (clock.now >= end) return undefined;
      runSlice(core, clock.now + 1, true);
      if (core.events !== events || core.stop || core.crash || cpu[r.WAITING]) return undefined;
      enabled |= r.enabledInterrupts();
    } while (!registersRepeat());
  } finally {
    core.ram.endJournal();
  }
  if (cpu[r.REPEATS] !== repeats || !core.ram.equalsJournal()) return undefined;
  const watchesCause = core.causeReads !== causeReads && !(cpu[r.CAUSE] & r.TIMER_INTERRUPT);
  return {
    period: clock.now - start,
    seesTimer: watchesCause || (enabled & r.TIMER_INTERRUPT) !== 0,
    seesInput: core.emptyPolls !== emptyPolls,
  };
}
