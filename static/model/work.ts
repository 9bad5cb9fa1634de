// The slow actions' common parts: one at a time, with the compiler's errors where they belong.
import { ApiError } from "../client/http.ts";
import type { Session } from "../client/types.ts";
import { hideToast } from "../ui/toast.tsx";
import { type Code, formOf, versionOf } from "./code.ts";
import { settleDisks } from "./disks.tsx";
import { showError } from "./errors.ts";
import { showDiagnostics } from "./project.ts";
import { ask, canControl, fitsExercise, session, working } from "./state.ts";
import { withToken } from "./token.tsx";

/** The user thought better of it. */
class Cancelled extends Error {}

let underWay: Promise<void> | undefined;

export function work(name: typeof working.value, action: () => Promise<unknown>): Promise<void> {
  if (working.value || !canControl.value) return Promise.resolve();
  working.value = name;
  hideToast();
  return underWay = action().then(() => {}, explain).finally(() => working.value = undefined);
}

/** A report is on show while the code that it graded is still booting, and a click then counts. */
export async function afterGrading(): Promise<void> {
  if (working.value === "grade") await underWay;
}

interface BootOptions {
  stopAt?: "start" | "entry";
  /** A folder of the tree's tests/. */
  test?: string;
}

/** Boots the workspace's code, an upload, or else the built-in kernel. */
export async function boot(what?: Code | FormData, options: BootOptions = {}): Promise<Session> {
  const code = what instanceof FormData ? undefined : what;
  const form = code ? formOf(code) : what as FormData | undefined;
  if (!await settleDisks(form)) throw new Cancelled();
  const query = { ...options, version: code && versionOf(code.files) };
  const booted = await withToken(() => ask("PUT /api/sessions/{id}/kernel", query, form));
  // The next action must know what runs, and the event that says so may come after this answer.
  session.value = { ...session.value!, kernel: booted.kernel };
  showDiagnostics(booted.diagnostics ?? []);
  return booted;
}

function explain(error: unknown): void {
  if (error instanceof Cancelled) return;
  if (!(error instanceof ApiError) || !error.details.diagnostics) return showError(error);
  showDiagnostics(error.details.diagnostics);
  // The editor, and the list of errors under it, are not on show.
  if (!fitsExercise.value) showError(error);
}
