// Earlier drafts and reports, each compared with the present draft.
import { unifiedMergeView } from "@codemirror/merge";
import { EditorState } from "@codemirror/state";
import { EditorView, lineNumbers } from "@codemirror/view";
import { differingPaths } from "../model/code.ts";
import { draft, replaceDraft } from "../model/draft.ts";
import { overtaken } from "../model/draft_sync.ts";
import { showError } from "../model/errors.ts";
import { type Entry, historyEntries, type Version } from "../model/history.ts";
import { shownReport } from "../model/reports.ts";
import { canControl, sideTab } from "../model/state.ts";
import { t } from "../text/mod.ts";
import { button } from "../ui/old/button.ts";
import { showDialog } from "../ui/old/dialog.ts";
import { type Child, h } from "../ui/old/dom.ts";
import { timeOfDay } from "../ui/format.ts";
import { theme } from "../ui/preferences.tsx";
import { cSyntax } from "./code_style.ts";

const FILES_COMPARED = 20;

export async function showHistory(): Promise<void> {
  const entries = await historyEntries().catch(showError);
  if (!entries) return;
  const words = t().history;
  const wanted = entries.find(({ kind }) => overtaken.value && kind === "conflict") ??
    entries.find(({ isCurrent }) => !isCurrent) ?? entries[0];
  overtaken.value = false;
  const views: EditorView[] = [];
  await showDialog(words.title, (close) => {
    if (!wanted) return h("p", { class: "muted" }, words.none);
    const pane = h("div", { class: "history-pane" });
    const show = async (): Promise<void> => {
      const entry = entries[list.selectedIndex];
      // Restore must never act on the entry that was chosen before.
      pane.inert = true;
      const version = await entry.load().catch(showError);
      if (!version || entry !== entries[list.selectedIndex]) return;
      for (const view of views.splice(0)) view.destroy();
      pane.replaceChildren(comparison(version, views), actions(version, close));
      pane.inert = false;
    };
    const list = h(
      "select",
      { size: 12, "aria-label": words.title, on: { change: show } },
      entries.map((entry) => h("option", { selected: entry === wanted }, label(entry))),
    );
    show();
    return h("div", { id: "history" }, list, pane);
  });
  for (const view of views) view.destroy();
}

function label({ kind, at, score, isCurrent }: Entry): string {
  const words = t().history;
  return [at && timeOfDay(at), words.kinds[kind], score, isCurrent && words.current]
    .filter(Boolean).join(" · ");
}

function comparison({ code }: Version, views: EditorView[]): HTMLElement {
  const words = t().history;
  if (!code) return h("p", { class: "empty" }, words.noCode);
  const now = draft.value.files;
  const then = code.files;
  const nowPaths = Object.keys(now);
  const thenPaths = Object.keys(then);
  // Two single files are compared whatever their names.
  const before = nowPaths.length === 1 && thenPaths.length === 1
    ? { [thenPaths[0]]: now[nowPaths[0]] }
    : now;
  const paths = differingPaths(before, then);
  if (paths.length === 0) return h("p", { class: "empty" }, words.same);
  const file = (path: string): Child => {
    views.push(differences(path, before[path] ?? "", then[path] ?? ""));
    return [h("h3", {}, path), views.at(-1)!.dom];
  };
  return h(
    "div",
    { class: "differences code", tabindex: 0 },
    h("p", { class: "muted" }, words.legend),
    paths.slice(0, FILES_COMPARED).map(file),
    paths.length > FILES_COMPARED && h("p", {}, t().more(paths.length - FILES_COMPARED)),
  );
}

function differences(path: string, original: string, doc: string): EditorView {
  return new EditorView({
    doc,
    extensions: [
      lineNumbers(),
      cSyntax,
      EditorView.editable.of(false),
      EditorView.darkTheme.of(theme.value === "dark"),
      EditorView.contentAttributes.of({ "aria-label": path }),
      EditorState.phrases.of(t().editor.phrases),
      unifiedMergeView({ original, mergeControls: false, collapseUnchanged: { margin: 2 } }),
    ],
  });
}

function actions({ code, report }: Version, close: () => void): HTMLElement {
  const words = t().history;
  const showReport = (): void => {
    shownReport.value = report;
    sideTab.value = "report";
    close();
  };
  const restore = (): void => {
    replaceDraft(code!, "restored");
    close();
  };
  return h(
    "div",
    { class: "row end" },
    report && button({ label: words.showReport, action: showReport }),
    code && canControl.value && button({ label: words.restore, look: "primary", action: restore }),
  );
}
