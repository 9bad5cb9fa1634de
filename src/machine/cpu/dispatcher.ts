/** The generated functions that choose between the interpreter and compiled code. */
import { HEAT } from "../memory/arena.ts";
import { FETCH } from "../memory/soft_tlb.ts";
import { busRoutines } from "../routines/bus.ts";
import { ROUTINES, routines, type Service, SERVICES, tailCall } from "../routines/calls.ts";
import { exceptionRoutines } from "../routines/exceptions.ts";
import { softTlbRoutines } from "../routines/soft_tlb.ts";
import { systemRoutines } from "../routines/system.ts";
import { tlbRoutines } from "../routines/tlb.ts";
import { brIf, type Code, loop, newLabel, rarely, when } from "../wasm/code.ts";
import { type HostFunction, instantiate, ModuleWriter, type WasmFunction } from "../wasm/module.ts";
import * as w from "../wasm/ops.ts";
import { get, i32, set, tee } from "../wasm/ops.ts";
import { BUDGET_LEFT, continueIn, counterOffset, DEPTH, environment } from "./generated.ts";
import { RETURN, RETURN_AND_UNWIND, setState, Slot, slotAddress, state } from "./generated.ts";
import { interpreterFunction, systemInstruction, Until } from "./interpreter.ts";
import { callOut, SPARE_LOCALS, translation } from "./operands.ts";
import { DELAY, HOT, PC, TABLES, UNWIND } from "./state.ts";

export type HostServices = Record<Service, HostFunction>;

/** Both run until the budget is used up, and return 0. */
export interface Engines {
  interpret(budget: number): number;
  runCompiled(budget: number): number;
}

const [SLOT_ADDRESS, SLOT, COUNTER, VISITS] = SPARE_LOCALS;

const interpret = (until: number): Code =>
  tailCall("interpret", get(BUDGET_LEFT), get(DEPTH), i32(until));

/** Enters compiled code at PC if there is any; counts the visit and interprets if not. */
function enter(careful: boolean): Code {
  const enterIfBound = when(tee(SLOT, w.load(2, get(SLOT_ADDRESS))), continueIn(get(SLOT)));
  return when(w.le(get(BUDGET_LEFT), i32(0)), RETURN) +
    when(w.eqz(translation(FETCH, state(PC), 4)), callOut("fetch", state(PC))) +
    set(SLOT_ADDRESS, w.add(slotAddress(state(TABLES), state(PC)), i32(careful ? 2 : 0))) +
    when(w.ltu(get(SLOT_ADDRESS), i32(0x1000)), interpret(Until.compiled)) +
    rarely(state(UNWIND), RETURN_AND_UNWIND) +
    enterIfBound +
    set(COUNTER, counterOffset(get(SLOT_ADDRESS))) +
    w.store(2, get(COUNTER), HEAT, tee(VISITS, w.add(w.load(2, get(COUNTER), HEAT), i32(1)))) +
    rarely(
      w.geu(get(VISITS), state(HOT)),
      w.store(2, get(COUNTER), HEAT, i32(0)) + callOut("compile", get(SLOT_ADDRESS)) + enterIfBound,
    ) +
    interpret(Until.compiled);
}

function drive(step: Code): Code {
  const again = newLabel();
  const budget = w.xor(tee(BUDGET_LEFT, step), w.sar(get(BUDGET_LEFT), i32(31)));
  return loop(again, setState(UNWIND, i32(0)) + brIf(tee(BUDGET_LEFT, budget), again)) + i32(0);
}

export function encodeEngines(services: HostServices): Uint8Array<ArrayBuffer> {
  const define = (name: string, body: Code): WasmFunction => ({ name, parameters: 2, body });
  const first = w.select(
    state(DELAY),
    i32(Slot.block),
    w.load(2, slotAddress(state(TABLES), state(PC))),
  );
  const imports = Object.fromEntries(SERVICES.map((name) => [name, services[name]]));
  const definitions = {
    interpret: interpreterFunction(),
    ...softTlbRoutines(),
    ...tlbRoutines(),
    ...exceptionRoutines(),
    ...busRoutines(),
    ...systemRoutines(),
  };
  return new ModuleWriter(environment, imports).encode([
    ...ROUTINES.map((name) => ({ name, ...definitions[name]! })),
    define("cold", enter(false)),
    define("careful", enter(true)),
    define("block", interpret(Until.compiled)),
    define("instruction", systemInstruction()),
    define("finish", interpret(Until.budgetEnds)),
    define("runInterpreted", drive(w.callSlot(i32(Slot.finish), get(BUDGET_LEFT), i32(0)))),
    define("runCompiled", drive(w.callSlot(first, get(BUDGET_LEFT), i32(0)))),
  ]);
}

export function createEngines(module: WebAssembly.Module, services: HostServices): Engines {
  const exports = instantiate(module, environment, services);
  for (const name of ["cold", "careful", "block", "instruction", "finish"] as const) {
    environment.table.set(Slot[name], exports[name]);
  }
  for (const name of ROUTINES) routines[name] = exports[name];
  return { interpret: exports.runInterpreted, runCompiled: exports.runCompiled };
}
