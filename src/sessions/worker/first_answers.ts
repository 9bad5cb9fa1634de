// A command with an Idempotency-Key has its answer stored, and a refusal is an answer too.
import { LabError } from "../../errors.ts";
import type { SessionStore } from "../../storage/mod.ts";
import type { Retry } from "../protocol.ts";

/** No field of a result starts with a dollar sign. */
interface KeptRefusal {
  $refused: Pick<LabError, "kind" | "code" | "message" | "details">;
}

/** Null for a refusal that asks to be tried again later, which must then be able to succeed. */
export function keptRefusal({ kind, code, message, details }: LabError): KeptRefusal | null {
  const passing = kind === "rate_limited" || kind === "unavailable";
  return passing ? null : { $refused: { kind, code, message, details } };
}

/** Throws again if the first request with this key was refused. */
export function firstAnswer(
  store: SessionStore,
  session: number,
  retry: Retry,
): { result: unknown } | undefined {
  const first = store.reply(session, retry);
  const refusal = (first?.result as Partial<KeptRefusal> | null | undefined)?.$refused;
  if (refusal) throw new LabError(refusal.kind, refusal.code, refusal.message, refusal.details);
  return first;
}
