// Earlier drafts and reports, each compared with the workspace.
import { unifiedMergeView } from "@codemirror/merge";
import { EditorState } from "@codemirror/state";
import { EditorView, lineNumbers } from "@codemirror/view";
import { useSignal } from "@preact/signals";
import type { VNode } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";
import type { Files } from "../client/types.ts";
import { differingPaths } from "../model/code.ts";
import { overtaken } from "../model/draft_sync.ts";
import { showError } from "../model/errors.ts";
import { type Entry, historyEntries, type Loaded } from "../model/history.ts";
import { shownReport } from "../model/reports.ts";
import { canControl, sideTab } from "../model/state.ts";
import { replaceWorkspace, workspace } from "../model/workspace.ts";
import { t } from "../text/mod.ts";
import { Button } from "../ui/button.tsx";
import { showDialog } from "../ui/dialog.tsx";
import { timeOfDay } from "../ui/format.ts";
import { theme } from "../ui/preferences.tsx";
import { cSyntax } from "./code_style.ts";

const FILES_COMPARED = 20;

export async function showHistory(): Promise<void> {
  const entries = await historyEntries().catch(showError);
  if (!entries) return;
  const first = entries.find(({ kind }) => overtaken.value && kind === "conflict") ??
    entries.find(({ isCurrent }) => !isCurrent) ?? entries[0];
  overtaken.value = false;
  await showDialog(
    t().history.title,
    (close) =>
      first
        ? <History entries={entries} first={first} close={close} />
        : <p class="muted">{t().history.none}</p>,
  );
}

function History(
  { entries, first, close }: { entries: Entry[]; first: Entry; close(): void },
): VNode {
  const words = t().history;
  const chosen = useSignal(first);
  const loaded = useSignal<Loaded & { entry?: Entry }>({});
  useLayoutEffect(() => {
    const entry = chosen.value;
    entry.load().then((found) => {
      if (entry === chosen.value) loaded.value = { ...found, entry };
    }, showError);
  }, [chosen.value]);
  const { code, report, entry } = loaded.value;
  const showReport = (): void => {
    shownReport.value = report;
    sideTab.value = "report";
    close();
  };
  const restore = (): void => {
    replaceWorkspace(code!, "restored");
    close();
  };
  return (
    <div id="history">
      <select
        size={12}
        aria-label={words.title}
        onChange={({ currentTarget }) => chosen.value = entries[currentTarget.selectedIndex]}
      >
        {entries.map((one, at) => (
          <option key={at} selected={one === chosen.value}>{labelOf(one)}</option>
        ))}
      </select>
      {/* Restore must never act on the entry that was chosen before. */}
      <div class="history-pane" inert={entry !== chosen.value}>
        {code ? <Comparison then={code.files} /> : <p class="empty">{entry && words.noCode}</p>}
        <div class="row end">
          {report && <Button label={words.showReport} onClick={showReport} />}
          {code && canControl.value && (
            <Button label={words.restore} look="primary" onClick={restore} />
          )}
        </div>
      </div>
    </div>
  );
}

function labelOf({ kind, at, score, isCurrent }: Entry): string {
  const words = t().history;
  return [at && timeOfDay(at), words.kinds[kind], score, isCurrent && words.current]
    .filter(Boolean).join(" · ");
}

function Comparison({ then }: { then: Files }): VNode {
  const words = t().history;
  const [nowPaths, thenPaths] = [workspace.value.files, then].map(Object.keys);
  // Two single files are compared whatever their names.
  const now = nowPaths.length === 1 && thenPaths.length === 1
    ? { [thenPaths[0]]: workspace.value.files[nowPaths[0]] }
    : workspace.value.files;
  const paths = differingPaths(now, then);
  if (paths.length === 0) return <p class="empty">{words.same}</p>;
  return (
    <div class="differences code" tabIndex={0}>
      <p class="muted">{words.legend}</p>
      {paths.slice(0, FILES_COMPARED).map((path) => (
        <Differences key={path} path={path} original={now[path] ?? ""} doc={then[path] ?? ""} />
      ))}
      {paths.length > FILES_COMPARED && <p>{t().more(paths.length - FILES_COMPARED)}</p>}
    </div>
  );
}

function Differences({ path, original, doc }: Record<"path" | "original" | "doc", string>): VNode {
  const parent = useRef<HTMLDivElement>(null);
  useLayoutEffect(() => {
    const extensions = [
      lineNumbers(),
      cSyntax,
      EditorView.editable.of(false),
      EditorView.darkTheme.of(theme.value === "dark"),
      EditorView.contentAttributes.of({ "aria-label": path }),
      EditorState.phrases.of(t().editor.phrases),
      unifiedMergeView({ original, mergeControls: false, collapseUnchanged: { margin: 2 } }),
    ];
    const view = new EditorView({ doc, extensions, parent: parent.current! });
    return () => view.destroy();
  }, [original, doc]);
  return (
    <>
      <h3>{path}</h3>
      <div ref={parent} />
    </>
  );
}
