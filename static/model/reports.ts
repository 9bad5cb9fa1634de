// The report on show, and the code that earned it.
import { batch, computed, effect, signal } from "@preact/signals";
import type { Files, Report } from "../client/types.ts";
import { type Code, isProject, matchPath } from "./code.ts";
import { booted, draft, draftIsBooted, uploadName } from "./draft.ts";
import { ignoreApiError } from "./errors.ts";
import { latestOnly } from "./latest.ts";
import { ask, connected, session, sideTab } from "./state.ts";

export interface ShownReport {
  /** An assignment may hold back part of it. */
  report: Partial<Report>;
  /** Those that were compiled. */
  files?: Files;
  /** Set for one that is not the latest. */
  earlierAt?: number;
}

export const shownReport = signal<ShownReport>();
export const report = computed(() => shownReport.value?.report);

export const reportIsStale = computed(() => {
  if (!shownReport.value) return false;
  const { files } = shownReport.value;
  if (uploadName.value) return false;
  if (!files) return !!booted.value && !draftIsBooted.value;
  const now = draft.value.files;
  return Object.entries(filesWithin(draft.value, files)).some(([path, text]) => now[path] !== text);
});

/** A report's files, under the paths that they have in `code`. */
export function filesWithin(code: Code, files: Files): Files {
  const entries = Object.entries(files);
  if (!isProject(code) && entries.length === 1) return { [code.name]: entries[0][1] };
  const paths = Object.keys(code.files);
  return Object.fromEntries(entries.map(([path, text]) => [matchPath(paths, path) ?? path, text]));
}

export const showLatestReport = latestOnly(async () => {
  try {
    const { reports: [latest] } = await ask("GET /api/sessions/{id}/reports");
    if (!latest) return;
    const stored = await ask("GET /api/sessions/{id}/reports/{report}", { report: latest.id });
    batch(() => {
      if (!shownReport.value) sideTab.value = "report";
      shownReport.value = stored;
    });
  } catch (error) {
    ignoreApiError(error);
  }
});

const reportAt = computed(() => session.value?.reportAt);
effect(() => {
  if (reportAt.value && connected.value) showLatestReport();
});
