// A three-way merge that never leaves a marker in a student's file, nor loses a line of it.
// Git 2.34 cannot merge trees without a checkout, so the paths are compared here, and the lines of
// a file that both sides changed by git merge-file.
import { Buffer } from "node:buffer";
import { rmSync } from "node:fs";
import { join } from "node:path";
import type { Conflict } from "../api/mod.ts";
import {
  type Change,
  type Changes,
  contentsOf,
  type Entry,
  isRegular,
  type Listing,
  readablePath,
} from "./commits.ts";
import { askGit } from "./git.ts";
import { COURSE_LIMITS } from "./limits.ts";
import type { Repository } from "./repository.ts";

const BESIDE = ".staff";

export interface Sides {
  base: Listing;
  student: Listing;
  staff: Listing;
  /** Reads files of `base` and `staff`. */
  read(entries: Entry[]): Promise<Buffer[]>;
}

export interface Merge {
  /** To the student's files. */
  changes: Changes;
  conflicts: Conflict[];
}

/** Call it with the student's repository to yourself. It stores nothing. */
export async function merge(repository: Repository, sides: Sides): Promise<Merge> {
  const { base, student, staff, read } = sides;
  const changes = new Map<string, Change>();
  const conflicts: Conflict[] = [];
  const kept = new Map(student);
  for (const [path, entry] of base) {
    if (staff.has(path) || student.get(path)?.id !== entry.id) continue;
    changes.set(path, null);
    kept.delete(path);
  }
  const parents = new Set([...kept.keys()].map((path) => path.slice(0, path.lastIndexOf("/") + 1)));
  const folders = new Set([...parents].flatMap(foldersOf));
  const layBeside = (path: string, taken = path): void => {
    const entry = staff.get(path)!;
    for (let copy = 1;; copy++) {
      const start = `${taken}${BESIDE}${copy > 1 ? copy : ""}`;
      const beside = start + path.slice(taken.length);
      const isFree = !kept.has(start) && !kept.has(beside) && !folders.has(beside);
      if (!isFree && kept.get(beside)?.id !== entry.id) continue;
      changes.set(beside, entry);
      return void conflicts.push({ path: readablePath(taken), beside: readablePath(beside) });
    }
  };

  const both: string[] = [];
  for (const [path, theirs] of staff) {
    const [old, own] = [base.get(path), student.get(path)];
    if (old?.id === theirs.id && old.mode === theirs.mode) continue;
    const inTheWay = folders.has(path) ? path : foldersOf(path).find((it) => kept.has(it));
    if (inTheWay) layBeside(path, inTheWay);
    else if (!own || own.id === old?.id || own.id === theirs.id) changes.set(path, theirs);
    else if (old?.id === theirs.id) changes.set(path, { ...own, mode: modeOf(old, own, theirs) });
    else if (old && [old, own, theirs].every(isMergeable)) both.push(path);
    else layBeside(path);
  }

  const [olds, owns, news] = await Promise.all([
    read(both.map((path) => base.get(path)!)),
    contentsOf(repository, both.map((path) => student.get(path)!)),
    read(both.map((path) => staff.get(path)!)),
  ]);
  for (const [index, path] of both.entries()) {
    const bytes = await mergeLines(repository, olds[index], owns[index], news[index]);
    const mode = modeOf(base.get(path)!, student.get(path)!, staff.get(path)!);
    if (bytes) changes.set(path, { mode, bytes });
    else layBeside(path);
  }
  return { changes, conflicts };
}

function foldersOf(path: string): string[] {
  return [...path.matchAll(/\//g)].map(({ index }) => path.slice(0, index));
}

function isMergeable(entry: Entry): boolean {
  return isRegular(entry) && entry.size <= COURSE_LIMITS.mergedFileBytes;
}

function modeOf(old: Entry, own: Entry, theirs: Entry): string {
  return own.mode === old.mode && isRegular(theirs) ? theirs.mode : own.mode;
}

/** Undefined if both changed the same lines, or the file is not text. */
async function mergeLines(
  { path: folder }: Repository,
  old: Buffer,
  own: Buffer,
  theirs: Buffer,
): Promise<Buffer | undefined> {
  if ([old, own, theirs].some((bytes) => bytes.includes(0))) return undefined;
  // An editor on Windows changes the end of every line, which would make each a conflict.
  const isConverted = own.includes("\r\n") && !old.includes("\r\n");
  const alike = (bytes: Buffer): Buffer =>
    isConverted ? Buffer.from(bytes.toString("latin1").replace(/\r?\n/g, "\r\n"), "latin1") : bytes;
  // Backups pass over such names, and what a killed server leaves is cleared away.
  const names = ["own", "old", "theirs"].map((side) => `objects/tmp_merge_${side}`);
  const paths = names.map((name) => join(folder, name));
  try {
    [own, old, theirs].forEach((bytes, index) => Deno.writeFileSync(paths[index], alike(bytes)));
    const { success, output } = await askGit(folder, ["merge-file", "-q", "-p", ...names]);
    return success ? output : undefined;
  } finally {
    for (const path of paths) rmSync(path, { force: true });
  }
}
