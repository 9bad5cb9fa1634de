import { z } from "zod";
import { Count, Text } from "./values.ts";

export const Info = z.object({
  version: z.string(),
  compiler: z.object({
    available: z.boolean(),
    name: z.string().optional(),
    reason: z.string().optional(),
  }),
  tokenRequired: z.boolean().describe("Whether creating a session or grading needs a token."),
  course: z.boolean().describe("Whether it has a roster, or belongs to a node that may."),
  limits: z.record(z.string(), z.number()),
});
export type Info = z.infer<typeof Info>;

export const ListedExercise = z.object({
  id: z.string(),
  title: Text,
  total: Count,
  points: z.array(
    z.object({
      id: Count,
      names: Text,
      max: Count,
      needs: z.array(Count),
      functions: z.array(z.string()).optional().describe("The functions that it judges."),
    }),
  ),
});
export type ListedExercise = z.infer<typeof ListedExercise>;

export const Operation = z.object({
  name: z.string(),
  summary: Text,
  function: z.string().describe("The C function or macro that it tries."),
  fields: z.array(z.object({
    name: z.string(),
    kind: z.string(),
    example: z.union([z.string(), z.number()]),
    description: Text,
    optional: z.boolean(),
    choices: z.array(z.string()).optional(),
    from: z.string().optional().describe(
      "`step` may stand for the address that this operation gave.",
    ),
  })),
});
export type Operation = z.infer<typeof Operation>;

export const Skeleton = z.object({
  files: z.record(z.string(), z.string()).describe("Each file's text, by its path."),
  blanks: z.array(z.object({ name: z.string(), file: z.string(), line: z.number().optional() }))
    .describe("What the student must fill in."),
}).meta({ id: "Skeleton" });
export type Skeleton = z.infer<typeof Skeleton>;

export const Exercise = ListedExercise.extend({
  statement: Text.describe("In Markdown."),
  skeleton: z.object({ name: z.string(), text: Text }),
  blanks: Skeleton.shape.blanks.optional(),
  lab: Count.describe("The lab whose kernel it is built on."),
  defines: z.array(z.string()).optional().describe(
    "What a lone file must define. A tree has none.",
  ),
  tests: z.array(z.string()).optional().describe("The test folders that are its points."),
  operations: z.array(Operation),
  init: z.string().optional().describe("Every test starts when this function returns."),
}).meta({ id: "Exercise" });
export type Exercise = z.infer<typeof Exercise>;
