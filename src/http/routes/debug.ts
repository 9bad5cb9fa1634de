import { z } from "zod";
import { Step } from "../../api/mod.ts";
import { DEBUG_ACTIONS, MAX_BREAKPOINTS } from "../../debug/mod.ts";
import { LabError } from "../../errors.ts";
import { exerciseOf } from "../../sessions/mod.ts";
import { untilStop } from "../debug_stop.ts";
import { parseJson, parseWith, readFields, wholeNumber } from "../fields.ts";
import { json, noContent } from "../respond.ts";
import { asJson, type Route } from "../route.ts";
import type { Services } from "../services.ts";
import { change, readable, writable } from "../session_access.ts";
import { readSteps } from "../steps.ts";

const Expression = z.string({ error: "Give a C expression, such as pp->pp_ref" }).max(1000);
const InFrame = z.object({ frame: wholeNumber(0).default(0).describe("0 is the innermost.") });
const ValueQuery = InFrame.extend({ expression: Expression });

const BreakpointQuery = z.object({
  breakpoint: z.string({ error: "Give a function, FILE:LINE or an address" }).max(1000),
});

const Breakpoints = z.object({
  breakpoints: z.array(z.string().max(1000), {
    error: 'Give a list, as in ["page_insert", "pmap.c:120"]',
  })
    .max(MAX_BREAKPOINTS),
});

const Action = InFrame.extend({
  action: z.enum(DEBUG_ACTIONS, { error: `Give one of ${DEBUG_ACTIONS.join(", ")}` }),
  expression: Expression.optional().describe("For last-write, a variable or an address."),
  function: Expression.optional().describe("For failing-call, the function to stop in."),
  wait: wholeNumber(0, 60).default(20).describe("How many seconds to wait for the stop."),
});

export const setBreakpoints = ({ sessions }: Services): Route => ({
  method: "put",
  path: "/api/sessions/{id}/breakpoints",
  showsCode: true,
  summary: "Replace the breakpoints",
  description: "Each is a function, FILE:LINE or an address. The first pauses the machine.",
  body: asJson(Breakpoints),
  answer: { description: "Where each one is." },
  errors: [409],
  async handle(c) {
    const session = writable(sessions, c);
    const { breakpoints: sent } = await readFields(c, "breakpoints");
    const list = typeof sent !== "string" ? sent : sent.startsWith("[") ? parseJson(sent) : [sent];
    const { breakpoints } = parseWith(Breakpoints, { breakpoints: list });
    return json(await change(c, session, "setBreakpoints", breakpoints));
  },
});

export const findBreakpoint = ({ sessions }: Services): Route => ({
  method: "get",
  path: "/api/sessions/{id}/debug/breakpoint",
  showsCode: true,
  summary: "Find where a breakpoint would be",
  query: BreakpointQuery,
  answer: { description: "Its places. It is not set, and the machine runs on." },
  async handle(c) {
    const { session } = readable(sessions, c);
    const { breakpoint } = parseWith(BreakpointQuery, c.req.query());
    return json(await session.run("findBreakpoint", [breakpoint]));
  },
});

export const debug = ({ sessions, courseAccess }: Services): Route => ({
  method: "post",
  path: "/api/sessions/{id}/debug",
  showsCode: true,
  summary: "Move the machine, forwards or backwards",
  description: "With `steps`, the machine first boots again with stopAt=start and takes them.",
  body: asJson(Action.extend({ steps: z.array(Step).optional() })),
  answer: { description: 'The stop, or the reason "running" if none came in time.' },
  errors: [409],
  async handle(c) {
    const session = writable(sessions, c);
    const sent = await readFields(c, "action", "expression", "function", "frame", "wait", "steps");
    const { action, frame, wait, function: name, expression = name } = parseWith(Action, sent);
    const verdicts = await courseAccess.verdicts(c.req.raw, session);
    const namesCall = action === "failing-call" && verdicts.hidesCallOf(expression);
    if (namesCall || sent.steps !== undefined && verdicts.hidesSteps) {
      throw new LabError("forbidden", "held_back", {
        en: "An assignment holds back which call fails. Set a breakpoint instead.",
        zh: "有作业暂不公布哪次调用出错。请改为设置断点。",
      });
    }
    const steps = sent.steps === undefined
      ? undefined
      : readSteps(exerciseOf(session.entry), sent.steps);
    const first = await change(c, session, "debug", { action, expression, frame }, steps);
    return json(await untilStop(session, first, wait));
  },
});

export const getStop = ({ sessions }: Services): Route => ({
  method: "get",
  path: "/api/sessions/{id}/debug",
  showsCode: true,
  summary: "Read the present stop",
  answer: { description: "The call stack, with each frame's variables." },
  handle: async (c) => json(await readable(sessions, c).session.run("debugStop", [])),
});

export const getRace = ({ sessions, courseAccess }: Services): Route => ({
  method: "get",
  path: "/api/sessions/{id}/debug/race",
  showsCode: true,
  summary: "Read the race of a failing call",
  answer: { description: "The race, if the steps that are being debugged have failed by one." },
  async handle(c) {
    const { session } = readable(sessions, c);
    const { race } = await session.run("debugRace", []);
    const verdicts = await courseAccess.verdicts(c.req.raw, session);
    return json(!race || verdicts.areHidden || verdicts.hidesRace(race) ? {} : { race });
  },
});

export const endDebug = ({ sessions }: Services): Route => ({
  method: "delete",
  path: "/api/sessions/{id}/debug",
  summary: "Stop debugging",
  answer: { status: 204, description: "The machine runs on from the furthest that it has been." },
  async handle(c) {
    await writable(sessions, c).run("endDebug", []);
    return noContent();
  },
});

export const getValue = ({ sessions }: Services): Route => ({
  method: "get",
  path: "/api/sessions/{id}/debug/value",
  showsCode: true,
  summary: "Read a variable and its parts",
  query: ValueQuery,
  answer: { description: "The value, with its fields, its elements or its list's nodes." },
  async handle(c) {
    const { session } = readable(sessions, c);
    const { expression, frame } = parseWith(ValueQuery, c.req.query());
    return json(await session.run("debugValue", [expression, frame]));
  },
});

export const getGlobals = ({ sessions }: Services): Route => ({
  method: "get",
  path: "/api/sessions/{id}/debug/globals",
  showsCode: true,
  summary: "Read the globals that a frame sees",
  query: InFrame,
  answer: { description: "The variables." },
  async handle(c) {
    const { session } = readable(sessions, c);
    return json(await session.run("debugGlobals", [parseWith(InFrame, c.req.query()).frame]));
  },
});
