import { LabError } from "../errors.ts";
import { type Exercise, parseSteps, type Step, stepForms } from "../judge/mod.ts";
import { LIMITS } from "../sessions/mod.ts";
import { parseJson } from "./fields.ts";
import { badInput, quoted } from "./respond.ts";

/** In a form or the query, the steps come as JSON text. */
export function readSteps(exercise: Exercise, value: unknown): Step[] {
  const list = typeof value === "string" ? parseJson(value) : value;
  if (!Array.isArray(list)) {
    const message = `"steps" must be an array, not ${quoted(list)}. ${stepForms(exercise)}`;
    throw badInput("bad_steps", message);
  }
  if (list.length <= LIMITS.batchSteps) return parseSteps(exercise, list);
  const message = `A batch takes ${LIMITS.batchSteps} steps, not ${list.length}. Split it.`;
  throw new LabError("too_large", "too_many_steps", message);
}
