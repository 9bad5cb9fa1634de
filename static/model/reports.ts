// The report on show, and the code that earned it.
import { batch, computed, effect, signal } from "@preact/signals";
import { account, ASSIGNMENT, isWaiting, WAIT_SECONDS } from "../assignment/state.ts";
import { api } from "../client/http.ts";
import type { Report, SubmissionView } from "../client/types.ts";
import type { Version } from "./code.ts";
import { ignoreApiError } from "./errors.ts";
import { latestOnly } from "./latest.ts";
import { diagnostics } from "./project.ts";
import { withUnixLines } from "./source_text.ts";
import { ask, connected, session, sideTab } from "./state.ts";
import { hasCode, isCurrent } from "./workspace.ts";

export interface ShownReport extends Version {
  /** An assignment may hold back part of it. A hand-in has none while it waits to be graded. */
  report?: Partial<Report>;
  /** Among the session's reports. */
  id?: number;
  /** Absent for practice. */
  handIn?: SubmissionView;
  /** Set for one that is not the latest. */
  earlierAt?: number;
}

export const shownReport = signal<ShownReport>();
export const report = computed(() => shownReport.value?.report);

export const reportIsStale = computed(() => {
  const shown = shownReport.value;
  return !!(shown?.version ?? shown?.files) && hasCode.value && !isCurrent(shown!);
});

export async function loadReport(id: number): Promise<ShownReport> {
  const { report, files } = await ask("GET /api/sessions/{id}/reports/{report}", { report: id });
  return { id, report, files, version: report.version };
}

export async function loadHandIn(submission: number, wait = 0): Promise<ShownReport> {
  const handIn = await api("GET /api/submissions/{submission}", { submission, wait });
  const { files } = await api("GET /api/submissions/{submission}/files", { submission });
  const graded = (handIn.report?.graded?.files ?? []).filter((path) => path in files)
    .map((path) => [path, withUnixLines(files[path])]);
  return {
    handIn,
    report: handIn.report,
    files: graded.length > 0 ? Object.fromEntries(graded) : undefined,
  };
}

/** The student's hand-ins for the page's assignment, the newest first. */
export async function listHandIns(): Promise<SubmissionView[]> {
  if (!ASSIGNMENT) return [];
  const query = { assignment: ASSIGNMENT, student: account.value!.id };
  return (await api("GET /api/submissions", query)).submissions;
}

/** Practice or a hand-in, whichever came last. */
async function latestReport(): Promise<ShownReport | undefined> {
  const { reportAt, exercise } = session.peek()!;
  const [handIn] = await listHandIns();
  if (handIn && Date.parse(handIn.receivedAt) >= (reportAt ?? 0)) {
    return await loadHandIn(handIn.id);
  }
  const [practice] = reportAt ? (await ask("GET /api/sessions/{id}/reports")).reports : [];
  const shown = practice && await loadReport(practice.id);
  // Staff may have given the assignment another exercise since.
  return (shown?.report?.exercise ?? exercise) === exercise ? shown : undefined;
}

export const showLatestReport = latestOnly(async () => {
  const before = shownReport.peek();
  const latest = await latestReport().catch(ignoreApiError);
  if (!latest || shownReport.peek() !== before) return;
  batch(() => {
    if (!before && sideTab.value !== "debug") sideTab.value = "report";
    shownReport.value = latest;
  });
});

const reportAt = computed(() => connected.value ? session.value?.reportAt ?? 0 : undefined);
effect(() => {
  if (reportAt.value !== undefined) queueMicrotask(showLatestReport);
});

/** After a reload, and for a viewer, the errors must be on their lines too. */
const currentErrors = computed(() =>
  report.value?.status === "compile_error" && hasCode.value && !reportIsStale.value
    ? report.value.diagnostics
    : undefined
);
effect(() => {
  if (currentErrors.value) diagnostics.value = currentErrors.value;
});

effect(() => {
  const shown = shownReport.value;
  if (!connected.value || !shown?.handIn || !isWaiting(shown.handIn)) return;
  loadHandIn(shown.handIn.id, WAIT_SECONDS).then((later) => {
    if (shownReport.peek() === shown) shownReport.value = { ...shown, ...later };
  }, ignoreApiError);
});
