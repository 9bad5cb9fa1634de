// Reads and makes commits without a working tree, so that no path in them ever names a file.
import { Buffer } from "node:buffer";
import type { CommitFiles } from "../api/mod.ts";
import { LabError } from "../errors.ts";
import { decodeText, type FileTree, TOOLCHAIN_LIMITS } from "../toolchain/mod.ts";
import { askGit, git } from "./git.ts";
import { COURSE_LIMITS } from "./limits.ts";
import { shown } from "./remarks.ts";
import type { Repository } from "./repository.ts";

const LISTING_BYTES = 200 * TOOLCHAIN_LIMITS.entries;
const TEXT_FILE_BYTES = 1 << 20;
/** Written to only for as long as git fast-import runs. */
const SCRATCH_REF = "refs/moslab-scratch";

export const MODE = { file: "100644", program: "100755", link: "120000", submodule: "160000" };

export interface Entry {
  mode: string;
  id: string;
  size: number;
}

/** All but the folders. A path has one character for each byte, since git's need not be UTF-8. */
export type Listing = ReadonlyMap<string, Entry>;

/** An object that is there, new contents, or null to delete. */
export type Change = Entry | { mode: string; bytes: Uint8Array } | null;
export type Changes = ReadonlyMap<string, Change>;

/** By path. Null deletes a file. */
export type NewFiles = Record<string, string | Uint8Array | null>;

export interface NewCommit {
  /** The changes are made to this one's files. */
  parent: string | null;
  /** A further parent. */
  merged?: string;
  /** Start from no files. */
  afresh?: boolean;
  author: string;
  at: number;
  message: string;
  changes: Changes;
}

export function isRegular({ mode }: { mode: string }): boolean {
  return mode.startsWith("100");
}

/** A listing's path as people read it. */
export function readablePath(path: string): string {
  return /[\x80-\xff]/.test(path) ? decodeText(Buffer.from(path, "latin1")) : path;
}

export async function listingOf({ path: folder }: Repository, commit: string): Promise<Listing> {
  const { entries } = TOOLCHAIN_LIMITS;
  const tooMany = (): LabError =>
    new LabError("too_large", "too_large", {
      en: `The commit holds more than ${entries} files and folders. Commit only the source.`,
      zh: `该提交中的文件和目录超过 ${entries} 个。请只提交源代码。`,
    });
  // Folders are listed too, or a few objects could unfold to billions of them in silence.
  const most = { bytes: LISTING_BYTES, error: tooMany };
  const lines = (await git(folder, ["ls-tree", "-r", "-t", "-l", "-z", commit], { most }))
    .toString("latin1").split("\0");
  if (lines.length - 1 > entries) throw tooMany();
  const listing = new Map<string, Entry>();
  for (const line of lines) {
    const [, mode, id, size, path] = /^(\d+) (?:blob|commit) (\w+) +(\S+)\t(.+)$/s.exec(line) ?? [];
    if (path) listing.set(path, { mode, id, size: Number(size) || 0 });
  }
  return listing;
}

export async function contentsOf({ path }: Repository, entries: Entry[]): Promise<Buffer[]> {
  if (entries.length === 0) return [];
  const input = entries.map(({ id }) => `${id}\n`).join("");
  const output = await git(path, ["cat-file", "--batch", "--buffer"], { input });
  let end = -1;
  return entries.map(({ size }) => {
    const start = output.indexOf("\n", end + 1) + 1;
    return output.subarray(start, end = start + size);
  });
}

/** The regular files of a listing, or those of them in `only`. */
export function treeFrom<File extends Pick<Entry, "mode" | "size">>(
  listing: ReadonlyMap<string, File>,
  read: (files: File[]) => Promise<Uint8Array[]>,
  only?: string[] | null,
): FileTree {
  const wanted = only && new Set(only);
  const files = new Map(
    [...listing].map(([path, file]) => [readablePath(path), file] as const)
      .filter(([path, file]) => isRegular(file) && isFilePath(path) && (wanted?.has(path) ?? 1)),
  );
  return {
    sizes: new Map([...files].map(([path, { size }]) => [path, size])),
    async read(paths) {
      const contents = await read(paths.map((path) => files.get(path)!));
      return new Map(paths.map((path, index) => [path, contents[index]]));
    },
  };
}

export async function treeOf(
  repository: Repository,
  commit: string,
  only?: string[] | null,
): Promise<FileTree> {
  return treeFrom(await listingOf(repository, commit), (it) => contentsOf(repository, it), only);
}

export async function textFilesOf(repository: Repository, commit: string): Promise<CommitFiles> {
  return { commit, ...await textFilesIn(await treeOf(repository, commit)) };
}

/** Source first, as far as there is room. */
export async function textFilesIn({ sizes, read }: FileTree): Promise<Omit<CommitFiles, "commit">> {
  const rank = (path: string): number => Number(!/\.[chs]$/i.test(path));
  let room = COURSE_LIMITS.filesBytes;
  const wanted = [...sizes].sort(([a], [b]) => rank(a) - rank(b))
    .filter(([, size]) => size <= TEXT_FILE_BYTES && (room -= size) >= 0).map(([path]) => path);
  const texts = [...await read(wanted.sort())].map(([path, bytes]) => [path, decodeText(bytes)]);
  const files = Object.fromEntries(texts.filter(([, text]) => !text.includes("\0")));
  return { files, omitted: [...sizes.keys()].filter((it) => !Object.hasOwn(files, it)) };
}

export async function isAncestor({ path }: Repository, old: string, tip: string): Promise<boolean> {
  return old === tip || (await askGit(path, ["merge-base", "--is-ancestor", old, tip])).success;
}

/** Stores a commit and gives its id. With `ref`, that ref is made to point at it. */
export async function makeCommit(
  { path: folder }: Repository,
  { parent, merged, afresh, author, at, message, changes }: NewCommit,
  ref?: string,
): Promise<string> {
  const parts: (string | Uint8Array)[] = [
    `commit ${ref ?? SCRATCH_REF}\nmark :1\n`,
    `committer ${author.replace(/[<>\p{Cc}]/gu, "")} <> ${Math.floor(at / 1000)} +0000\n`,
    ...data(Buffer.from(`${message.replaceAll("\0", "")}\n`)),
    parent ? `from ${parent}\n` : "",
    merged ? `merge ${merged}\n` : "",
    afresh ? "deleteall\n" : "",
  ];
  for (const [path, change] of changes) {
    if (!change) parts.push(`D ${quoted(path)}\n`);
    else if ("id" in change) parts.push(`M ${change.mode} ${change.id} ${quoted(path)}\n`);
    else parts.push(`M ${change.mode} inline ${quoted(path)}\n`, ...data(change.bytes));
  }
  // Without its last word, input that a crash has cut short would count as whole.
  parts.push("\nget-mark :1\n", ref ? "" : `reset ${SCRATCH_REF}\n`, "done\n");
  const input = Buffer.concat(parts.map((it) => typeof it === "string" ? Buffer.from(it) : it));
  const args = ["fast-import", "--quiet", "--done", "--force"];
  return (await git(folder, args, { input })).toString().trim();
}

/** What comes without git has no modes, so a script is known by its first line. */
export function fileChanges(files: NewFiles): Changes {
  const changes = new Map<string, Change>();
  for (const [path, content] of Object.entries(files)) {
    if (!isFilePath(path)) {
      throw new LabError("bad_input", "bad_path", {
        en: `${shown(path)} cannot be a file in a repository. Give a path from its top, such as ` +
          "kern/pmap.c.",
        zh: `${shown(path)} 不能作为仓库中的文件。请给出从仓库根目录起的路径，例如 kern/pmap.c。`,
      });
    }
    const bytes = typeof content === "string" ? Buffer.from(content) : content;
    const mode = String.fromCharCode(...bytes?.subarray(0, 2) ?? []) === "#!"
      ? MODE.program
      : MODE.file;
    changes.set(Buffer.from(path).toString("latin1"), bytes && { mode, bytes });
  }
  return changes;
}

export function isFilePath(path: string): boolean {
  return path.length <= 1000 && !/\p{Cc}|(^|\/)(\.{0,2}|\.git)(\/|$)/iu.test(path);
}

function quoted(path: string): string {
  const inOctal = (char: string): string => `\\${char.charCodeAt(0).toString(8).padStart(3, "0")}`;
  return `"${path.replace(/[^ -~]|["\\]/g, inOctal)}"`;
}

function data(bytes: Uint8Array): (string | Uint8Array)[] {
  return [`data ${bytes.length}\n`, bytes, "\n"];
}
