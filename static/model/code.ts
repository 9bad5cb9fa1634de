import { strToU8, zipSync } from "fflate";
import type { Draft, DraftSave, Files } from "../client/types.ts";

/** One C file under its own name, or a project under an archive's. */
export type Code = Pick<Draft, "name" | "files" | "origin">;
export type Reason = DraftSave["reason"];

/** The code that a report or a kernel came from, as far as it is known. */
export interface Version {
  /** As `versionOf` gives it. */
  version?: string;
  files?: Files;
}

export const NO_CODE: Code = { name: "", files: {} };

/** What the path of a new file may be, for an input's `pattern`. */
export const PATH_PATTERN = String.raw`(\w[\w.\-]*/)*\w[\w.\-]*`;

export function oneFile(name: string, text: string): Code {
  return { name, files: { [name]: text } };
}

export function codeOf({ name, files, origin }: Code): Code {
  return { name, files, origin };
}

export function isProject({ name, files }: Code): boolean {
  return !Object.hasOwn(files, name);
}

/** As it is sent to be built, and downloaded. */
export function fileOf(code: Code): File {
  if (!isProject(code)) return new File([code.files[code.name]], code.name);
  const entries = Object.entries(code.files).map(([path, text]) => [path, strToU8(text)]);
  const zip = zipSync(Object.fromEntries(entries), { level: 1 }) as Uint8Array<ArrayBuffer>;
  return new File([zip], code.name);
}

export function formOf(content: Code | File): FormData {
  const form = new FormData();
  form.set("source", content instanceof File ? content : fileOf(content));
  return form;
}

const digests = new Map<string, { text: string; digest: string }>();

/** A short name that equal files share. Only a file that has changed is read again. */
export function versionOf(files: Files): string {
  const parts = Object.keys(files).sort().map((path) => {
    const text = files[path];
    if (digests.get(path)?.text !== text) digests.set(path, { text, digest: digestOf(text) });
    return `${path}\0${digests.get(path)!.digest}`;
  });
  return digestOf(parts.join("\0"));
}

/** 64 bits. A page that is served over plain HTTP has no crypto.subtle. */
function digestOf(text: string): string {
  let [low, high] = [1, 1];
  for (let index = 0; index < text.length; index++) {
    low = Math.imul(low ^ low >>> 15 ^ text.charCodeAt(index), 0x9e3779b1);
    high = Math.imul(high ^ high >>> 13 ^ low, 0x85ebca6b);
  }
  return [low, high].map((half) => (half >>> 0).toString(16).padStart(8, "0")).join("");
}

/** The paths whose text differs, or that only one side has. */
export function differingPaths(one: Files, other: Files): string[] {
  return Object.keys({ ...one, ...other }).filter((path) => one[path] !== other[path]).sort();
}

export function sameCode(one: Code | undefined, other: Code | undefined): boolean {
  return !!one && !!other && differingPaths(one.files, other.files).length === 0;
}

/**
 * The compiler and the debugger name a file from a root of their own, or by its last parts alone.
 * A name that several files end in is none of them: MOS has more than one init.c.
 */
export function matchPath(paths: string[], file: string): string | undefined {
  const endsWith = (long: string, short: string): boolean => `/${long}`.endsWith(`/${short}`);
  const within = paths.filter((path) => endsWith(file, path)).sort((a, b) => b.length - a.length);
  const longer = paths.filter((path) => endsWith(path, file));
  return within[0] ?? (longer.length === 1 ? longer[0] : undefined);
}
