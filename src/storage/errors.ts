import type { Text } from "../api/mod.ts";
import { LabError } from "../errors.ts";
import type { Retry } from "./types.ts";

export function damaged(cause: Text | string): LabError {
  const what = typeof cause === "string" ? { en: cause, zh: cause } : cause;
  return new LabError("conflict", "session_damaged", {
    en: `The stored session is damaged: ${what.en}. Download its source if you need it, and ` +
      "create a new session.",
    zh: `保存的会话已损坏：${what.zh}。如有需要请先下载它的源代码，然后新建会话。`,
  });
}

/** Refuses a key that was first sent with another request. */
export function checkRetry(retry: Retry, firstDigest: string): void {
  if (retry.digest === firstDigest) return;
  throw new LabError(
    "conflict",
    "idempotency_key_reused",
    {
      en: `The Idempotency-Key ${JSON.stringify(retry.key)} was used for a different request. ` +
        "Use a new key for each new request.",
      zh: `Idempotency-Key ${JSON.stringify(retry.key)} 已用于另一个请求。每个新请求请使用新的键。`,
    },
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
  const [code, en, zh] = isFull(error)
    ? ["storage_full", "is full", "已满"]
    : ["storage_failed", `failed (${error.message})`, `出错（${error.message}）`];
  return new LabError("unavailable", code, {
    en: `The server's storage ${en}, so this request changed nothing. Tell the server's ` +
      "operator, and try again.",
    zh: `服务器的存储${zh}，所以这个请求没有做任何改动。请告知服务器的管理员，然后重试。`,
  });
}
