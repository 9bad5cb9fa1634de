/**
 * A trap-heavy guest takes a million exceptions a second, so address translation, the TLB and
 * exceptions are Wasm routines in the interpreter's module. Both engines and the host call these.
 */
import type { Code } from "../wasm/code.ts";
import type { HostFunction, WasmFunction } from "../wasm/module.ts";
import * as w from "../wasm/ops.ts";

/** What the routines ask the host for. */
export const SERVICES = [
  "hostFetch",
  "hostLoad",
  "hostStore",
  "hostRaise",
  "hostSystem",
  "endSlice",
  "compile",
] as const;

/** In the module's order. */
export const ROUTINES = [
  "interpret",
  "fillMapped",
  "forgetEntries",
  "findEntry",
  "physicalPage",
  "setEntryHi",
  "writeEntry",
  "nextRandomIndex",
  "enterHandler",
  "takeException",
  "raise",
  "translate",
  "link",
  "fetch",
  "load",
  "store",
  "system",
] as const;

export type Service = typeof SERVICES[number];
export type Routine = typeof ROUTINES[number];
export type Callee = Service | Routine;

/** A routine without its name, which is its key in a `Routines`. */
export type Definition = Omit<WasmFunction, "name">;
export type Routines = Partial<Record<Routine, Definition>>;

/** The host's way in. It is filled before the thread's first machine is made. */
export const routines = {} as Record<Routine, HostFunction>;

const indexOf = (name: Callee): number => [...SERVICES, ...ROUTINES].indexOf(name);

export const call = (name: Callee, ...args: Code[]): Code => w.call(indexOf(name), ...args);
export const tailCall = (name: Callee, ...args: Code[]): Code => w.tailCall(indexOf(name), ...args);
/** A call whose result is not wanted. */
export const run = (name: Callee, ...args: Code[]): Code => w.drop(call(name, ...args));

export const DONE: Code = w.ret(w.i32(0));

/** `body` gets the values of its parameters, and must end by returning. */
export function routine(body: (...parameters: Code[]) => Code): Definition {
  const parameters = Array.from({ length: body.length }, (_, index) => w.get(index));
  return { parameters: body.length, body: body(...parameters) + w.UNREACHABLE };
}

/** Locals for a routine's own use, above any parameter. */
export const LOCALS = [8, 9, 10, 11] as const;
