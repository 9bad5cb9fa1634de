/** Runs the active machine on an engine, and serves the engine's requests. */
import { active, type Core } from "./core.ts";
import { createEngines, encodeEngines, type Engines, type HostServices } from "./cpu/dispatcher.ts";
import { interruptIsDue, raise, takeInterrupt } from "./cpu/exceptions.ts";
import { BUDGET, cpu, REPORTS_EXCEPTIONS, WAITING, WATCHES_MAPPED } from "./cpu/state.ts";
import { executeSystem } from "./cpu/system.ts";
import { bindRegion } from "./jit/cache.ts";
import { load, store } from "./memory/bus.ts";
import { closePort } from "./memory/data_port.ts";
import { fetch } from "./memory/fetch.ts";

const services: HostServices = {
  hostFetch: (pc) => fetch(active!, pc),
  hostLoad: (address, page, width) => load(active!, address, page, width),
  hostStore: (address, page, width, value, mask) => {
    store(active!, address, page, width, value, mask);
    return 0;
  },
  hostRaise: (code, address, vector) => (raise(active!, code, address, vector), 0),
  hostSystem: (word) => (executeSystem(active!, word), 0),
  endSlice: () => (active!.clock.endSliceAfter(0), 0),
  compile: (slotAddress) => (bindRegion(active!, slotAddress), 0),
};

let engines: Engines | undefined;

/** The generated interpreter. Making it takes longer than many a guest runs, so it may be kept. */
export function engineCode(): Uint8Array<ArrayBuffer> {
  return encodeEngines(services);
}

/** Takes what `engineCode` gave for these very sources, before any machine is made. */
export function useEngineCode(code: Uint8Array<ArrayBuffer>): void {
  engines = createEngines(new WebAssembly.Module(code), services);
}

/** Call before a machine is made: even its registers and TLB are set through the routines. */
export function loadEngines(): void {
  if (!engines) useEngineCode(engineCode());
}

/** Runs until the time `end`, or less if the timer fires or something stops the machine. */
export function runSlice(core: Core, end: number, interpret = core.engine === "interpreter"): void {
  cpu[REPORTS_EXCEPTIONS] = Number(core.call !== undefined || core.onException !== undefined);
  cpu[WATCHES_MAPPED] = Number(core.debug.watchesMapped);
  const budget = core.clock.beginSlice(end);
  try {
    if (interpret) engines!.interpret(budget);
    else engines!.runCompiled(budget);
    cpu[BUDGET] = 0;
  } finally {
    closePort();
    // If the host ran out of frames, the instruction has not happened and can be tried again.
    core.clock.endSliceAfter(0);
  }
  deliverInterrupts(core);
}

/** Runs after every slice, so that the state at a given time does not depend on the slicing. */
export function deliverInterrupts(core: Core): void {
  if (core.call || core.halted || core.crash) return;
  core.clock.fireTimerIfDue();
  const held = core.clock.now < core.clock.heldUntil && !cpu[WAITING];
  if (interruptIsDue() && !held) takeInterrupt(core);
}
