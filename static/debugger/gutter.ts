// In the editor: breakpoints on the line numbers, and the line where the machine stands.
import { type Extension, RangeSet, type Text } from "@codemirror/state";
import {
  Decoration,
  EditorView,
  GutterMarker,
  keymap,
  lineNumberMarkers,
  lineNumbers,
  type ViewUpdate,
} from "@codemirror/view";
import { untracked } from "@preact/signals";
import { openPath } from "../model/project.ts";
import { canControl } from "../model/state.ts";
import { breakpoints, splitPlace } from "./breakpoints.ts";
import { placeInEditor } from "./lines.ts";
import { frame, frameIndex, toggleBreakpoint } from "./state.ts";

const BREAKPOINT = new class extends GutterMarker {
  override elementClass = "breakpoint";
}();

export const breakpointGutter: Extension = [
  lineNumbers({ domEventHandlers: { mousedown: (view, { from }) => toggleAt(view, from) } }),
  keymap.of([{ key: "F9", run: (view) => toggleAt(view, view.state.selection.main.head) }]),
  EditorView.updateListener.of((update) =>
    update.docChanged && untracked(() => followEdit(update))
  ),
];

/** For the open file, as things stand. */
export function debugMarks(doc: Text): Extension {
  const startsOf = (lines: (number | undefined)[]): number[] =>
    lines.filter((line) => line && line <= doc.lines).map((line) => doc.line(line!).from);
  const place = frame.value && placeInEditor(frame.value);
  const here = place?.path === openPath.value ? place.line : undefined;
  const look = Decoration.line({
    class: frameIndex.value === 0 ? "stop-line" : "stop-line caller",
  });
  const marks = startsOf(breakpoints.value.map(lineInOpenFile)).map((at) => BREAKPOINT.range(at));
  return [
    lineNumberMarkers.of(RangeSet.of(marks, true)),
    EditorView.decorations.of(Decoration.set(startsOf([here]).map((at) => look.range(at)))),
  ];
}

function toggleAt(view: EditorView, position: number): boolean {
  const place = `${openPath.value}:${view.state.doc.lineAt(position).number}`;
  if (canControl.value) toggleBreakpoint(place);
  return true;
}

function lineInOpenFile(place: string): number | undefined {
  const { path, line } = splitPlace(place) ?? {};
  return path === openPath.value ? line : undefined;
}

/** A breakpoint stays with its line when others are added or removed above it. */
function followEdit({ startState: { doc }, state, changes }: ViewUpdate): void {
  // Where the whole text is replaced, there is no line to follow.
  if (changes.mapPos(0, 1) === state.doc.length && changes.mapPos(doc.length, -1) === 0) return;
  const moved = breakpoints.value.map((place) => {
    const line = lineInOpenFile(place);
    if (!line || line > doc.lines) return place;
    return `${openPath.value}:${state.doc.lineAt(changes.mapPos(doc.line(line).from, 1)).number}`;
  });
  if (moved.join() !== breakpoints.value.join()) breakpoints.value = [...new Set(moved)];
}
