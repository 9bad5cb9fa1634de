import { z } from "zod";
import { RosterPreview } from "./roster.ts";

export const Hex = z.string().regex(/^0x[0-9a-f]{8}$/).meta({ example: "0x03ffe000" });
export const Count = z.number().int().nonnegative();
export const Binary = z.string().meta({ format: "binary" });

export const Text = z.object({ en: z.string(), zh: z.string() });
export type Text = z.infer<typeof Text>;

export const CodeLocation = z.object({
  symbol: z.string().optional(),
  file: z.string().optional(),
  line: Count.optional(),
});
export type CodeLocation = z.infer<typeof CodeLocation>;

export const Diagnostic = z.object({
  severity: z.enum(["error", "warning", "note"]),
  message: z.string(),
  messages: Text.optional().describe("The message in both languages, where we have it."),
  file: z.string().optional(),
  line: Count.optional(),
  column: Count.optional(),
}).meta({ id: "Diagnostic" });
export type Diagnostic = z.infer<typeof Diagnostic>;

export const Violation = z.object({
  rule: z.string(),
  message: z.string(),
  messages: Text,
  pages: z.array(Hex).describe("The pages, or other addresses, concerned."),
  function: z.string().optional().describe("The student's function or macro that is at fault."),
  location: CodeLocation.optional(),
}).meta({ id: "Violation" });
export type Violation = z.infer<typeof Violation>;

export const Violations = z.array(Violation).optional().describe("The rules that the call broke.");

const Refusal = z.object({
  code: z.string().meta({ example: "E_NO_MEM" }),
  message: z.string().describe("Names the value and the remedy."),
  messages: Text.optional().describe("The same, in English and in Chinese."),
});

export const ErrorDetail = Refusal.extend({
  refusal: Refusal.optional().describe("What the call itself answered, where that broke a rule."),
});

export const ErrorBody = z.object({
  error: ErrorDetail.extend({
    violations: Violations,
    diagnostics: z.array(Diagnostic).optional(),
    revision: Count.optional().describe("With draft_changed, the current draft."),
    kept: Count.optional().describe("With draft_changed, the revision that was sent."),
    preview: RosterPreview.optional().describe("With bad_roster, how the file would be read."),
    field: z.string().optional().describe("With bad_parameter, whose value is at fault."),
    least: z.number().optional().describe("The least that `field` takes, if it had less."),
    most: z.number().optional().describe("The most that `field` takes, if it had more."),
  }),
}).meta({ id: "Error" });
export type ErrorBody = z.infer<typeof ErrorBody>;

export const Step = z.looseObject({
  op: z.string().describe("One of the exercise's operations. Its fields stand beside it."),
  step: Count.optional().describe("In place of an address: the one that this earlier step gave."),
}).meta({ id: "Step", example: { op: "alloc", size: 5000 } });
export type Step = z.infer<typeof Step>;
