import { z } from "zod";
import { Schedule } from "../../api/mod.ts";
import { LabError } from "../../errors.ts";
import { readTest, type Test } from "../../judge/mod.ts";
import { exerciseOf, type SessionHandle } from "../../sessions/mod.ts";
import { testsOf } from "../../toolchain/mod.ts";
import { untilStop } from "../debug_stop.ts";
import { parseJson, parseWith, readFields, wholeNumber } from "../fields.ts";
import { json } from "../respond.ts";
import { asJson, type Route } from "../route.ts";
import type { Services } from "../services.ts";
import { change, writable } from "../session_access.ts";

const SearchRequest = z.object({
  restart: z.union([z.boolean(), z.stringbool()]).default(false)
    .describe("Whether to begin again, and forget what has been searched."),
});

const ReplayRequest = Schedule.extend({
  to: wholeNumber(0).optional().describe(
    "A step's `instructions`; by default, just before the tick.",
  ),
  wait: wholeNumber(0, 60).default(20).describe("How many seconds to wait for the stop."),
});

export const searchRaces = ({ sessions, courseAccess }: Services): Route => ({
  method: "post",
  path: "/api/sessions/{id}/races",
  showsCode: true,
  summary: "Search for a race",
  description: "Each request searches for about a second. Repeat it until `done`. " +
    "The search boots a copy of the kernel, and leaves the session's machine alone.",
  body: asJson(SearchRequest),
  answer: { description: "How far the search has got, and the race if it has found one." },
  errors: [403],
  async handle(c) {
    const session = writable(sessions, c);
    const { restart } = parseWith(SearchRequest, await readFields(c, "restart"));
    const verdicts = await courseAccess.verdicts(c.req.raw, session);
    if (verdicts.areHidden) throw heldBack();
    const search = (restart ? null : await session.run("continueRaces", [])) ??
      await session.run("startRaces", [await bootedTest(session)]);
    if (search.race && verdicts.hidesRace(search.race)) throw heldBack();
    return json(search);
  },
});

export const replayRace = ({ sessions }: Services): Route => ({
  method: "post",
  path: "/api/sessions/{id}/races/replay",
  showsCode: true,
  summary: "Run a race again in the debugger",
  description:
    "The machine boots again with these ticks, unless the debugger has that run already.",
  body: asJson(ReplayRequest),
  answer: { description: 'The stop, or the reason "running" if none came in time.' },
  errors: [409],
  async handle(c) {
    const session = writable(sessions, c);
    const sent = await readFields(c, "ticks", "to", "wait");
    if (typeof sent.ticks === "string") sent.ticks = parseJson(`[${sent.ticks}]`);
    const { ticks, to = Math.max((ticks[0] ?? 0) - 1, 0), wait } = parseWith(ReplayRequest, sent);
    const first = await change(c, session, "replayRace", { ticks }, to);
    return json(await untilStop(session, first, wait));
  },
});

/** The test folder that the session runs, which says what the console must show. */
async function bootedTest(session: SessionHandle): Promise<Test | undefined> {
  const { kernel: { test: name }, submission } = await session.run("booted", []);
  if (name === undefined || !submission) return undefined;
  const ofExercise = exerciseOf(session.entry).points.find(({ test }) => test?.name === name);
  const ofTree = testsOf(submission).find((test) => test.name === name);
  return ofExercise?.test ?? (ofTree && readTest(name, ofTree.files));
}

function heldBack(): LabError {
  return new LabError("forbidden", "held_back", {
    en: "An assignment holds back its feedback, and so races are not shown now.",
    zh: "有作业暂不公布反馈，因此现在不显示竞争。",
  });
}
