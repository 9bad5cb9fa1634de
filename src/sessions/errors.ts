import { LabError } from "../errors.ts";

export { checkRetry, damaged } from "../storage/mod.ts";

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
