// The server under load: deno task bench:load [--seconds S]
// One run by itself: --sessions N [--events], --finished, or --overload [--steps N]
import { parseArguments } from "../../src/cli/arguments.ts";
import { measureClass } from "./load/class_run.ts";
import { measureFinished } from "./load/finished.ts";
import { measureOverload } from "./load/overload.ts";

export interface Row {
  measure: string;
  ours: string;
  target: string;
  met: boolean;
}

const { values } = parseArguments(Deno.args, {
  sessions: { type: "string" },
  seconds: { type: "string" },
  events: { type: "boolean", default: false },
  finished: { type: "boolean", default: false },
  overload: { type: "boolean", default: false },
  steps: { type: "string", default: "8" },
});
const oneClass = values.sessions !== undefined || values.events;
const all = !oneClass && !values.finished && !values.overload;
const sessions = Number(values.sessions ?? 1000);
const seconds = Number(values.seconds ?? (oneClass ? 600 : 60));
const steps = Number(values.steps);
if (!(sessions >= 1 && seconds >= 1 && steps >= 2 && steps % 2 === 0)) {
  throw new Error("--sessions and --seconds need numbers, and --steps an even one.");
}

const rows: Row[] = [];
if (oneClass) rows.push(await measureClass({ sessions, seconds, events: values.events }));
if (all) rows.push(await measureClass({ sessions: 5000, seconds, events: false }));
if (all) rows.push(await measureClass({ sessions: 1000, seconds, events: true }));
if (all || values.finished) rows.push(await measureFinished());
if (all || values.overload) rows.push(...await measureOverload(steps));
console.table(rows);
Deno.exit(rows.every(({ met }) => met) ? 0 : 1);
