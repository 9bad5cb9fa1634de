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

export function isStorageError(error: unknown): error is Error {
  return (error as { code?: unknown } | undefined)?.code === "ERR_SQLITE_ERROR";
}

/** Goes by the text, because errors from node:sqlite's `exec` carry no `errcode`. */
export function isFull(error: unknown): boolean {
  return error instanceof Error &&
    /database or disk is full|No space left on device|Disk quota exceeded/.test(error.message);
}

/** Says why data could not be read or written. */
export function storageError(error: Error): LabError {
  const [code, cause] = isFull(error)
    ? ["storage_full", "The server's storage is full"]
    : ["storage_failed", `The server's storage failed (${error.message})`];
  const remedy = "so this request changed nothing. Tell the server's operator, and try again.";
  return new LabError("unavailable", code, `${cause}, ${remedy}`);
}
