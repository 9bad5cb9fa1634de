// A command with an Idempotency-Key has its answer stored, and a refusal is an answer too.
import { type ErrorData, LabError } from "../../errors.ts";
import type { SessionStore } from "../../storage/mod.ts";
import type { Retry } from "../protocol.ts";

/** No field of a result starts with a dollar sign. */
interface KeptRefusal {
  $refused: ErrorData;
}

/** Null for a refusal that asks to be tried again later, which must then be able to succeed. */
export function keptRefusal(error: LabError): KeptRefusal | null {
  const passing = error.kind === "rate_limited" || error.kind === "unavailable";
  return passing ? null : { $refused: error.toData() };
}

/** Throws again if the first request with this key was refused. */
export function firstAnswer(
  store: SessionStore,
  session: number,
  retry: Retry,
): { result: unknown } | undefined {
  const first = store.reply(session, retry);
  const refusal = (first?.result as Partial<KeptRefusal> | null | undefined)?.$refused;
  if (refusal) throw LabError.from(refusal);
  return first;
}
