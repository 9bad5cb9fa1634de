import type { Diagnostic } from "../client/types.ts";
import { openDebugger } from "../debugger/state.ts";
import { words as debugWords } from "../debugger/words.ts";
import { grade, run } from "../model/actions.ts";
import { handIn, openBranch } from "../model/assignment.ts";
import { isProject } from "../model/code.ts";
import { draft, formOf, hasCode, replaceDraft, skeleton, uploadName } from "../model/draft.ts";
import {
  browserKeepsUnsent,
  draftIsLoaded,
  edited,
  isSaving,
  overtaken,
  saveError,
} from "../model/draft_sync.ts";
import { describeError, showError } from "../model/errors.ts";
import { chosenPath, diagnostics, mainPath, openIsGiven, openPath } from "../model/project.ts";
import {
  canControl,
  exercise,
  hasCompiler,
  info,
  obstacle,
  readOnly,
  working,
} from "../model/state.ts";
import { t } from "../text/mod.ts";
import { button } from "../ui/old/button.ts";
import { type Child, h } from "../ui/old/dom.ts";
import { question } from "../ui/old/question.ts";
import { codeView } from "./code_view.ts";
import { chooseFiles } from "./file_drop.ts";
import { showHistory } from "./history.ts";
import { locationLink } from "./location_link.ts";

export function editorPanel(): HTMLElement {
  return h(
    "section",
    { class: "panel editor-panel code", "aria-label": () => t().editor.title },
    toolbar(),
    h("div", { id: "editor-notices" }, notices),
    assignmentBar(),
    codeView(),
    h(
      "ul",
      { id: "problems", "aria-live": "polite" },
      () => diagnostics.value.filter(isWorthListing).map(problem),
    ),
  );
}

function toolbar(): HTMLElement {
  const canBuild = (): boolean => hasCompiler.value && hasCode.value;
  const busy = (): boolean => !canControl.value || !!working.value;
  return h(
    "div",
    { class: "bar" },
    h("h2", { id: "draft-name", class: "ellipsis" }, () => openPath.value),
    h(
      "span",
      { id: "saved", class: "muted", "data-state": saveState },
      () => t().editor.saved[saveState()],
    ),
    h("span", { class: "muted ellipsis grow focus-hint" }, () => t().leaveHint),
    button({ label: () => t().history.title, icon: "history", look: "icon", action: showHistory }),
    button({ label: () => t().editor.download, icon: "download", look: "icon", action: download }),
    button({
      label: () => t().editor.startOver,
      icon: "undo",
      look: "icon",
      unavailable: () => readOnly.value,
      action: startOver,
    }),
    button({ label: () => debugWords().tab, icon: "bug", look: "icon", action: openDebugger }),
    button({
      label: () => t().editor.run,
      icon: "play",
      unavailable: () => busy() || !canBuild(),
      attributes: {
        id: "run",
        title: () => t().editor.runHint,
        "aria-busy": () => working.value === "run",
      },
      action: run,
    }),
    button({
      label: () => uploadName.value ? t().editor.gradeUpload : t().editor.grade,
      icon: "grade",
      look: "primary",
      unavailable: () => busy() || (!canBuild() && !uploadName.value),
      attributes: {
        id: "grade",
        title: () => t().editor.gradeHint,
        "aria-busy": () => working.value === "grade",
      },
      action: grade,
    }),
  );
}

function assignmentBar(): HTMLElement {
  const name = (): string | undefined => draft.value.origin?.assignment;
  return h(
    "p",
    { id: "assignment", class: "notice", hidden: () => !name() || readOnly.value },
    h("span", { class: "grow" }, () => t().assignment.of(name() ?? "")),
    button({
      label: () => t().assignment.handIn,
      icon: "upload",
      unavailable: () => !canControl.value || !!working.value || !hasCode.value,
      attributes: { "aria-busy": () => working.value === "handIn" },
      action: handIn,
    }),
  );
}

function saveState(): "none" | "saving" | "saved" {
  if (readOnly.value || !edited.value || obstacle.value) return "none";
  return isSaving.value || !draftIsLoaded.value ? "saving" : "saved";
}

function notices(): Child {
  const words = t().editor;
  const notice = (look: string, text: string, action?: Child, detail?: string): HTMLElement =>
    h("p", { class: `notice ${look}`, title: detail }, h("span", { class: "grow" }, text), action);
  const error = saveError.value;
  const isStranded = (error || obstacle.value) && isSaving.value;
  return [
    !hasCompiler.value && notice("warning", words.noCompiler, [], info.value?.compiler.reason),
    exercise.value && !hasCode.value && !uploadName.value &&
    notice("", words.needsTree, button({ label: t().header.open, action: chooseFiles })),
    uploadName.value && notice("", words.runsUpload(uploadName.value)),
    overtaken.value &&
    notice("warning", words.overtaken, button({ label: words.compare, action: showHistory })),
    isStranded && !browserKeepsUnsent.value && notice("bad", words.notSaved),
    error && notice("warning", `${words.notOnServer} ${describeError(error)[0]}`),
    openIsGiven.value && notice(
      "",
      words.given,
      button({
        label: words.backTo(mainPath.value),
        action: () => chosenPath.value = undefined,
      }),
    ),
  ];
}

function isWorthListing({ message }: Diagnostic): boolean {
  return !message.startsWith("each undeclared identifier is reported only once");
}

function problem(diagnostic: Diagnostic): HTMLElement {
  const translated = t().server.diagnostic(diagnostic.message);
  return h(
    "li",
    { "data-severity": diagnostic.severity },
    h("strong", {}, t().editor.severity[diagnostic.severity]),
    locationLink(diagnostic),
    translated && h("span", {}, translated),
    h("span", { lang: "en", class: translated && "muted" }, diagnostic.message),
  );
}

function download(): void {
  const code = draft.value;
  const href = URL.createObjectURL(formOf(code).get("source") as File);
  const name = isProject(code) ? code.name.replace(/(\.tar)?\.\w+$/, ".zip") : code.name;
  h("a", { href, download: name }).click();
  URL.revokeObjectURL(href);
}

async function startOver(): Promise<void> {
  const words = t().editor;
  const { origin } = draft.value;
  const warning = origin ? t().assignment.startOver : words.startOverWarning;
  if (!await question(words.startOver, warning, { yes: words.replace })) return;
  if (origin) await openBranch(origin.assignment).catch(showError);
  else replaceDraft(skeleton.value, "started_over");
  diagnostics.value = [];
}
