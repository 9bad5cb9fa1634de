// Folders, archives and commits behind one interface. Paths have forward slashes.
import { dirname, join } from "node:path/posix";
import { tooLarge, TOOLCHAIN_LIMITS } from "../limits.ts";

export interface FileTree {
  /** The size of every regular file. */
  sizes: Map<string, number>;
  read(paths: string[]): Promise<Map<string, Uint8Array>>;
  /** Symbolic links, with their targets as written. */
  links?: Map<string, string>;
  /** What is there and cannot be read as a file. A folder ends in a slash. */
  others?: string[];
}

export interface TreeLimits {
  entries: number;
  /** Of one archive, packed. */
  submissionBytes: number;
  unpackedBytes: number;
}

const GIB = 1024 ** 3;
const MAX_PATH_LENGTH = 1024;
const MAX_LINK_HOPS = 8;
const CLUTTER = /^(\.git.*|\._.*|\.DS_Store|\.vscode|\.idea|__MACOSX|Thumbs\.db|desktop\.ini)$/;

export const CLASS_LIMITS: TreeLimits = {
  entries: 1_000_000,
  submissionBytes: GIB,
  unpackedBytes: GIB,
};

/** What git, editors, macOS and Windows leave in a folder. Nobody misses it in a list. */
export function isClutter(name: string): boolean {
  return CLUTTER.test(name);
}

/** "a/b/c" is in "a/" and "a/b/". */
export function foldersOf(path: string): string[] {
  return [...path.matchAll(/\//g)].map(({ index }) => path.slice(0, index + 1));
}

export function isHidden(path: string): boolean {
  return /(^|\/)\./.test(path);
}

export function checkEntryCount(name: string, count: number, limits?: TreeLimits): void {
  const { entries } = limits ?? TOOLCHAIN_LIMITS;
  if (count > entries) {
    throw tooLarge({
      en: `${name} holds more than ${entries} files. Hand in only the source.`,
      zh: `${name} 中的文件超过 ${entries} 个。请只提交源代码。`,
    });
  }
}

/** Where unzip would put an entry: it drops a leading `/` or `../`. Clutter gets "". */
export function entryPath(name: string): string {
  if (name.length > MAX_PATH_LENGTH) {
    throw tooLarge({
      en: `The path ${name.slice(0, 40)}... has more than ${MAX_PATH_LENGTH} characters.`,
      zh: `路径 ${name.slice(0, 40)}... 超过 ${MAX_PATH_LENGTH} 个字符。`,
    });
  }
  const path = join("/", name.replaceAll("\\", "/")).replace(/^\/|\/$/g, "");
  return path.split("/").some(isClutter) ? "" : path;
}

export function allPaths({ sizes, links, others = [] }: FileTree): string[] {
  return [...sizes.keys(), ...links?.keys() ?? [], ...others].sort();
}

export async function readOne(tree: FileTree, path: string): Promise<Uint8Array> {
  return (await tree.read([path])).get(path)!;
}

export function memoryTree(files: Iterable<[string, string | Uint8Array]>): FileTree {
  const contents = new Map<string, Uint8Array>();
  for (const [name, body] of files) {
    const path = entryPath(name);
    if (path) contents.set(path, typeof body === "string" ? new TextEncoder().encode(body) : body);
  }
  return {
    sizes: new Map([...contents].map(([path, bytes]) => [path, bytes.length])),
    read: (paths) => Promise.resolve(new Map(paths.map((path) => [path, contents.get(path)!]))),
  };
}

/** A tree whose files are those of `tree` under other names. */
function renamed(tree: FileTree, realPaths: Map<string, string>): FileTree {
  return {
    sizes: new Map([...realPaths].map(([path, real]) => [path, tree.sizes.get(real)!])),
    async read(paths: string[]): Promise<Map<string, Uint8Array>> {
      const files = await tree.read([...new Set(paths.map((path) => realPaths.get(path)!))]);
      return new Map(paths.map((path) => [path, files.get(realPaths.get(path)!)!]));
    },
  };
}

export function subtree(tree: FileTree, folder: string): FileTree {
  const prefix = `${folder}/`;
  const inside = (paths: Iterable<string>): [string, string][] =>
    [...paths].filter((path) => path.startsWith(prefix) && path !== prefix)
      .map((path) => [path.slice(prefix.length), path]);
  const links = inside(tree.links?.keys() ?? []);
  return {
    ...renamed(tree, new Map(inside(tree.sizes.keys()))),
    links: new Map(links.map(([path, real]) => [path, tree.links!.get(real)!])),
    others: inside(tree.others ?? []).map(([path]) => path),
  };
}

/** Turns each link into the files that it leads to. One that leaves the tree stays a link. */
export function followLinks(name: string, tree: FileTree): FileTree {
  const { sizes, links, others } = tree;
  if (!links?.size) return tree;
  const paths = [...sizes.keys()];
  const folders = new Map<string, string[]>();
  const filesIn = (folder: string): string[] =>
    folders.get(folder) ??
      folders.set(folder, paths.filter((path) => path.startsWith(`${folder}/`))).get(folder)!;

  const realPaths = new Map(paths.map((path) => [path, path]));
  const unresolved = new Map(links);
  for (const link of [...links.keys()].slice(0, TOOLCHAIN_LIMITS.sourceFiles)) {
    let target = link;
    for (let hop = 0; hop < MAX_LINK_HOPS && links.has(target); hop++) {
      const next = links.get(target)!;
      target = next.startsWith("/") ? next : join(dirname(target), next).replace(/\/$/, "");
    }
    for (const real of sizes.has(target) ? [target] : filesIn(target)) {
      realPaths.set(link + real.slice(target.length), real);
      unresolved.delete(link);
    }
    checkEntryCount(name, realPaths.size);
  }
  return { ...renamed(tree, realPaths), links: unresolved, others };
}
