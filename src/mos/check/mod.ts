// The kernel check: MOS's invariants, and the instruction that broke one.
export type { ChecksOff } from "./invariants.ts";
export type { Culprit } from "./blame.ts";
export { CHECK_RULES, type CheckRule } from "./rules.ts";
export type { CheckFinding, CheckListener } from "./kernel_check.ts";
export { checkKernel } from "./present.ts";
export { KernelWatch } from "./watch.ts";
