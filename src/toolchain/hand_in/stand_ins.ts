// What git and archivers leave in place of a file's content: a link, a pointer, an empty folder.
import type { Text } from "../../api/mod.ts";
import { badSubmission } from "../limits.ts";
import { allPaths, type FileTree, isHidden } from "./file_tree.ts";

/** Git LFS allows a pointer no more. */
const MAX_POINTER_BYTES = 1024;
const LFS_POINTER = /^version https:\/\/\S+\/spec\/v1\r?\n[^]*\boid sha256:/;
/** Where links cannot be made, as on Windows, git writes the target into a file. */
const LINK_AS_TEXT = /^[\w./-]*[\w.]\/[\w.-]+\.(c|h|S|lds)$/;

/** Refuses a file that only says where its content is. */
export function checkContent(label: Text, bytes: Uint8Array): void {
  if (bytes.length > MAX_POINTER_BYTES) return;
  const text = new TextDecoder().decode(bytes);
  if (LINK_AS_TEXT.test(text)) throw linkError(label, text);
  if (!LFS_POINTER.test(text)) return;
  throw badSubmission({
    en: `${label.en} is a Git LFS pointer, and not the file itself. Run "git lfs pull" before ` +
      "you pack it, or commit the file without LFS.",
    zh:
      `${label.zh} 是 Git LFS 指针，而不是文件本身。请先运行 “git lfs pull” 再打包，或者不用 LFS 提交该文件。`,
  });
}

/** Refuses a tree in which something else stands for one of `paths`, or for a folder above it. */
export async function checkPresent(name: string, tree: FileTree, paths: string[]): Promise<void> {
  const missing = paths.filter((path) => !tree.sizes.has(path));
  for (const [link, target] of tree.links ?? []) {
    const hidesOne = missing.some((path) => `${path}/`.startsWith(`${link}/`));
    if (hidesOne) throw linkError(fileIn(name, link), target);
  }
  const folder = emptyFolders(tree).find((it) => missing.some((path) => path.startsWith(it)));
  if (folder) throw badSubmission(emptyFolderText(fileIn(name, folder)));
  const small = paths.filter((path) => tree.sizes.get(path)! <= MAX_POINTER_BYTES);
  if (small.length === 0) return;
  for (const [path, bytes] of await tree.read(small)) checkContent(fileIn(name, path), bytes);
}

export function emptyFolders(tree: FileTree): string[] {
  const paths = allPaths(tree);
  return paths.filter((path, at) =>
    path.endsWith("/") && !isHidden(path) && !paths[at + 1]?.startsWith(path)
  );
}

export function emptyFolderText(label: Text): Text {
  return {
    en:
      `${label.en} is an empty folder. A Git submodule, or a repository inside another, is left ` +
      "empty by a clone or an archive: hand in its files themselves.",
    zh:
      `${label.zh} 是空文件夹。Git 子模块（或嵌套在另一个仓库里的仓库）在克隆或打包后就是空的：请直接提交其中的文件。`,
  };
}

export function fileIn(name: string, path: string): Text {
  return { en: `${path} in ${name}`, zh: `${name} 中的 ${path}` };
}

function linkError(label: Text, target: string): Error {
  const shown = JSON.stringify(target.slice(0, 200));
  return badSubmission({
    en: `${label.en} is a symbolic link to ${shown}, which cannot be followed in what was handed ` +
      "in. Put the real thing in its place.",
    zh:
      `${label.zh} 是指向 ${shown} 的符号链接，在提交的内容里无法跟随。请把真正的内容放在这个位置。`,
  });
}
