import { z } from "zod";
import { Frame } from "./debug.ts";
import { Count, Hex, Text } from "./values.ts";

const Flags = z.array(z.string()).meta({ example: ["V", "D"] });

export const PageRun = z.object({
  first: Hex.describe("The physical address of the first of `count` pages."),
  count: Count,
  owner: z.enum(["free", "kernel", "table", "user", "shared", "other"])
    .describe('"other" is neither free nor in a page table.'),
  env: Hex.optional(),
});
export type PageRun = z.infer<typeof PageRun>;

export const DescriptorView = z.object({
  number: Count,
  kind: z.enum(["file", "console", "pipe", "other"]),
  mode: z.enum(["read", "write", "both"]),
  offset: z.number(),
  name: z.string().optional().describe("A file's, without its directory."),
  pipe: Hex.optional().describe("The id of one of `pipes`."),
});
export type DescriptorView = z.infer<typeof DescriptorView>;

const PipeEnds = z.array(z.object({ env: Hex, descriptor: Count }));

export const PipeView = z.object({
  id: Hex.describe("The physical address of its page."),
  capacity: Count,
  waiting: z.number().describe("How many bytes are written and not yet read."),
  readers: PipeEnds,
  writers: PipeEnds,
});
export type PipeView = z.infer<typeof PipeView>;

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
  descriptors: z.array(DescriptorView).optional(),
});
export type EnvView = z.infer<typeof EnvView>;

export const OsView = z.object({
  pages: z.object({ runs: z.array(PageRun) }).optional(),
  envs: z.array(EnvView).optional(),
  runQueue: z.array(Hex).optional(),
  pipes: z.array(PipeView).optional(),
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

export const DiskView = z.object({
  blocks: Count.describe("How many the disk has, of 4,096 bytes each."),
  firstDataBlock: Count.describe("Those below it are reserved, the super block and the bitmap."),
  used: z.array(Count).describe("The blocks that the bitmap does not mark as free."),
  cached: z.array(Count).describe("The blocks that the file server has in memory."),
  unwritten: z.array(Count).describe("Those of them that differ from the disk's."),
  total: Count.describe("There may be more files than are listed."),
  files: z.array(z.object({
    path: z.string(),
    isDirectory: z.boolean(),
    size: Count,
    blocks: z.array(Count).describe("In order. 0 is a hole."),
    indirect: Count.optional(),
  })),
}).meta({ id: "DiskView", description: "The first disk, as the file server sees it." });
export type DiskView = z.infer<typeof DiskView>;

export const Wait = z.object({
  env: Hex,
  program: z.string().optional(),
  reason: z.enum([
    "receive",
    "send",
    "exit",
    "pipe_read",
    "pipe_write",
    "device",
    "key",
    "serve",
    "stopped",
    "yield",
    "spin",
  ]),
  waitsFor: z.array(Hex).describe("The envs that could end the wait, where those are known."),
  message: Text,
  frames: z.array(Frame),
});
export type Wait = z.infer<typeof Wait>;

export const Hang = z.object({
  waitsForKey: z.boolean().describe("Whether the guest would take a key, and so may go on."),
  message: Text,
  envs: z.array(Wait),
}).meta({ id: "Hang", description: "Who spins, and who waits for whom." });
export type Hang = z.infer<typeof Hang>;
