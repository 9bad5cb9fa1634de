import type { Context } from "hono";
import { z } from "zod";
import { ANSWERS, type Endpoint, Step, StepResult } from "../../api/mod.ts";
import { LabError } from "../../errors.ts";
import { type Exercise, type Operation, operationOf, parseStep } from "../../judge/mod.ts";
import { exerciseOf, type SessionHandle } from "../../sessions/mod.ts";
import type { CourseAccess } from "../course_access.ts";
import { readFields } from "../fields.ts";
import { json, postedJson } from "../respond.ts";
import { retryOf } from "../retry.ts";
import { asJson, type Route } from "../route.ts";
import type { Services } from "../services.ts";
import { change, readable, writable } from "../session_access.ts";
import { resultIsVerdict } from "../session_verdicts.ts";
import { readSteps } from "../steps.ts";

/** A route for each name: one for any name would overlap the others, and slow the router. */
export function operations(services: Services, exercises: readonly Exercise[]): Route[] {
  const all = exercises.flatMap((exercise) =>
    Object.entries(exercise.operations).map(([op, operation]) => ({ exercise, op, operation }))
  );
  return [...Map.groupBy(all, ({ op }) => op)].map(([op, uses]) =>
    operationRoute(services, op, uses)
  );
}

export const batch = ({ sessions, courseAccess }: Services): Route => ({
  method: "post",
  path: "/api/sessions/{id}/batch",
  summary: "Make many calls",
  description:
    "A malformed step refuses the whole batch. A step that fails does not stop the rest.",
  body: asJson(z.object({ steps: z.array(Step) })),
  answer: { description: "One result for each step." },
  errors: [409, 422],
  async handle(c) {
    const session = writable(sessions, c);
    const { steps } = await readFields(c, "steps");
    const exercise = exerciseOf(session.entry);
    const { results } = await change(c, session, "batch", readSteps(exercise, steps))
      .catch((error) => rethrowShown(courseAccess, c, session, error));
    if (!results.some((it) => mayHoldVerdict(exercise, it))) return json({ results });
    const verdicts = await courseAccess.verdicts(c.req.raw, session);
    return json({ results: results.map((it) => verdicts.step(it)) });
  },
});

export const getView = ({ sessions, courseAccess }: Services): Route => ({
  method: "get",
  path: "/api/sessions/{id}/view",
  summary: "Read the exercise's picture of memory",
  answer: { description: "What is in the guest's RAM, and the rules that it has broken." },
  errors: [422],
  async handle(c) {
    const { session } = readable(sessions, c);
    const view = await session.run("view", [])
      .catch((error) => rethrowShown(courseAccess, c, session, error));
    if (view.violations.length === 0) return json(view);
    return json((await courseAccess.verdicts(c.req.raw, session)).view(view));
  },
});

function operationRoute(
  { sessions, courseAccess }: Services,
  op: string,
  uses: { exercise: Exercise; operation: Operation }[],
): Route {
  const path = `/api/sessions/{id}/${op}`;
  const answers = [
    ANSWERS[`POST ${path}` as Endpoint] ?? StepResult,
    ...uses.length > 1 ? [StepResult] : [],
  ];
  const calls = [...new Set(uses.map(({ operation }) => operation.function))];
  return {
    method: "post",
    path,
    summary: `Call ${calls.join(" or ")}`,
    calls,
    description: `For ${uses.map(({ exercise }) => exercise.id).join(", ")}. ` +
      "Values may come as JSON, as a form or in the query, with any Content-Type.",
    body: asJson(bodyOf(uses[0].operation)),
    answer: {
      description: "What the call gave.",
      content: asJson(answers.length > 1 ? z.union(answers) : answers[0]),
    },
    errors: [409, 422],
    async handle(c) {
      const session = writable(sessions, c);
      const exercise = exerciseOf(session.entry);
      const names = Object.keys((operationOf(exercise, op) ?? refuse(exercise, op)).fields);
      const step = parseStep(exercise, { ...await readFields(c, ...names), op });
      const retry = retryOf(c, () => Object.values(step));
      let result: StepResult;
      try {
        result = await session.run("perform", [step], retry);
      } catch (error) {
        if (!isGuestFault(error)) throw error;
        return postedJson((await courseAccess.verdicts(c.req.raw, session)).failedStep(error));
      }
      if (!mayHoldVerdict(exercise, result)) return postedJson(result);
      return postedJson((await courseAccess.verdicts(c.req.raw, session)).step(result));
    },
  };
}

/** Most answers cannot, and are sent without a question to the course. */
function mayHoldVerdict(exercise: Exercise, { violations, error }: StepResult): boolean {
  return violations !== undefined || error?.code === "boot" || resultIsVerdict(exercise);
}

function isGuestFault(error: unknown): error is LabError {
  return error instanceof LabError && error.kind === "guest_fault";
}

async function rethrowShown(
  courseAccess: CourseAccess,
  c: Context,
  session: SessionHandle,
  error: unknown,
): Promise<never> {
  if (!isGuestFault(error)) throw error;
  throw (await courseAccess.verdicts(c.req.raw, session)).refusal(error);
}

function bodyOf({ fields }: Operation): z.ZodType {
  const shape = Object.entries(fields).map(([name, field]) => {
    const { description: { en: description }, example } = field;
    const value = z.union([z.number(), z.string()]).meta({ description, example });
    return [name, field.default === undefined ? value : value.optional()];
  });
  return z.object(Object.fromEntries(shape));
}

function refuse({ id, operations }: Exercise, op: string): never {
  throw new LabError("not_found", "no_operation", {
    en: `This session is for ${id}, which has no operation "${op}". ` +
      `Use ${Object.keys(operations).join(", ")}.`,
    zh: `这个会话属于 ${id}，它没有操作“${op}”。请使用 ${Object.keys(operations).join("、")}。`,
  });
}
