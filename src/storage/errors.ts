import { LabError } from "../errors.ts";
import type { Retry } from "./types.ts";

export function damaged(what: string): LabError {
  return new LabError(
    "conflict",
    "session_damaged",
    `The stored session is damaged: ${what}. Download its source if you need it, and create a ` +
      "new session.",
  );
}

/** Refuses a key that was first sent with another request. */
export function checkRetry(retry: Retry, firstDigest: string): void {
  if (retry.digest === firstDigest) return;
  throw new LabError(
    "conflict",
    "idempotency_key_reused",
    `The Idempotency-Key ${JSON.stringify(retry.key)} was used for a different request. ` +
      "Use a new key for each new request.",
  );
}
