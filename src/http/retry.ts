import { createHash } from "node:crypto";
import type { Context } from "hono";
import { LIMITS, type Retry } from "../sessions/mod.ts";
import { badInput } from "./respond.ts";

/** The request's Idempotency-Key, if it has one, with a digest of what `content` says it asks. */
export function retryOf(c: Context, content: () => unknown[]): Retry | undefined {
  const key = c.req.raw.headers.get("idempotency-key");
  if (!key) return undefined;
  if (key.length > LIMITS.idempotencyKeyLength) {
    throw badInput("bad_idempotency_key", {
      en: `The Idempotency-Key has ${key.length} characters. Use at most ` +
        `${LIMITS.idempotencyKeyLength}, such as a random UUID.`,
      zh:
        `Idempotency-Key 有 ${key.length} 个字符，最多只能有 ${LIMITS.idempotencyKeyLength} 个。` +
        "可以使用随机的 UUID。",
    });
  }
  const hash = createHash("sha256");
  for (const part of content()) {
    const bytes = part instanceof Uint8Array ? part : JSON.stringify(part ?? null);
    hash.update(`${bytes.length}:`).update(bytes);
  }
  return { key, digest: hash.digest("base64url") };
}
