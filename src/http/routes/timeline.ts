import { z } from "@hono/zod-openapi";
import { LIMITS } from "../../sessions/mod.ts";
import { parseWith, readWith, wholeNumber } from "../fields.ts";
import { json } from "../respond.ts";
import { asJson, type Route } from "../route.ts";
import type { Services } from "../services.ts";
import { change, readable, writable } from "../session_access.ts";

const Page = z.object({
  from: wholeNumber(0).default(0).describe("The index of the first call wanted."),
  limit: wholeNumber(0, LIMITS.timelineCalls).default(1000),
});

const Seek = z.object({
  position: wholeNumber(0).describe("How many calls the machine is to have behind it."),
});

export const getTimeline = ({ sessions, courseAccess }: Services): Route => ({
  method: "get",
  path: "/api/sessions/{id}/timeline",
  summary: "List the exercise's calls",
  query: Page,
  answer: {
    description:
      "The calls since the boot. The kernel's own test is left out if it freed all it took.",
  },
  async handle(c) {
    const { session } = readable(sessions, c);
    const { from, limit } = parseWith(Page, c.req.query());
    const timeline = await session.run("timeline", [from, limit]);
    const verdicts = await courseAccess.verdicts(c.req.raw, session);
    return json({ ...timeline, calls: timeline.calls.map((call) => verdicts.call(call)) });
  },
});

export const seekTimeline = ({ sessions }: Services): Route => ({
  method: "post",
  path: "/api/sessions/{id}/timeline",
  summary: "Move the machine back or forward",
  description: "The machine stays at an earlier position until it is moved again. A command or a " +
    "keystroke there drops the calls that came after it.",
  body: asJson(Seek),
  answer: { description: "Where the machine now is." },
  errors: [409],
  async handle(c) {
    const session = writable(sessions, c);
    const { position } = await readWith(c, Seek);
    return json(await change(c, session, "seek", position));
  },
});
