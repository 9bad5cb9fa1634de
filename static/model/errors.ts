import { ApiError } from "../client/http.ts";
import type { Text } from "../client/types.ts";
import { explanation, t } from "../text/mod.ts";
import { toast } from "../ui/toast.tsx";

/** Tells the user why the server refused. Anything but an ApiError is a bug, and is thrown on. */
export function showError(error: unknown): void {
  if (!(error instanceof ApiError)) throw error;
  const [violation] = error.details.violations ?? [];
  toast("error", violation ? explanation(violation) : describeError(error));
}

export function describeError(error: { code: string; message: string; messages?: Text }): string {
  return error.code === "unreachable" ? t().unreachable : explanation(error);
}

/** For reads in the background: the connection's own state already shows such a failure. */
export function ignoreApiError(error: unknown): undefined {
  if (!(error instanceof ApiError)) throw error;
}
