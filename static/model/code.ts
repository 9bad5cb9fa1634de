import type { Draft, DraftSave, Files } from "../client/types.ts";

/** One C file under its own name, or a project under an archive's. */
export type Code = Pick<Draft, "name" | "files" | "origin">;
export type Reason = DraftSave["reason"];

export function oneFile(name: string, text: string): Code {
  return { name, files: { [name]: text } };
}

export function codeOf({ name, files, origin }: Code): Code {
  return { name, files, origin };
}

export function isProject({ name, files }: Code): boolean {
  return !Object.hasOwn(files, name);
}

/** The paths whose text differs, or that only one side has. */
export function differingPaths(one: Files, other: Files): string[] {
  return Object.keys({ ...one, ...other }).filter((path) => one[path] !== other[path]).sort();
}

export function sameCode(one: Code | undefined, other: Code | undefined): boolean {
  return !!one && !!other && differingPaths(one.files, other.files).length === 0;
}

/** The compiler and the debugger name a file from a root of their own, or by its last part alone. */
export function matchPath(paths: string[], file: string): string | undefined {
  const endsWith = (long: string, short: string): boolean => `/${long}`.endsWith(`/${short}`);
  return paths.find((path) => path === file) ??
    paths.find((path) => endsWith(file, path)) ?? paths.find((path) => endsWith(path, file));
}
