// What the buttons do. The results come back through the session's events, as they do for curl.
import { computed, signal } from "@preact/signals-core";
import { api, ApiError } from "../client/http.ts";
import type { Failure, Session } from "../client/types.ts";
import { t } from "../text/mod.ts";
import { hideToast, toast } from "../ui/toast.ts";
import { settleDisks } from "./disks.ts";
import { draft, draftForm, draftIsBooted, edit, showDiagnostics } from "./draft.ts";
import { showError } from "./errors.ts";
import { classify } from "./files.ts";
import {
  ask,
  canControl,
  exercise,
  fitsExercise,
  hasCompiler,
  machineTab,
  report,
  session,
  sessionKey,
  sideTab,
  uploadName,
  working,
} from "./state.ts";
import { student } from "./student.ts";
import { withToken } from "./token.ts";

/** A long failure opens this many steps before its end, not at its start. */
const LONGEST_WALK = 10;

/** The failure on the timeline: after how many calls it breaks, until the machine boots again. */
export const walk = signal<{ epoch: number; breaksAt: number }>();

/** The user thought better of it. */
class Cancelled extends Error {}

let grading: Promise<void> | undefined;
const gradedText = signal<string>();
export const reportIsStale = computed(() =>
  gradedText.value !== undefined && gradedText.value !== draft.value.text
);

export async function perform(op: string, content: object): Promise<void> {
  hideToast();
  await ask("POST /api/sessions/{id}/{op}", { op }, content).catch(showError);
}

export function reboot(): Promise<void> {
  return work("reboot", () => ask("POST /api/sessions/{id}/reset"));
}

export function bootBuiltinKernel(): Promise<void> {
  return work("upload", () => boot(undefined));
}

export async function run(): Promise<void> {
  if (hasCompiler.value) await work("run", () => boot(draftForm()));
}

/** Also boots what it graded, so that the terminal, the map and a TA all see the same code. */
export function grade(): void {
  if (working.value) return;
  grading = work("grade", async () => {
    const form = uploadName.value ? undefined : draftForm();
    const needsBoot = form && !draftIsBooted.value;
    const text = form && draft.value.text;
    const query = {
      session: sessionKey.value,
      exercise: exercise.value?.id,
      student: student.value || undefined,
    };
    sideTab.value = "report";
    const graded = report.value = await withToken(() => api("POST /api/grade", query, form));
    gradedText.value = text;
    showDiagnostics(graded.diagnostics);
    if (graded.status === "compile_error") return;
    if (needsBoot) await boot(form);
    // Stepping through a failure left the machine short of its prompt.
    else if (session.value?.held) await ask("POST /api/sessions/{id}/reset");
  });
}

/** Runs a failure's steps on the code as it is now, from the state that the judge started in. */
export async function replay({ steps }: Failure): Promise<void> {
  // A report is on show while the code that it graded is still booting.
  if (working.value === "grade") await grading;
  await work("replay", async () => {
    const { epoch } = uploadName.value || draftIsBooted.value
      ? await ask("POST /api/sessions/{id}/reset", {}, { stopAt: "start" })
      : await boot(draftForm(), "start");
    machineTab.value = "picture";
    const { results } = await ask("POST /api/sessions/{id}/batch", {}, { steps });
    const broken = results.findIndex(({ violations }) => violations?.length);
    if (broken < 0) return toast("success", t().report.noLongerFails);

    const breaksAt = broken + 1;
    const position = breaksAt > LONGEST_WALK ? breaksAt - LONGEST_WALK : 0;
    await ask("POST /api/sessions/{id}/timeline", {}, { position });
    walk.value = { epoch, breaksAt };
  });
}

export async function openFiles(files: File[]): Promise<void> {
  if (files.length === 0 || !canControl.value) return;
  const dropped = await classify(files);
  if (dropped.kind === "refused") return toast("error", t().files[dropped.reason](dropped.name));
  if (dropped.kind === "upload") return work("upload", () => boot(dropped.form));
  edit({ name: dropped.name, text: dropped.text });
  await run();
}

async function boot(form: FormData | undefined, stopAt?: "start"): Promise<Session> {
  if (!await settleDisks(form)) throw new Cancelled();
  const booted = await withToken(() => ask("PUT /api/sessions/{id}/kernel", { stopAt }, form));
  showDiagnostics(booted.diagnostics ?? []);
  return booted;
}

async function work(name: typeof working.value, action: () => Promise<unknown>): Promise<void> {
  if (working.value || !canControl.value) return;
  working.value = name;
  hideToast();
  try {
    await action();
  } catch (error) {
    if (error instanceof Cancelled) return;
    if (!(error instanceof ApiError) || !error.details.diagnostics) return showError(error);
    showDiagnostics(error.details.diagnostics);
    // The editor, and the list of errors under it, are not on show.
    if (!fitsExercise.value) showError(error);
  } finally {
    working.value = undefined;
  }
}
