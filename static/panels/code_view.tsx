// CodeMirror, bound to the open file.
import { indentWithTab } from "@codemirror/commands";
import { indentUnit } from "@codemirror/language";
import { type Diagnostic as Mark, lintGutter, setDiagnostics } from "@codemirror/lint";
import { Compartment, EditorState, type Extension, Prec, type Text } from "@codemirror/state";
import { EditorView, keymap } from "@codemirror/view";
import { effect, untracked } from "@preact/signals";
import { basicSetup } from "codemirror";
import type { VNode } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";
import type { Diagnostic } from "../client/types.ts";
import { breakpointGutter, debugMarks } from "../debugger/gutter.ts";
import { grade, run } from "../model/actions.ts";
import { diagnostics, openIsGiven, openPath, pathOf, revealed, textOf } from "../model/project.ts";
import { readOnly } from "../model/state.ts";
import { editFile, hasCode } from "../model/workspace.ts";
import { explanation, t } from "../text/mod.ts";
import { theme } from "../ui/preferences.tsx";
import { codeNames } from "./code_names.ts";
import { cSyntax } from "./code_style.ts";
import { followOpenFile } from "./code_states.ts";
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

export function CodeView(): VNode {
  const parent = useRef<HTMLDivElement>(null);
  useLayoutEffect(() => bind(new EditorView({ parent: parent.current! })), []);
  return <div class="code-view" ref={parent} />;
}

/** It lasts as long as the page. */
function bind(view: EditorView): void {
  const swaps = followOpenFile(view, EXTENSIONS);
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

function toMark(doc: Text, diagnostic: Diagnostic): Mark {
  const { severity, message, line, column } = diagnostic;
  const from = offsetOf(doc, line!, column);
  const rest = doc.sliceString(from, doc.lineAt(from).to);
  const length = column ? /^(\w+|.)?/.exec(rest)![0].length : rest.length;
  return {
    from,
    to: from + length,
    severity: severity === "note" ? "info" : severity,
    message: [...new Set([explanation(diagnostic), message])].join("\n"),
  };
}

function offsetOf(doc: Text, line: number, column = 1): number {
  const { from, to } = doc.line(Math.max(1, Math.min(line, doc.lines)));
  return Math.min(from + column - 1, to);
}
