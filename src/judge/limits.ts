export { UNSET_WORD } from "../machine/mod.ts";

/** The instructions after which a call is hung. It allows one that looks up every page at -O0. */
export const CALL_BUDGET = 160_000_000;

/** Work is counted in instructions and calls, not seconds, so that a grade is repeatable. */
export const GRADER_LIMITS = {
  /** From reset until the exercise's `init` returns. */
  bootInstructions: CALL_BUDGET,
  /** For all the calls of one test point. */
  pointInstructions: 10_000_000_000,
  /** For each stage of making one failure shorter. */
  shrinkInstructions: 200_000_000,
  shrinkCalls: 100_000,
  searchCalls: 46_000,
  /** The longest sequence that is sought among all possible ones. */
  searchedSteps: 8,
  /** No workload is longer, so a failure always fits in one batch. */
  steps: 25_000,
  /** Once a grade has printed this much, its printk returns at once. */
  printedBytes: 64 << 10,
  /** For one run of a test folder. The course's longest takes 835 million. */
  testInstructions: 2_000_000_000,
  testPrintedBytes: 4 << 20,
  /** So much of a failed test runs again under the kernel check. */
  checkedInstructions: 500_000_000,
  /** A test that has shown all its lines ends when it has printed nothing for this long. */
  quietInstructions: 200_000_000,
  /** Past this, a grade gives way to those that wait, and starts again beside them. */
  quickInstructions: 500_000_000,
  /** The counts above end a grade long before this. It is for a worker that has stopped answering. */
  seconds: 600,
} as const;
