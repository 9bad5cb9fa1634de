import { z } from "zod";
import { MAX_FORCED_TICKS } from "../forced_ticks.ts";
import { Frame } from "./debug.ts";
import { Count, Hex, Text } from "./values.ts";

export const Schedule = z.object({
  ticks: z.array(Count).max(MAX_FORCED_TICKS)
    .describe("The timer fires early after each of these numbers of instructions since the reset."),
});
export type Schedule = z.infer<typeof Schedule>;

export const RaceStep = z.object({
  lane: z.enum(["stopped", "other"]).describe(
    "Whose it is: the env that the tick stopped, or not.",
  ),
  env: Hex,
  program: z.string().optional(),
  instructions: Count.describe("How many the machine had executed before it."),
  kind: z.enum(["read", "write", "call", "tick"]),
  text: Text.describe("It continues a sentence whose subject is the env."),
  frames: z.array(Frame),
});
export type RaceStep = z.infer<typeof RaceStep>;

export const Race = z.object({
  message: Text.describe("The whole story."),
  schedule: Schedule,
  frames: z.array(Frame).describe("Where the tick fell."),
  steps: z.array(RaceStep).describe("Those that matter around the tick, in their order."),
  result: Text.describe("What went wrong."),
}).meta({ id: "Race" });
export type Race = z.infer<typeof Race>;

export const RaceCoverage = z.object({
  points: Count.describe("The moments of the plain run at which a switch can matter."),
  tried: Count.describe("How many of them have had a tick."),
  finished: Count.describe("How many of those runs were followed to their end."),
  places: Count.describe("The points, counting each env's repeats of an instruction only once."),
  placesTried: Count,
  wholeRun: z.boolean().describe("False if points were only taken from the start of a long run."),
  instructions: Count.describe("What the search has run so far."),
  limit: Count.describe("It stops when it has run about so many."),
});
export type RaceCoverage = z.infer<typeof RaceCoverage>;

export const RaceSearch = z.object({
  done: z.boolean(),
  coverage: RaceCoverage,
  message: Text.describe("How much it has covered, or why it could not search."),
  race: Race.optional(),
}).meta({ id: "RaceSearch" });
export type RaceSearch = z.infer<typeof RaceSearch>;
