import { z } from "zod";
import { Count } from "./values.ts";

export const Files = z.record(z.string(), z.string()).describe("Text by path.");
export type Files = z.infer<typeof Files>;

const REASONS = ["typed", "opened", "restored", "started_over", "moved_file"] as const;

const Origin = z.object({ assignment: z.string().max(200), commit: z.string().max(64).nullable() })
  .describe("The assignment that the files came from. It is only stored and given back.");

export const DraftSave = z.object({
  base: Count.describe("The revision that was edited; 0 if there was none."),
  name: z.string().max(200),
  reason: z.enum(REASONS).default("typed"),
  origin: Origin.optional(),
  files: Files.optional(),
  changes: z.record(z.string(), z.string().nullable()).optional()
    .describe("In place of `files`: those that differ from `base`. Null removes one."),
});
export type DraftSave = z.infer<typeof DraftSave>;

export const DraftVersion = z.object({
  revision: Count,
  savedAt: Count,
  reason: z.enum([...REASONS, "conflict"]),
  name: z.string(),
  origin: Origin.optional(),
});
export type DraftVersion = z.infer<typeof DraftVersion>;

export const Draft = DraftVersion.extend({ files: Files }).meta({ id: "Draft" });
export type Draft = z.infer<typeof Draft>;
