// Completion of the names that the headers and the project define, and going to their definitions.
import {
  completeAnyWord,
  type CompletionContext,
  type CompletionResult,
} from "@codemirror/autocomplete";
import { syntaxTree } from "@codemirror/language";
import { EditorState, type Extension } from "@codemirror/state";
import { EditorView, keymap } from "@codemirror/view";
import { allDefinitions, openPath, showLine } from "../model/project.ts";
import { t } from "../text/mod.ts";
import { toast } from "../ui/toast.tsx";

/** Where each jump began, the latest last. */
const trail: [path: string, line: number, column: number][] = [];

export const codeNames: Extension = [
  EditorState.languageData.of(() => [{ autocomplete: complete }]),
  keymap.of([
    { key: "F12", run: (view) => goToDefinition(view.state, view.state.selection.main.head) },
    { key: "Shift-F12", run: goBack },
  ]),
  EditorView.clickAddsSelectionRange.of((event) => event.altKey),
  EditorView.domEventHandlers({
    mousedown(event, view): boolean {
      const position = (event.ctrlKey || event.metaKey) && view.posAtCoords(event);
      return typeof position === "number" && goToDefinition(view.state, position);
    },
  }),
];

function complete(context: CompletionContext): CompletionResult | null {
  const word = context.matchBefore(/[A-Za-z_]\w*/);
  const from = word?.from ?? context.pos;
  const isMember = /(\.|->)$/.test(context.state.sliceDoc(Math.max(0, from - 2), from));
  const inText = /Comment|String/.test(syntaxTree(context.state).resolve(context.pos, -1).name);
  if (inText || (!word && !isMember && !context.explicit)) return null;
  const defined = allDefinitions().filter(({ kind }) => (kind === "property") === isMember)
    .map(({ name, kind, summary }) => ({
      label: name,
      type: kind === "declaration" ? "function" : kind,
      info: summary,
    }));
  // The file's own words, so that a local variable does not turn into a header's name.
  const nearby = isMember ? [] : (completeAnyWord(context) as CompletionResult)?.options ?? [];
  const byName = new Map([...nearby, ...defined].map((option) => [option.label, option]));
  return { from, options: [...byName.values()], validFor: /^\w*$/ };
}

function goToDefinition(state: EditorState, position: number): boolean {
  const word = state.wordAt(position);
  if (!word) return false;
  const name = state.sliceDoc(word.from, word.to);
  const found = allDefinitions().filter((one) => one.name === name);
  const target = found.find(({ kind }) => kind !== "declaration") ?? found[0];
  if (!target) return toast("error", t().editor.noDefinition(name)), true;
  const { number, from } = state.doc.lineAt(position);
  trail.push([openPath.value, number, position - from + 1]);
  showLine(target.file, target.line);
  return true;
}

function goBack(): boolean {
  const place = trail.pop();
  if (place) showLine(...place);
  return true;
}
