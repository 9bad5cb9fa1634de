// The student's branch, as the place that the workspace starts from and is handed in to.
import { api } from "../client/http.ts";
import type { CommitFiles, Files } from "../client/types.ts";
import { codeFrom } from "../model/booted.ts";
import { type Code, differingPaths, isProject } from "../model/code.ts";
import { edited } from "../model/draft_sync.ts";
import { skeleton } from "../model/skeleton.ts";
import { withUnixLines } from "../model/source_text.ts";
import { info, sideTab } from "../model/state.ts";
import { awaitsBranch, replaceWorkspace, workspace } from "../model/workspace.ts";
import { question } from "../ui/dialog.tsx";
import { ASSIGNMENT, hasJudge } from "./state.ts";
import { words } from "./words.ts";

/** What is left of a branch that holds more text than a draft can. */
const SOURCE = /(\.(c|h|s|inc|lds|mk)|(^|\/)Makefile)$/i;

export interface Tip extends CommitFiles {
  /** Its files as the editor holds them. */
  editable: Files;
}

export async function readTip(): Promise<Tip> {
  return toTip(await api("GET /api/assignments/{name}/files", { name: ASSIGNMENT }));
}

export function toTip(tip: CommitFiles): Tip {
  const all = Object.entries(tip.files).map(([path, text]) => [path, withUnixLines(text)]);
  const { draftFiles, draftBytes } = info.value!.limits;
  const fits = all.length < draftFiles / 2 && all.flat().join("").length < draftBytes / 2;
  return {
    ...tip,
    editable: Object.fromEntries(all.filter(([path]) => fits || SOURCE.test(path))),
  };
}

/** Only those that differ, so that the others keep their encoding and their line ends. */
export function changesTo({ editable }: Tip, files: Files): Files {
  return Object.fromEntries(
    Object.entries(files).filter(([path, text]) => text !== editable[path]),
  );
}

/** Replaces the workspace with the tip, or with the skeleton if the branch has no code. */
export function openTip({ commit, editable }: Tip): void {
  const code = holdsCode(editable) ? asCode(editable) : skeleton.value;
  replaceWorkspace({ ...code, origin: { assignment: ASSIGNMENT!, commit } }, "opened");
}

/** Notes that the workspace now builds on another commit. */
export function moveToCommit(commit: string | null): void {
  const origin = { assignment: ASSIGNMENT!, commit };
  replaceWorkspace({ ...workspace.value, origin }, "typed");
}

export function isBehind({ commit }: Tip): boolean {
  return (workspace.value.origin?.commit ?? null) !== commit;
}

/** When the page opens. The student may have pushed since the workspace was last used. */
export async function catchUpWithBranch(): Promise<void> {
  const tip = await readTip();
  if (holdsCode(tip.editable) && isBehind(tip)) await takeNewer(tip);
  awaitsBranch.value = false;
}

async function takeNewer(tip: Tip): Promise<void> {
  const own = edited.value?.files;
  if (own && differingPaths(own, tip.editable).length === 0) return moveToCommit(tip.commit);
  if (own && !await question(words().moved, words().openNewer, { yes: words().open })) return;
  openTip(tip);
  if (own && isProject(workspace.value)) sideTab.value = "files";
}

/** Work that is only collected is always a tree, so that more files can join it. */
export function asCode(files: Files): Code {
  const name = `${ASSIGNMENT}.zip`;
  return hasJudge.value ? codeFrom(name, files) : { name, files };
}

/** A branch may hold only a statement or sample tests. */
function holdsCode(files: Files): boolean {
  return Object.keys(files).some((path) => !hasJudge.value || /^(?!tests\/).*\.c$/.test(path));
}
