// The machine names the lines of the code that it booted. The editor's may have moved since.
import { Chunk } from "@codemirror/merge";
import { Text } from "@codemirror/state";
import { computed, effect, signal } from "@preact/signals";
import type { Files, Frame } from "../client/types.ts";
import { booted, uploadName } from "../model/booted.ts";
import { pathOf, textOf } from "../model/project.ts";
import { session, working } from "../model/state.ts";
import { version, workspace } from "../model/workspace.ts";

/** A kernel that was built elsewhere is taken to come from the files as they were when it came. */
const sourceOfUpload = signal<Files>();
const upload = computed(() =>
  uploadName.value && [uploadName.value, workspace.value.name, working.value === "upload"].join()
);
effect(() => void (sourceOfUpload.value = upload.value ? workspace.peek().files : undefined));

function bootedText(path: string): string {
  // Just after a boot, `booted` is still the code before it.
  if (session.value?.kernel.version === version.value) return textOf(path);
  return (sourceOfUpload.value ?? booted.value?.files)?.[path] ?? textOf(path);
}

export function isEdited(path: string): boolean {
  return bootedText(path) !== textOf(path);
}

/** Where the editor has a frame's line. There is no `line` if that line itself has been edited. */
export function placeInEditor(frame: Frame): { path: string; line?: number } | undefined {
  const path = pathOf(frame);
  if (!path) return undefined;
  return { path, line: followLine(frame.line!, bootedText(path), textOf(path)) };
}

export function lineAtBoot(path: string, line: number): number | undefined {
  return followLine(line, textOf(path), bootedText(path));
}

function followLine(line: number, from: string, to: string): number | undefined {
  if (from === to) return line;
  const [before, after] = [from, to].map((text) => Text.of(text.split("\n")));
  if (line < 1 || line > before.lines) return undefined;
  const start = before.line(line).from;
  const chunk = Chunk.build(before, after).findLast(({ fromA }) => fromA <= start);
  if (!chunk) return line;
  if (start < chunk.toA) return undefined;
  return after.lineAt(Math.min(start + chunk.toB - chunk.toA, after.length)).number;
}
