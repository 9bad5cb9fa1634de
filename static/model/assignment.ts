// A course's assignment in the lab: the student's branch as the draft, and handing in as a commit.
import { effect, signal, untracked } from "@preact/signals";
import { api } from "../client/http.ts";
import type { CommitFiles, Files, SubmissionView } from "../client/types.ts";
import { t } from "../text/mod.ts";
import { h } from "../ui/old/dom.ts";
import { question } from "../ui/old/question.ts";
import { toast } from "../ui/toast.tsx";
import { isSourcePath } from "./archive.ts";
import { type Code, isProject, matchPath, oneFile } from "./code.ts";
import { draft, replaceDraft, skeleton } from "./draft.ts";
import { draftIsLoaded, edited } from "./draft_sync.ts";
import { showError } from "./errors.ts";
import { showDiagnostics } from "./project.ts";
import { shownReport } from "./reports.ts";
import { withUnixLines } from "./source_text.ts";
import { canControl, exercise, sideTab } from "./state.ts";
import { work } from "./work.ts";

const ASKED = new URLSearchParams(location.search).get("assignment");

/** What the last hand-in from this page came to. */
export const handedIn = signal<SubmissionView>();

/** Where the browser keeps the session of the assignment in the address, and for which exercise. */
export async function askedAssignment(): Promise<{ slot: string; exercise: string } | undefined> {
  if (!ASKED) return undefined;
  const me = await api("GET /api/me").catch((error) => {
    if (error.status !== 401) throw error;
  });
  const found = me?.assignments.find(({ name }) => name === ASKED);
  if (found) return { slot: `${me!.id}/${ASKED}`, exercise: found.exercise };
  // The course's page signs them in, and lists the assignments that there are.
  location.replace("course");
  return await new Promise(() => {});
}

/** Replaces the draft with the tip of the student's branch. */
export async function openBranch(assignment: string): Promise<void> {
  replaceDraft(codeAt(assignment, await tipOf(assignment)), "opened");
}

export function handIn(): Promise<void> {
  return work("handIn", async () => {
    const code = draft.value;
    const { assignment, commit } = code.origin!;
    const tip = await tipOf(assignment);
    const own = filesFor(tip, code);
    const paths = Object.keys(own).filter((path) => own[path] !== tip.files[path]);
    const lacking = isProject(code) ? Object.keys(tip.files).filter((path) => !(path in own)) : [];
    // Not by default: the draft may be only a part of the checkout, or older than the branch.
    const deletes = h("input", { type: "checkbox" });
    const list = (paths: string[]): HTMLElement =>
      h("ul", { class: "data-list" }, paths.map((path) => h("li", {}, h("code", {}, path))));
    const words = t().assignment;
    const explanation = [
      h("p", {}, paths.length > 0 ? words.commits(assignment) : words.unchanged(assignment)),
      list(paths),
      lacking.length > 0 &&
      [h("label", { class: "row" }, deletes, words.alsoDelete), list(lacking)],
      tip.commit !== commit && paths.length > 0 &&
      h("p", { class: "notice warning" }, words.overwrites),
    ];
    if (!await question(words.handIn, explanation, { yes: words.handIn })) return;

    const files = Object.fromEntries(
      [...paths, ...deletes.checked ? lacking : []].map((path) => [path, own[path] ?? null]),
    );
    const made = await api("POST /api/assignments/{name}/submissions", { name: assignment }, {
      files,
      base: tip.commit,
    });
    replaceDraft({ ...draft.value, origin: { assignment, commit: made.commit } }, "typed");
    handedIn.value = made;
    sideTab.value = "report";
    shownReport.value = made.report && { report: made.report, files: code.files };
    showDiagnostics(made.report?.diagnostics ?? []);
    toast("success", words.handedIn(made.commit.slice(0, 7)));
  });
}

/** A single file goes where the branch has one of its name. */
function filesFor(tip: CommitFiles, code: Code): Files {
  if (isProject(code)) return code.files;
  return { [matchPath(Object.keys(tip.files), code.name) ?? code.name]: code.files[code.name] };
}

function codeAt(assignment: string, { commit, files }: CommitFiles): Code {
  const origin = { assignment, commit };
  const [first, ...others] = Object.keys(files);
  if (!first) return { ...skeleton.value, origin };
  if (others.length === 0 && !first.includes("/")) {
    return { ...oneFile(first, files[first]), origin };
  }
  return { name: `${assignment}.zip`, files, origin };
}

/** Only its sources, as the editor would hold them. */
async function tipOf(assignment: string): Promise<CommitFiles> {
  const tip = await api("GET /api/assignments/{name}/files", { name: assignment });
  const sources = Object.entries(tip.files).filter(([path]) => isSourcePath(path))
    .map(([path, text]) => [path, withUnixLines(text)]);
  return { ...tip, files: Object.fromEntries(sources) };
}

async function catchUpWithBranch(assignment: string): Promise<void> {
  const tip = await tipOf(assignment);
  const words = t().assignment;
  const origin = edited.value?.origin;
  if (origin?.assignment === assignment && origin.commit === tip.commit) return;
  if (edited.value && !await question(words.moved, words.openNewer, { yes: words.open })) return;
  replaceDraft(codeAt(assignment, tip), "opened");
  if (isProject(draft.value)) sideTab.value = "files";
}

const stopWaiting = effect(() => {
  if (!ASKED || !draftIsLoaded.value || !canControl.value || !exercise.value) return;
  untracked(() => catchUpWithBranch(ASKED).catch(showError));
  stopWaiting();
});
