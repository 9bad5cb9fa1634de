// All the code that the session has held: its drafts, and what each report graded.
import type { DraftVersion, ListedReport } from "../client/types.ts";
import { type Code, codeOf, isProject, oneFile } from "./code.ts";
import { booted, draft, draftIsBooted } from "./draft.ts";
import { draftKey, syncDraft } from "./draft_sync.ts";
import { filesWithin, type ShownReport } from "./reports.ts";
import { ask, obstacle, session } from "./state.ts";

export interface Version {
  code?: Code;
  report?: ShownReport;
}

export interface Entry {
  kind: DraftVersion["reason"] | "report" | "running";
  at?: number;
  score?: string;
  isCurrent?: boolean;
  load(): Promise<Version>;
}

/** The newest first. */
export async function historyEntries(): Promise<Entry[]> {
  await syncDraft();
  // Drafts can still be read after their session has expired.
  const [{ versions }, { reports }] = await Promise.all([
    ask("GET /api/sessions/{id}/drafts", { id: draftKey() }),
    session.value && !obstacle.value ? ask("GET /api/sessions/{id}/reports") : { reports: [] },
  ]);
  const current = versions.find(({ reason }) => reason !== "conflict");
  const entries = [
    ...versions.map((version) => ({ ...draftEntry(version), isCurrent: version === current })),
    ...reports.map((listed, index) => reportEntry(listed, index === 0)),
  ].sort((a, b) => b.at! - a.at!);
  const code = booted.value;
  if (!code || draftIsBooted.value) return entries;
  return [...entries, { kind: "running", load: () => Promise.resolve({ code }) }];
}

function draftEntry({ revision, reason, savedAt }: DraftVersion): Entry {
  const load = async (): Promise<Version> => {
    const values = { id: draftKey(), revision };
    return { code: codeOf(await ask("GET /api/sessions/{id}/drafts/{revision}", values)) };
  };
  return { kind: reason, at: savedAt, load };
}

function reportEntry(listed: ListedReport, isLatest: boolean): Entry {
  const { id, name, createdAt, score, total } = listed;
  const load = async (): Promise<Version> => {
    const { report, files } = await ask("GET /api/sessions/{id}/reports/{report}", { report: id });
    const shown = { report, files, earlierAt: isLatest ? undefined : createdAt };
    return { report: shown, code: files && gradedCode({ name, files }) };
  };
  return { kind: "report", at: createdAt, score: total ? `${score}/${total}` : undefined, load };
}

/** A report keeps only the files that were compiled, so a project's others stay as they are. */
function gradedCode(graded: Code): Code {
  const now = draft.value;
  if (isProject(now) && isProject(graded)) {
    return { ...now, files: { ...now.files, ...filesWithin(now, graded.files) } };
  }
  const [first, ...others] = Object.entries(graded.files);
  return { ...others.length > 0 ? graded : oneFile(...first), origin: now.origin };
}
