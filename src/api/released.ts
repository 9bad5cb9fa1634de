// The shapes that the first exercise has under its own name.
import { z } from "zod";
import { Count, Hex, Violation, Violations } from "./values.ts";

export const FreeLists = z.tuple([z.array(Hex), z.array(Hex)])
  .describe("The free 4 KiB blocks and the free 8 KiB blocks, each in list order.");
export type FreeLists = z.infer<typeof FreeLists>;

export const BuddyView = z.object({
  freeLists: FreeLists,
  allocated: z.array(z.object({ address: Hex, pages: Count })),
  violations: z.array(Violation).describe("The rules broken since the boot, oldest first."),
}).meta({ id: "Buddy" });
export type BuddyView = z.infer<typeof BuddyView>;

export const Allocation = z.object({
  address: Hex,
  pages: Count,
  split: z.object({ block: Hex, kept: Hex, listed: Hex }).optional()
    .describe("The 8 KiB block that was split for this request."),
  violations: Violations,
}).meta({ id: "Allocation" });
export type Allocation = z.infer<typeof Allocation>;

export const Release = z.object({
  address: Hex,
  pages: Count,
  merged: z.boolean(),
  block: Hex.optional().describe("The 8 KiB block that the merge made."),
  violations: Violations,
}).meta({ id: "Release" });
export type Release = z.infer<typeof Release>;

export const Size = z.union([z.number(), z.string()])
  .meta({ description: '1 to 8192 bytes: 5000, "5K", "5kb" or "0x1400".', example: 5000 });
export const Address = z.union([z.string(), z.number()])
  .meta({ description: "Physical or in kseg0; text or a number.", example: "0x03ffe000" });

export const BenchStatus = z.enum(["absent", "booting", "busy", "ready"]);
export type BenchStatus = z.infer<typeof BenchStatus>;

/** Fields that shapes of every exercise have for this one alone. */
export const RELEASED_FIELDS = {
  session: { buddy: BenchStatus.optional().describe("For buddy, the same as `bench`.") },
  update: { buddy: BuddyView.optional().describe("For buddy, in place of `view`.") },
  call: z.object({ ...Allocation.shape, ...Release.shape, size: Count }).partial().shape,
};

export const RELEASED_ANSWERS = {
  "POST /api/sessions/{id}/alloc": Allocation,
  "POST /api/sessions/{id}/free": Release,
  "GET /api/sessions/{id}/buddy": BuddyView,
};
