import { z } from "zod";
import { CodeLocation, Count, Hex } from "./values.ts";

const ByName = z.record(z.string(), Hex);

export const Registers = z.object({ pc: Hex, hi: Hex, lo: Hex, gpr: ByName, cp0: ByName });
export type Registers = z.infer<typeof Registers>;

export const TlbEntry = z.object({ entryHi: Hex, entryLo0: Hex, entryLo1: Hex, pageMask: Hex });
export type TlbEntry = z.infer<typeof TlbEntry>;

export const Memory = z.object({ address: Hex, physical: Hex, length: Count, bytes: z.string() });
export type Memory = z.infer<typeof Memory>;

export const Instruction = CodeLocation
  .extend({ address: Hex, word: Hex, text: z.string(), offset: Count.optional() });
export type Instruction = z.infer<typeof Instruction>;
