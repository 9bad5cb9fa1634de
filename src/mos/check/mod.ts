// The kernel check: MOS's invariants, and the instruction that broke one.
export type { ChecksOff } from "./auditor.ts";
export type { Culprit } from "./blame.ts";
export { CHECK_RULES, type CheckRule } from "./breach.ts";
export type { CheckFinding, CheckListener } from "./inspector.ts";
export { checkKernel } from "./present.ts";
export { KernelWatch } from "./watch.ts";
