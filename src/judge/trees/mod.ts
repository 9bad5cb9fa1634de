// Exercises on a whole tree: calls that are held to contracts, and the blame for a failure.
export { EXCEPTION_NAMES } from "../../machine/mod.ts";
export { lacking } from "../guest.ts";
export { blanksUpTo } from "./blanks.ts";
export { type CallOptions, hold, judgeCall, outWord, park, setTimer, setUp } from "./calls.ts";
export * from "./checks.ts";
export * from "./exercise.ts";
export * as field from "./fields.ts";
export { PERMISSIONS, text } from "./fields.ts";
export * from "./format.ts";
export { Image } from "./image.ts";
export * from "./kernel.ts";
export { misplacedVector, unloadable } from "./layout.ts";
export * from "./numbers.ts";
export { restingProgram } from "./recipe.ts";
export * from "./setup.ts";
export * from "./user_mode.ts";
export { Tool } from "./tools.ts";
