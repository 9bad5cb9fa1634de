import { LabError } from "../errors.ts";
import { type Exercise, parseSteps, type Step, stepForms } from "../judge/mod.ts";
import { LIMITS } from "../sessions/mod.ts";
import { parseJson } from "./fields.ts";
import { badInput, quoted } from "./respond.ts";

/** In a form or the query, the steps come as JSON text. */
export function readSteps(exercise: Exercise, value: unknown): Step[] {
  const list = typeof value === "string" ? parseJson(value) : value;
  if (!Array.isArray(list)) {
    throw badInput("bad_steps", {
      en: `"steps" must be an array, not ${quoted(list)}. ${stepForms(exercise)}`,
      zh: `“steps”必须是由步骤组成的数组，而不是 ${quoted(list)}。`,
    });
  }
  if (list.length <= LIMITS.batchSteps) return parseSteps(exercise, list);
  throw new LabError("too_large", "too_many_steps", {
    en: `A batch takes ${LIMITS.batchSteps} steps, not ${list.length}. Split it.`,
    zh: `一批最多 ${LIMITS.batchSteps} 步，而这里有 ${list.length} 步。请分批发送。`,
  });
}
