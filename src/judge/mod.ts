// What all exercises share: judged calls, findings, workloads, shrinking and points.
export type { Failure } from "../api/mod.ts";
export { CALL_OUT_ADDRESS } from "../machine/mod.ts";
export * from "./bench.ts";
export { type Call, outcomeOfFinding, refusalOf } from "./calls.ts";
export * from "./exercise.ts";
export * from "./fields.ts";
export * from "./findings.ts";
export { Guest, type Returned, type Setting } from "./guest.ts";
export * from "./judge.ts";
export * from "./limits.ts";
export { missingSymbols } from "./needed_symbols.ts";
export { Random } from "./random.ts";
export * from "./recipe.ts";
export * from "./steps.ts";
export { type Circumstances, type Crash, describePlace } from "./crash.ts";
export * from "./released.ts";
export type { Recipe } from "./released.ts";
export * from "./tests/mod.ts";
