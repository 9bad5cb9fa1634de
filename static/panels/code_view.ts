// CodeMirror, bound to the open file.
import { indentWithTab, isolateHistory } from "@codemirror/commands";
import { indentUnit } from "@codemirror/language";
import { type Diagnostic as Mark, lintGutter, setDiagnostics } from "@codemirror/lint";
import {
  Compartment,
  EditorState,
  type Extension,
  Prec,
  type StateEffect,
  type Text,
} from "@codemirror/state";
import { EditorView, keymap } from "@codemirror/view";
import { effect, signal, untracked } from "@preact/signals-core";
import { basicSetup } from "codemirror";
import type { Diagnostic } from "../client/types.ts";
import { breakpointGutter, debugMarks } from "../debugger/gutter.ts";
import { grade, run } from "../model/actions.ts";
import { editFile, hasCode } from "../model/draft.ts";
import { arrivals, edited } from "../model/draft_sync.ts";
import {
  diagnostics,
  holdsProject,
  openIsGiven,
  openPath,
  pathOf,
  revealed,
  textOf,
} from "../model/project.ts";
import { readOnly } from "../model/state.ts";
import { t } from "../text/mod.ts";
import { theme } from "../ui/preferences.ts";
import { codeNames } from "./code_names.ts";
import { cSyntax } from "./code_style.ts";
import { fullWidthMarks } from "./full_width_marks.ts";

const shortcut = (key: string, action: () => unknown): Extension =>
  Prec.highest(keymap.of([{ key, run: () => (action(), true) }]));

const settings = new Compartment();
const marks = new Compartment();

const EXTENSIONS = [
  basicSetup,
  cSyntax,
  codeNames,
  lintGutter(),
  indentUnit.of("\t"),
  keymap.of([indentWithTab]),
  shortcut("Mod-Enter", run),
  shortcut("Mod-s", run),
  shortcut("Mod-Shift-Enter", grade),
  settings.of([]),
  breakpointGutter,
  marks.of([]),
  EditorView.updateListener.of(({ docChanged, state }) =>
    untracked(() => {
      const text = docChanged ? state.doc.toString() : undefined;
      if (text !== undefined && text !== textOf(openPath.value)) editFile(openPath.value, text);
    })
  ),
];

export function codeView(): HTMLElement {
  const view = new EditorView();
  const swaps = followOpenFile(view);
  const onEachFile = (apply: () => void): unknown => effect(() => void (swaps.value && apply()));
  const configure = (part: Compartment, extension: Extension): void =>
    untracked(() => view.dispatch({ effects: part.reconfigure(extension) }));
  onEachFile(() => configure(settings, currentSettings()));
  // They are placed by line, so each edit places them again.
  onEachFile(() => void (textOf(openPath.value), configure(marks, debugMarks(view.state.doc))));
  onEachFile(() => {
    const problems = diagnostics.value.filter((one) =>
      untracked(() => pathOf(one) === openPath.value)
    )
      .map((one) => toMark(view.state.doc, one));
    untracked(() => view.dispatch(setDiagnostics(view.state, problems)));
  });
  effect(() => {
    if (!revealed.value) return;
    const { line, column, focus } = revealed.value;
    const anchor = offsetOf(view.state.doc, line, column);
    untracked(() =>
      view.dispatch({
        selection: { anchor },
        effects: EditorView.scrollIntoView(anchor, { y: "center" }),
      })
    );
    if (focus) view.focus();
  });
  return view.dom;
}

/**
 * Each file has its own cursor and undo history. Text that the user did not put there starts a new
 * history, or one Ctrl+Z would bring back what the page showed while it was loading.
 * The result counts the times that the view was given another state.
 */
function followOpenFile(view: EditorView): { value: number } {
  const swaps = signal(0);
  const left = new Map<string, { state: EditorState; scroll: StateEffect<unknown> }>();
  let [shown, seenArrivals]: [string?, number?] = [];
  effect(() => {
    const text = textOf(openPath.value);
    // A single file keeps its history under another name, so that Ctrl+Z takes back a drop.
    const key = holdsProject.value || openIsGiven.value ? openPath.value : "";
    const isForeign = arrivals.value !== seenArrivals ||
      (!edited.value && key === shown && view.state.doc.toString() !== text);
    untracked(() => {
      if (isForeign || key !== shown) {
        const scroll = view.scrollSnapshot();
        if (isForeign) left.clear();
        else left.set(shown!, { state: view.state, scroll });
        const earlier = edited.value || left.get(key)?.state.doc.toString() === text
          ? left.get(key)
          : undefined;
        view.setState(earlier?.state ?? EditorState.create({ doc: text, extensions: EXTENSIONS }));
        view.dispatch({
          effects: key === shown ? scroll : earlier?.scroll ?? EditorView.scrollIntoView(0),
        });
        [shown, seenArrivals] = [key, arrivals.value];
        swaps.value++;
      }
      showText(view, text);
    });
  });
  return swaps;
}

function currentSettings(): Extension {
  return [
    EditorView.darkTheme.of(theme.value === "dark"),
    EditorState.readOnly.of(
      readOnly.value || openIsGiven.value || !hasCode.value,
    ),
    fullWidthMarks(t().editor.fullWidth),
    EditorState.phrases.of(t().editor.phrases),
    EditorView.contentAttributes.of({ "aria-label": t().editor.title }),
  ];
}

/** As one step of the history, so that Ctrl+Z brings back what a dropped file replaced. */
function showText(view: EditorView, text: string): void {
  if (view.state.doc.toString() === text) return;
  view.dispatch({
    changes: { from: 0, to: view.state.doc.length, insert: text },
    annotations: isolateHistory.of("full"),
  });
}

function toMark(doc: Text, { severity, message, line, column }: Diagnostic): Mark {
  const from = offsetOf(doc, line!, column);
  const rest = doc.sliceString(from, doc.lineAt(from).to);
  const length = column ? /^(\w+|.)?/.exec(rest)![0].length : rest.length;
  return { from, to: from + length, severity: severity === "note" ? "info" : severity, message };
}

function offsetOf(doc: Text, line: number, column = 1): number {
  const { from, to } = doc.line(Math.max(1, Math.min(line, doc.lines)));
  return Math.min(from + column - 1, to);
}
