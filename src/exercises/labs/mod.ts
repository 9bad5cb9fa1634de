// What the four labs share: contracts, the calls that are held to them, and the blame.
export * from "./calls.ts";
export { copyCheck } from "./contracts/fork.ts";
export { misplacedVector, wrongClock } from "./contracts/exceptions.ts";
export { CONTRACTS } from "./contracts/mod.ts";
export { NODE } from "./contracts/pages.ts";
export { turnCheck, turnIsOver } from "./contracts/scheduling.ts";
export { BUFFER_BYTES, layoutCheck } from "./contracts/start.ts";
export { syscallCount, wrongArguments } from "./contracts/syscall_path.ts";
export { staleEntry } from "./contracts/tlb.ts";
export * as field from "./fields.ts";
export { PERMISSIONS, text } from "./fields.ts";
export { type Contract, differs, type Flaw, flaw, showResult, wrongResult } from "./flaws.ts";
export { CONVERSION, formatted } from "./format.ts";
export { Image } from "./image.ts";
export { Kernel } from "./kernel.ts";
export { defineLab, labOperation } from "./lab.ts";
export * from "./numbers.ts";
export * from "./setup.ts";
