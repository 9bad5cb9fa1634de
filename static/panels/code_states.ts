// Gives each file its own cursor and undo history in the one editor.
import { isolateHistory } from "@codemirror/commands";
import { EditorState, type Extension, type StateEffect } from "@codemirror/state";
import { EditorView } from "@codemirror/view";
import { effect, type ReadonlySignal, signal, untracked } from "@preact/signals";
import { arrivals, edited } from "../model/draft_sync.ts";
import { holdsProject, openIsGiven, openPath, textOf } from "../model/project.ts";

interface PutAside {
  state: EditorState;
  scroll: StateEffect<unknown>;
}

/** A single file keeps its history under any name, so that Ctrl+Z takes back a drop. */
const ONLY_FILE = "";

/** The result counts the times that the view was given another state. */
export function followOpenFile(view: EditorView, extensions: Extension): ReadonlySignal<number> {
  const swaps = signal(0);
  const putAside = new Map<string, PutAside>();
  let shown: string | undefined;
  let seenArrivals = 0;

  const swapIn = (key: string, text: string): void => {
    const scroll = key === shown ? view.scrollSnapshot() : putAside.get(key)?.scroll;
    view.setState(putAside.get(key)?.state ?? EditorState.create({ doc: text, extensions }));
    view.dispatch({ effects: scroll ?? EditorView.scrollIntoView(0) });
    putAside.delete(key);
    shown = key;
    swaps.value++;
  };
  const show = (key: string, text: string, arrived: boolean): void => {
    if (arrived) putAside.clear();
    else if (key !== shown && shown !== undefined) {
      putAside.set(shown, { state: view.state, scroll: view.scrollSnapshot() });
    }
    if (arrived || key !== shown) swapIn(key, text);
    if (view.state.doc.toString() === text) return;
    // Text that the user did not put there starts a new history, or one Ctrl+Z would bring back
    // what the page showed while it was loading.
    if (!edited.value) return swapIn(key, text);
    view.dispatch({
      changes: { from: 0, to: view.state.doc.length, insert: text },
      annotations: isolateHistory.of("full"),
    });
  };
  effect(() => {
    const key = holdsProject.value || openIsGiven.value ? openPath.value : ONLY_FILE;
    const text = textOf(openPath.value);
    const arrived = arrivals.value !== seenArrivals;
    seenArrivals = arrivals.value;
    untracked(() => show(key, text, arrived));
  });
  return swaps;
}
