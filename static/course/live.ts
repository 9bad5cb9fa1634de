// Answers that are kept fresh, and changes that refresh them.
import { effect, type ReadonlySignal, signal } from "@preact/signals";
import { ApiError } from "../client/http.ts";
import { toast } from "../ui/toast.tsx";
import { startOver } from "./account.ts";
import { explainError } from "./errors.ts";

const changes = signal(0);

/** Why what is shown may be out of date. */
export const outage = signal<ApiError>();

/**
 * Asks again after `seconds`, after a change, and when a signal that `ask` reads changes. It gives
 * no request while what it feeds is out of sight.
 */
export function live<T>(
  ask: () => Promise<T> | false,
  seconds: (latest?: T) => number = () => 3,
): ReadonlySignal<T | undefined> {
  const latest = signal<T>();
  const rounds = signal(0);
  const again = (): void => void (document.hidden || rounds.value++);
  document.addEventListener("visibilitychange", again);
  effect(() => {
    void [rounds.value, changes.value];
    const asked = ask();
    if (!asked) return;
    let isCurrent = true;
    let timer = 0;
    asked.then((answer) => {
      if (!isCurrent) return;
      outage.value = undefined;
      latest.value = answer;
    }, (error) => {
      if (!(error instanceof ApiError)) throw error;
      // The token was replaced, or its holder withdrawn.
      if (error.status === 401) startOver();
      else if (isCurrent) outage.value = error;
    }).finally(() => isCurrent && (timer = setTimeout(again, 1000 * seconds(latest.value))));
    return () => {
      isCurrent = false;
      clearTimeout(timer);
    };
  });
  return latest;
}

export function refresh(): void {
  changes.value++;
}

/** Runs a request for the user, and says why if it is refused. */
export function attempt(request: () => Promise<unknown>): Promise<unknown> {
  return request().catch((error) => {
    if (!(error instanceof ApiError)) throw error;
    toast("error", explainError(error));
  }).finally(refresh);
}
