import { z } from "zod";
import { Count, Hex } from "./values.ts";

const Flags = z.array(z.string()).meta({ example: ["V", "D"] });

export const PageRun = z.object({
  first: Hex.describe("The physical address of the first of `count` pages."),
  count: Count,
  owner: z.enum(["free", "kernel", "table", "user", "shared", "other"])
    .describe('"other" is neither free nor in a page table.'),
  env: Hex.optional(),
});
export type PageRun = z.infer<typeof PageRun>;

export const EnvView = z.object({
  id: Hex,
  parent: Hex.optional(),
  asid: Count,
  status: z.enum(["runnable", "blocked", "other"]),
  priority: z.number().optional(),
  runs: z.number().optional(),
  pgdir: Hex,
  pc: Hex.optional(),
  program: z.string().optional(),
  current: z.boolean(),
  receiving: z.boolean().optional().describe("Whether it waits for a message."),
  pages: Count.describe("How many it has mapped."),
});
export type EnvView = z.infer<typeof EnvView>;

export const OsView = z.object({
  pages: z.object({ runs: z.array(PageRun) }).optional(),
  envs: z.array(EnvView).optional(),
  runQueue: z.array(Hex).optional(),
  tlb: z.array(z.object({
    index: Count,
    va: Hex,
    asid: Count,
    global: z.boolean(),
    valid: z.boolean(),
    physical: Hex,
    flags: Flags,
  })),
}).meta({ id: "OsView", description: "What the kernel does not have is absent." });
export type OsView = z.infer<typeof OsView>;

export const PageTableView = z.object({
  pgdir: Hex,
  total: Count.describe("There may be more than are listed."),
  mappings: z.array(z.object({ va: Hex, physical: Hex, flags: Flags, ref: z.number().optional() })),
});
export type PageTableView = z.infer<typeof PageTableView>;

export const TranslationView = z.object({
  va: Hex,
  segment: z.enum(["kuseg", "kseg0", "kseg1", "kseg2"]),
  directoryIndex: Count.optional(),
  tableIndex: Count.optional(),
  offset: Count.optional(),
  steps: z.array(z.object({
    step: z.enum(["tlb", "directory", "table"]),
    at: Hex.optional(),
    entry: Hex.optional().describe("The TLB's step has none after a miss."),
    flags: Flags,
    valid: z.boolean(),
  })),
  physical: Hex.optional(),
});
export type TranslationView = z.infer<typeof TranslationView>;
