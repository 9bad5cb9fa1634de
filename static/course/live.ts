// Answers that are kept fresh, and changes that refresh them.
import { effect, type ReadonlySignal, signal } from "@preact/signals";
import { ApiError } from "../client/http.ts";
import { t } from "../text/mod.ts";
import { toast } from "../ui/toast.tsx";
import { words } from "./words.ts";

const changes = signal(0);

/** Why what is shown may be out of date. */
export const outage = signal<ApiError | undefined>();

/**
 * Asks again after `seconds`, after a change, and when a signal that `ask` reads changes. It gives
 * no request while what it feeds is out of sight. An equal answer redraws nothing.
 */
export function live<T>(
  ask: () => Promise<T> | false,
  seconds: (latest?: T) => number = () => 3,
): ReadonlySignal<T | undefined> {
  const latest = signal<T | undefined>();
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
      if (JSON.stringify(answer) !== JSON.stringify(latest.value)) latest.value = answer;
    }, (error) => {
      if (!(error instanceof ApiError)) throw error;
      if (isCurrent && error.code !== outage.value?.code) outage.value = error;
    }).finally(() => isCurrent && (timer = setTimeout(again, 1000 * seconds(latest.value))));
    return () => {
      isCurrent = false;
      clearTimeout(timer);
    };
  });
  return latest;
}

/** Runs a request for the user, says why if it is refused, and tells whether it went through. */
export async function attempt(request: () => Promise<unknown>): Promise<boolean> {
  try {
    await request();
    return true;
  } catch (error) {
    if (!(error instanceof ApiError)) throw error;
    if (error.code === "unreachable") toast("error", t().unreachable);
    else toast("error", words().refused, error.message);
    return false;
  } finally {
    changes.value++;
  }
}
