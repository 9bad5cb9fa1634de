import { z } from "zod";
import { Frame } from "./debug.ts";
import { Count, Diagnostic, Hex, Step, Text, Violation } from "./values.ts";

const Lists = z.tuple([z.array(Hex), z.array(Hex)]);

export const Failure = z.object({
  ...Violation.shape,
  steps: z.array(Step).describe("As a batch after a boot with stopAt=start, these show it."),
  calls: z.array(z.string()).optional().describe("The steps as C spells them: the last 32."),
  expected: Lists.optional().describe(
    "The exercise's two lists, as the last step should leave them.",
  ),
  found: Lists.optional().describe("As it does. Both are absent if it never returned."),
  console: z.string().optional().describe("What the kernel printed up to the failure."),
  test: z.string().optional().describe("The test folder that fails. `?test=` boots it."),
  stack: z.array(Frame).optional().describe(
    "Where that test panicked or crashed, innermost first.",
  ),
}).meta({ id: "Failure" });
export type Failure = z.infer<typeof Failure>;

export const Point = z.object({
  id: Count,
  name: z.string(),
  names: Text,
  score: Count,
  max: Count,
  passed: z.boolean(),
  failure: Failure.optional(),
  blockedBy: z.array(Count).optional().describe("The failed points that this one needs."),
  note: Text.optional(),
}).meta({ id: "Point" });
export type Point = z.infer<typeof Point>;

export const Graded = z.object({
  form: z.enum(["source", "kernel", "built-in"]).describe("`built-in` is our own solution."),
  files: z.array(z.string()),
  sha256: z.string(),
});
export type Graded = z.infer<typeof Graded>;

export const Report = z.object({
  exercise: z.string().optional(),
  graded: Graded.optional().describe("What was graded. A report of format 1 does not say."),
  version: z.string().optional().describe("The sender's name for this state of the code."),
  passedOver: z.array(z.string()).optional().describe(
    "The files that were handed in and not used.",
  ),
  rivals: z.array(z.string()).optional().describe("Those of them that define the functions too."),
  status: z.enum(["graded", "compile_error", "boot_error"]),
  score: Count,
  total: Count,
  points: z.array(Point),
  unscored: z.array(Point).optional().describe("What was judged too, but is no part of the score."),
  diagnostics: z.array(Diagnostic),
  failure: Failure.optional().describe("Why a kernel never got to where the tests start."),
}).meta({ id: "Report" });
export type Report = z.infer<typeof Report>;

export const ListedReport = Report.pick({ status: true, score: true, total: true })
  .extend({ id: Count, createdAt: Count, name: z.string() });
export type ListedReport = z.infer<typeof ListedReport>;
