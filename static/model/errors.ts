import { ApiError } from "../client/http.ts";
import { explanation, t } from "../text/mod.ts";
import { toast } from "../ui/toast.tsx";
import { picture } from "./picture.ts";

/** Tells the user why the server refused. Anything but an ApiError is a bug, and is thrown on. */
export function showError(error: unknown): void {
  if (!(error instanceof ApiError)) throw error;
  const [violation] = error.details.violations ?? [];
  if (violation) return toast("error", explanation(violation));
  toast("error", ...describeError(error));
}

/** The server's message names the value and the remedy, in English, so a translation leads it. */
export function describeError(
  { code, message }: { code: string; message: string },
): [summary: string, detail?: string] {
  if (code === "unreachable") return [t().unreachable];
  const translated = picture.value.error?.(code) ?? t().server.error(code);
  return translated ? [translated, message] : [message];
}

/** For reads in the background: the connection's own state already shows such a failure. */
export function ignoreApiError(error: unknown): undefined {
  if (!(error instanceof ApiError)) throw error;
}
