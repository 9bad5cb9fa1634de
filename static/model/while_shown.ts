import { computed, effect, type ReadonlySignal, signal } from "@preact/signals";
import type { ApiError } from "../client/http.ts";
import { ignoreApiError } from "./errors.ts";
import { latestOnly } from "./latest.ts";
import { connected, session } from "./state.ts";

export interface Reading<Value> {
  value?: Value;
  /** Why the server would not give it. */
  refusal?: ApiError;
}

/** Differs whenever the machine may be in another state. */
const moment = computed(() => {
  const { epoch, instructions, state, stop, timeline } = session.value ?? {};
  return [epoch, instructions, state, stop, timeline?.position].join();
});

/**
 * Something about the machine, read again after it has run, and only while it is on show.
 * `subject` says what is to be read, and is false while nothing is. The pause lies between
 * readings of a machine that keeps running.
 */
export function whileShown<Value>(
  subject: () => string | boolean | undefined,
  read: () => Promise<Value>,
  pauseMilliseconds = 500,
): ReadonlySignal<Reading<Value>> {
  const reading = signal<Reading<Value>>({});
  const wanted = computed(() => connected.value && subject());
  const refresh = latestOnly(async () => {
    if (!wanted.peek()) return;
    const next = await read().then((value) => ({ value }), (error: ApiError) => {
      ignoreApiError(error);
      return error.status > 0 && error.status < 500 ? { refusal: error } : reading.peek();
    });
    // Drawing the same again would move what the user is reading.
    if (JSON.stringify(next) !== JSON.stringify(reading.peek())) reading.value = next;
    const { state, stop } = session.peek()!;
    if (state !== "running" || stop !== undefined) return;
    await new Promise((resolve) => setTimeout(resolve, pauseMilliseconds));
    // A guest that computes in silence sends no updates.
    refresh();
  });
  effect(() => {
    if (wanted.value && moment.value) queueMicrotask(refresh);
  });
  return reading;
}
