import { z } from "zod";
import { Count, Hex, Text } from "./values.ts";

export const Frame = z.object({
  function: z.string(),
  file: z.string().optional(),
  line: Count.optional(),
  directory: z.string().optional().describe(
    "Where a kernel that was built elsewhere had `file` compiled.",
  ),
  address: Hex,
  program: z.string().optional().describe("The user program that it belongs to."),
  inlined: z.boolean().optional(),
  interrupted: z.boolean().optional()
    .describe("An exception took it, and the frames before it are the handler's."),
}).meta({ id: "Frame" });
export type Frame = z.infer<typeof Frame>;

export const Variable = z.object({
  name: z.string(),
  type: z.string(),
  value: z.string(),
  expression: z.string().describe("Names it in further requests, at the same stop and frame."),
  address: Hex.optional().describe("Where it is, unless it is in a register or nowhere."),
  size: Count.optional(),
  expandable: z.boolean(),
}).meta({ id: "Variable" });
export type Variable = z.infer<typeof Variable>;

export const ResolvedBreakpoint = z.object({
  breakpoint: z.string(),
  locations: z.array(Frame).describe("None if no code is there."),
});
export type ResolvedBreakpoint = z.infer<typeof ResolvedBreakpoint>;

export const DebugStop = z.object({
  reason: z.string().describe(
    'Such as "breakpoint" or "step"; "running" if it has not stopped. A step also ends with ' +
      '"panicked" at a call of panic, "switched" where another env goes on, "end_of_call" where ' +
      "the judge's call ends, and \"between_calls\" where a tree's kernel waits for the next. " +
      '"not_written" means that last-write found no store.',
  ),
  instructions: Count,
  inPast: z.boolean().describe("Whether the machine has already been further than this."),
  frames: z.array(Frame.extend({ variables: z.array(Variable) })).describe("Innermost first."),
  returned: Variable.optional().describe("What the function gave, after `finish`."),
  failed: z.enum(["fault", "hang", "halt", "too_long"]).optional()
    .describe("With end_of_call, why the call never returned, or that no more of it was recorded."),
  env: Hex.optional().describe("The current env."),
  previousEnv: Hex.optional().describe("The env that the move began in, if that was another."),
}).meta({ id: "DebugStop" });
export type DebugStop = z.infer<typeof DebugStop>;

export const CheckResult = z.object({
  checked: z.boolean().describe("False if no check applies, or the kernel was never at rest."),
  sinceBoot: z.boolean().optional().describe(
    "Whether the whole run was checked, and not only its end.",
  ),
  findings: z.array(z.object({
    rule: z.string(),
    message: Text,
    culprit: Frame.extend({ instructions: Count, frames: z.array(Frame) }).optional(),
  })),
  off: z.array(z.object({ checks: z.array(z.string()), reason: Text })),
}).meta({ id: "CheckResult" });
export type CheckResult = z.infer<typeof CheckResult>;
