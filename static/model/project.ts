// The files that the editor can show: the workspace's, and the headers that the exercise gives.
import { computed, effect, signal } from "@preact/signals";
import { api } from "../client/http.ts";
import type { CodeLocation, Diagnostic, Files } from "../client/types.ts";
import { isProject, matchPath } from "./code.ts";
import { type Definition, definitionsIn } from "./definitions.ts";
import { ignoreApiError } from "./errors.ts";
import { exercise, session } from "./state.ts";
import { workspace } from "./workspace.ts";

const headers = signal<Files>({});

// As text, so that what depends on the paths is not worked out again at every key.
const joinedPaths = computed(() => Object.keys(workspace.value.files).sort().join("\0"));
export const ownPaths = computed(() => joinedPaths.value.split("\0").filter(Boolean));
export const givenPaths = computed(() =>
  Object.keys(headers.value).filter((path) => !ownPaths.value.includes(path)).sort()
);
/** MOS has an entry.S and an init.c both in the kernel and among its programs. */
const userPaths = computed(() => ownPaths.value.filter((path) => !/^(kern|init)\//.test(path)));
export const holdsProject = computed(() => ownPaths.value.length > 0 && isProject(workspace.value));

/** The file that the exercise is written in. */
export const mainPath = computed(() => {
  const paths = ownPaths.value;
  const { skeleton, blanks } = exercise.value ?? {};
  return [skeleton?.name || blanks?.[0]?.file || "", "kern/pmap.c"]
    .map((name) => matchPath(paths, name)).find(Boolean) ??
    paths.find((path) => path.endsWith(".c")) ?? paths[0] ?? "";
});

export const chosenPath = signal<string>();
export const openPath = computed(() => {
  const path = chosenPath.value!;
  return ownPaths.value.includes(path) || givenPaths.value.includes(path) ? path : mainPath.value;
});
export const openIsGiven = computed(() => givenPaths.value.includes(openPath.value));

/** What the compiler said last, about the workspace. */
export const diagnostics = signal<Diagnostic[]>([]);

/** A request to the editor to show a line of the open file. */
export const revealed = signal<{ line: number; column?: number; focus: boolean }>();

export function textOf(path: string): string {
  return workspace.value.files[path] ?? headers.value[path] ?? "";
}

/** The file of the editor's that a location lies in. */
export function pathOf(
  { file, line, program, directory }: CodeLocation & { program?: string; directory?: string },
): string | undefined {
  if (!file || !line) return undefined;
  // Our own kernel has files with the same names as a student's.
  const own = /^(kernel|src|\.moslab)\//.test(file)
    ? []
    : program
    ? userPaths.value
    : ownPaths.value;
  // A kernel that was built elsewhere has its own headers.
  if (session.value?.kernel.kind === "elf") return matchPath(own, fromRoot(file, directory));
  return matchPath(own, file) ?? matchPath(givenPaths.value, file) ??
    (file.endsWith(".h") ? matchPath(givenPaths.value, file.split("/").at(-1)!) : undefined);
}

/** The course's Makefiles compile each folder from within it. */
function fromRoot(file: string, directory?: string): string {
  const parts: string[] = [];
  for (const part of (file.startsWith("/") ? file : `${directory ?? ""}/${file}`).split("/")) {
    if (part === "..") parts.pop();
    else if (part && part !== ".") parts.push(part);
  }
  return parts.join("/");
}

export function reveal(location: CodeLocation & { column?: number }): void {
  const path = pathOf(location);
  if (path) showLine(path, location.line!, location.column);
}

export function showLine(path: string, line: number, column?: number, focus = true): void {
  chosenPath.value = path;
  // The editor must hold the file before it can scroll in it.
  queueMicrotask(() => revealed.value = { line, column, focus });
}

export function showDiagnostics(all: Diagnostic[]): void {
  diagnostics.value = all;
  const error = all.find((one) => one.severity === "error" && pathOf(one));
  if (error) reveal(error);
}

const indexed = new Map<string, { text: string; names: (Definition & { file: string })[] }>();

/** Every name that the files define, those of the open file first. */
export function allDefinitions(): (Definition & { file: string })[] {
  const paths = new Set([openPath.value, ...ownPaths.value, ...givenPaths.value]);
  return [...paths].filter((path) => /\.[ch]$/.test(path) || path === mainPath.value)
    .flatMap((file) => {
      const text = textOf(file);
      if (indexed.get(file)?.text !== text) {
        indexed.set(file, { text, names: definitionsIn(text).map((one) => ({ ...one, file })) });
      }
      return indexed.get(file)!.names;
    });
}

effect(() => {
  if (!exercise.value) return;
  api("GET /api/exercises/{exercise}/headers", { exercise: exercise.value.id })
    .then((answer) => headers.value = answer.headers, ignoreApiError);
});
