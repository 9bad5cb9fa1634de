// Finds a race by running a test again with a clock tick at each place where a switch can matter.
export type { Run, RunJudge } from "./run.ts";
export { RACE_LIMITS, type RaceOptions, searchRaces } from "./search.ts";
