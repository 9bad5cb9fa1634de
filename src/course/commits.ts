// Reads and makes commits without a working tree, so that nothing in them ever becomes a file.
import { Buffer } from "node:buffer";
import type { CommitFiles } from "../api/mod.ts";
import { LabError } from "../errors.ts";
import { decodeText, type FileTree, TOOLCHAIN_LIMITS } from "../toolchain/mod.ts";
import { git } from "./git.ts";
import { COURSE_LIMITS } from "./limits.ts";
import type { Repository } from "./repository.ts";

const LISTING_BYTES = 200 * TOOLCHAIN_LIMITS.entries;
const TEXT_FILE_BYTES = 1 << 20;
/** Written to only for as long as git fast-import runs. */
const SCRATCH_REF = "refs/moslab-scratch";

export interface NewCommit {
  parent: string | null;
  author: string;
  message: string;
  /** Lines for git fast-import, such as those of `fileChanges`. */
  changes: string;
}

/** The regular files of a commit, or those of them in `only`. Links and submodules are left out. */
export async function treeOf(
  { path: folder }: Repository,
  commit: string,
  only?: string[] | null,
): Promise<FileTree> {
  const tooMany = (): LabError =>
    new LabError(
      "too_large",
      "too_large",
      `The commit holds more than ${TOOLCHAIN_LIMITS.entries} files and folders. Commit only the source.`,
    );
  // Folders are listed too, or a few objects could unfold to billions of them in silence.
  const most = { bytes: LISTING_BYTES, error: tooMany };
  const entries = (await git(folder, ["ls-tree", "-r", "-t", "-l", "-z", commit], { most }))
    .toString().split("\0");
  if (entries.length - 1 > TOOLCHAIN_LIMITS.entries) throw tooMany();
  const [sizes, blobs] = [new Map<string, number>(), new Map<string, string>()];
  for (const entry of entries) {
    const [, blob, size, path] = /^100\d{3} blob (\w+) +(\d+)\t(.+)$/s.exec(entry) ?? [];
    if (!path || !isFilePath(path) || (only && !only.includes(path))) continue;
    sizes.set(path, Number(size));
    blobs.set(path, blob);
  }
  const read = async (paths: string[]): Promise<Map<string, Uint8Array>> => {
    const input = paths.map((path) => `${blobs.get(path)}\n`).join("");
    const output = await git(folder, ["cat-file", "--batch", "--buffer"], { input });
    let end = -1;
    return new Map(paths.map((path) => {
      const start = output.indexOf("\n", end + 1) + 1;
      return [path, output.subarray(start, end = start + sizes.get(path)!)];
    }));
  };
  return { sizes, read };
}

/** A commit's text files, source first as far as there is room. */
export async function textFilesOf(repository: Repository, commit: string): Promise<CommitFiles> {
  const { sizes, read } = await treeOf(repository, commit);
  const rank = (path: string): number => Number(!/\.[chs]$/i.test(path));
  let room = COURSE_LIMITS.filesBytes;
  const wanted = [...sizes].sort(([a], [b]) => rank(a) - rank(b))
    .filter(([, size]) => size <= TEXT_FILE_BYTES && (room -= size) >= 0).map(([path]) => path);
  const texts = [...await read(wanted.sort())].map(([path, bytes]) => [path, decodeText(bytes)]);
  const files = Object.fromEntries(texts.filter(([, text]) => !text.includes("\0")));
  return { commit, files, omitted: [...sizes.keys()].filter((it) => !Object.hasOwn(files, it)) };
}

/** Stores a commit and gives its id. With `ref`, that ref is made to point at it. */
export async function makeCommit(
  { path: folder }: Repository,
  { parent, author, message, changes }: NewCommit,
  ref?: string,
): Promise<string> {
  const input = [
    `commit ${ref ?? SCRATCH_REF}\nmark :1\n`,
    `committer ${author.replace(/[<>\p{Cc}]/gu, "")} <> ${Math.floor(Date.now() / 1000)} +0000\n`,
    data(`${message.replaceAll("\0", "")}\n`),
    parent ? `from ${parent}\n` : "",
    `${changes}\nget-mark :1\n`,
    ref ? "" : `reset ${SCRATCH_REF}\n`,
    // Without this word, input that a crash has cut short would count as whole.
    "done\n",
  ].join("");
  return (await git(folder, ["fast-import", "--quiet", "--done"], { input })).toString().trim();
}

/** Null deletes a file. */
export function fileChanges(files: Record<string, string | null>): string {
  return Object.entries(files).map(([path, text]) => {
    if (!isFilePath(path)) {
      const message = `${JSON.stringify(path.slice(0, 80))} cannot be a file in a repository. ` +
        "Give a path from its top, such as kern/pmap.c.";
      throw new LabError("bad_input", "bad_path", message);
    }
    const quoted = `"${path.replace(/["\\]/g, "\\$&")}"`;
    return text === null ? `D ${quoted}\n` : `M 100644 inline ${quoted}\n${data(text)}`;
  }).join("");
}

function isFilePath(path: string): boolean {
  return path.length <= 1000 && !/\p{Cc}|(^|\/)(\.{0,2}|\.git)(\/|$)/iu.test(path);
}

function data(text: string): string {
  return `data ${Buffer.byteLength(text)}\n${text}\n`;
}
