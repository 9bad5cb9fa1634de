// All the code that the workspace has held: its drafts, and what each report graded.
import type { DraftVersion, ListedReport, SubmissionView } from "../client/types.ts";
import { booted, codeFrom } from "./booted.ts";
import { type Code, isProject } from "./code.ts";
import { draftKey, syncDraft } from "./draft_sync.ts";
import { listHandIns, loadHandIn, loadReport, type ShownReport } from "./reports.ts";
import { ask, obstacle, session } from "./state.ts";
import { isCurrent, workspace } from "./workspace.ts";

export interface Loaded {
  code?: Code;
  report?: ShownReport;
}

export interface Entry {
  kind: DraftVersion["reason"] | "report" | "handIn" | "running";
  at?: number;
  score?: string;
  isCurrent?: boolean;
  load(): Promise<Loaded>;
}

/** The newest first. */
export async function historyEntries(): Promise<Entry[]> {
  await syncDraft();
  // Drafts can still be read after their session has expired.
  const [{ versions }, { reports }, handIns] = await Promise.all([
    ask("GET /api/sessions/{id}/drafts", { id: draftKey() }),
    session.value && !obstacle.value ? ask("GET /api/sessions/{id}/reports") : { reports: [] },
    listHandIns(),
  ]);
  const current = versions.find(({ reason }) => reason !== "conflict");
  const lastGraded = Math.max(reports[0]?.createdAt ?? 0, handIns[0] ? timeOf(handIns[0]) : 0);
  const entries = [
    ...versions.map((version) => ({ ...draftEntry(version), isCurrent: version === current })),
    ...reports.map((listed) => reportEntry(listed, lastGraded)),
    ...handIns.map((handIn) => handInEntry(handIn, lastGraded)),
  ].sort((a, b) => b.at! - a.at!);
  const running = booted.value;
  if (!running || isCurrent(running)) return entries;
  return [...entries, { kind: "running", load: () => Promise.resolve({ code: running }) }];
}

function draftEntry({ revision, reason, savedAt }: DraftVersion): Entry {
  const load = async (): Promise<Loaded> => {
    const values = { id: draftKey(), revision };
    const { name, files } = await ask("GET /api/sessions/{id}/drafts/{revision}", values);
    return { code: { name, files } };
  };
  return { kind: reason, at: savedAt, load };
}

function reportEntry({ id, name, createdAt: at, score, total }: ListedReport, last: number): Entry {
  const load = async (): Promise<Loaded> => graded(await loadReport(id), name, at < last && at);
  return { kind: "report", at, score: score === undefined ? undefined : `${score}/${total}`, load };
}

function handInEntry(handIn: SubmissionView, last: number): Entry {
  const at = timeOf(handIn);
  const load = async (): Promise<Loaded> =>
    graded(await loadHandIn(handIn.id), `${handIn.assignment}.zip`, at < last && at);
  return { kind: "handIn", at, score: handIn.score?.toString(), load };
}

function timeOf({ receivedAt }: SubmissionView): number {
  return Date.parse(receivedAt);
}

function graded(shown: ShownReport, name: string, earlierAt: number | false): Loaded {
  const report = { ...shown, earlierAt: earlierAt || undefined };
  return { report, code: shown.files && withRestOfTree(codeFrom(name, shown.files)) };
}

/** A report keeps only the files that were compiled, so a project's others stay as they are. */
function withRestOfTree(code: Code): Code {
  const now = workspace.value;
  if (!isProject(now) || !isProject(code)) return code;
  return { name: now.name, files: { ...now.files, ...code.files } };
}
