import { LabError } from "../errors.ts";
import { checkRetry, damaged } from "../storage/mod.ts";

export { checkRetry, damaged };

export function noSuchSession(): LabError {
  return new LabError(
    "not_found",
    "no_session",
    "There is no such session: it was deleted, it expired, or the link is wrong. " +
      "Create one with POST /api/sessions.",
  );
}

/** Whether a machine is still sound after `error`. Out of memory, it stops in mid-instruction. */
export function isRefusal(error: unknown): error is LabError {
  return error instanceof LabError && error.code !== "out_of_memory";
}

export function parseStored<T>(text: string): T {
  try {
    return JSON.parse(text);
  } catch {
    throw damaged("one of its records is not readable");
  }
}
