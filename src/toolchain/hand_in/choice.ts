// Chooses the one piece of work that a student's folder or archive stands for.
import { basename, dirname } from "node:path/posix";
import { isElf } from "../../machine/elf/mod.ts";
import { badSubmission, TOOLCHAIN_LIMITS } from "../limits.ts";
import { decodeSource } from "../text.ts";
import { includedBy, listed } from "./account.ts";
import { ARCHIVE_NAME, archiveFormat } from "./archives.ts";
import { allPaths, type FileTree, isHidden } from "./file_tree.ts";
import { checkoutRoots, definedCount, mayHoldWork, PMAP, type Sought } from "./sought.ts";
import { checkPresent, emptyFolders, emptyFolderText } from "./stand_ins.ts";

export interface Choice {
  /** "packed" is an archive or a kernel. */
  form: "file" | "checkout" | "packed";
  /** The folder that `path` and its headers are relative to: "", or with a slash at its end. */
  root: string;
  path: string;
  /** What might have been meant as well. */
  rivals: string[];
}

/** What a file is to the exercise: "solution" defines its functions, and "source" is other C. */
export type Content = "solution" | "source" | "archive" | "kernel" | "other";

const MAX_SNIFFED_BYTES = 2 * TOOLCHAIN_LIMITS.sourceBytes;
/** With their backups. */
const MAX_CHECKOUTS = 100;
const C_NAME = /\.(c|cc|cpp|cxx|c\.txt)$/i;
const NOT_THEIRS = /^(tests|tools|target)\//;
const ELF_MACHINE = { at: 18, mips: 8 };

export function needsSniffing(path: string, size: number): boolean {
  return size <= TOOLCHAIN_LIMITS.sourceBytes && mayHoldWork(path) && !ARCHIVE_NAME.test(path) &&
    !isHidden(path);
}

/** Without `bytes`, the name and size decide. */
export function contentOf(path: string, size: number, sought: Sought, bytes?: Uint8Array): Content {
  if (isHidden(path) || !mayHoldWork(path)) return "other";
  if (ARCHIVE_NAME.test(path) || bytes && archiveFormat(bytes)) return "archive";
  const isKernel = bytes
    ? isElf(bytes) && (bytes[ELF_MACHINE.at] ?? ELF_MACHINE.mips) === ELF_MACHINE.mips
    : size > TOOLCHAIN_LIMITS.sourceBytes && /(^|\/)[^./]+(\.elf)?$/.test(path);
  if (isKernel) return "kernel";
  if (bytes && definedCount(decodeSource(bytes) ?? "", sought) > 0) return "solution";
  return C_NAME.test(path) ? "source" : "other";
}

export async function choose(name: string, tree: FileTree, sought: Sought): Promise<Choice> {
  const paths = [...tree.sizes.keys()].filter((path) => !isHidden(path)).sort();
  const roots = checkoutRoots(paths, sought.marks);
  if (roots.length > MAX_CHECKOUTS) throw severalCheckouts(name, roots);
  const mainOf = (root: string): string =>
    sought.marks.find((mark) => tree.sizes.has(root + mark))!;
  const outermost = roots.filter((root) => roots.find((other) => root.startsWith(other)) === root);
  const mains = outermost.map((root) => root + mainOf(root));
  const loose = paths.filter((path) => !outermost.some((root) => path.startsWith(root)));

  const bytes = await sniff(tree, [...mains, ...loose]);
  const isSolution = (path: string): boolean =>
    contentOf(path, tree.sizes.get(path)!, sought, bytes.get(path)) === "solution";
  const isUnsolved = !sought.wholeTree && ![...mains, ...loose].some(isSolution);
  const inner = isUnsolved ? await solutionsInside(tree, outermost, sought) : [];
  for (const [path, content] of inner) bytes.set(path, content);
  const contents = Map.groupBy(
    [...mains, ...inner.map(([path]) => path), ...loose],
    (path) => contentOf(path, tree.sizes.get(path)!, sought, bytes.get(path)),
  );
  const [solutions, sources, archives, kernels] =
    (["solution", "source", "archive", "kernel"] as const).map((it) => contents.get(it) ?? []);
  const rivals = [...solutions, ...roots.map((root) => root + mainOf(root)), ...archives];
  const chosen = (form: Choice["form"], root: string, path: string): Choice => (
    { form, root, path, rivals: [...new Set(rivals)].filter((rival) => rival !== root + path) }
  );

  if (solutions.length === 0) await checkPresent(name, tree, workPaths(tree, outermost, sought));

  // A checkout that lacks the functions gives way to a file in it or beside it that has them.
  const checkouts = outermost.filter((_, index) =>
    solutions.length === 0 || solutions.includes(mains[index])
  );
  if (checkouts.length > 1) throw severalCheckouts(name, checkouts);
  if (checkouts.length === 1) return chosen("checkout", checkouts[0], mainOf(checkouts[0]));

  if (solutions.length === 0 && checkoutRoots(paths).length > 0) {
    throw badSubmission({
      en: `${name} is a checkout without ${PMAP}. Is it of the right branch?`,
      zh: `${name} 是没有 ${PMAP} 的代码目录。分支选对了吗？`,
    });
  }

  const count = (path: string): number => definedCount(decodeSource(bytes.get(path)!)!, sought);
  const files = sought.wholeTree
    ? []
    : solutions.length > 0
    ? best(solutions, count)
    : archives.length > 0
    ? []
    : sources;
  const candidates = [files, archives, kernels].find((paths) => paths.length > 0) ?? [];
  const [path, ...equals] = byName(candidates, sought);
  if (path === undefined) throw nothingFound(name, tree, sought);
  if (equals.length > 0) {
    const all = [path, ...equals];
    const [en, zh] = candidates === files
      ? ["C files", " C 文件"]
      : ["archives or kernels", "压缩包或内核"];
    throw badSubmission({
      en: `${name} has ${all.length} ${en} that could be the answer: ${listed(all)}. ` +
        "Hand in only the one that is meant.",
      zh: `${name} 中有 ${all.length} 个${zh}都可能是答案：${
        listed(all, "zh")
      }。请只提交要评测的那一个。`,
    });
  }
  const root = dirname(path) === "." ? "" : `${dirname(path)}/`;
  return chosen(candidates === files ? "file" : "packed", root, basename(path));
}

/** The files of checkouts that define the functions. One that pmap.c includes is a part of it. */
async function solutionsInside(
  tree: FileTree,
  roots: string[],
  sought: Sought,
): Promise<[path: string, bytes: Uint8Array][]> {
  const isWork = (path: string): boolean =>
    roots.some((root) => path.startsWith(root) && !NOT_THEIRS.test(path.slice(root.length)));
  const files = [...await sniff(tree, [...tree.sizes.keys()].filter(isWork).sort())];
  const texts = Object.fromEntries(files.map(([path, bytes]) => [path, decodeSource(bytes) ?? ""]));
  const found = files.filter(([path]) => definedCount(texts[path], sought) > 0);
  const included = roots.flatMap((root) =>
    root + PMAP in texts ? includedBy(root + PMAP, texts) : []
  );
  return found.some(([path]) => included.includes(path)) ? [] : found;
}

/** Where the work would be, if something else stands in its place. */
function workPaths(tree: FileTree, roots: string[], sought: Sought): string[] {
  const paths = allPaths(tree);
  const places = roots.length > 0 ? roots : checkoutRoots(paths).slice(0, MAX_CHECKOUTS);
  const named = sought.wholeTree ? [] : paths.filter((path) => basename(path) === sought.fileName);
  return [...places.flatMap((root) => sought.needed.map((path) => root + path)), ...named];
}

/** Reads C files first, and only so much that an archive of many files cannot fill the memory. */
function sniff(tree: FileTree, paths: string[]): Promise<Map<string, Uint8Array>> {
  let total = 0;
  const wanted = paths.filter((path) => needsSniffing(path, tree.sizes.get(path)!))
    .toSorted((a, b) => Number(C_NAME.test(b)) - Number(C_NAME.test(a)))
    .filter((path) => (total += tree.sizes.get(path)!) <= MAX_SNIFFED_BYTES);
  return tree.read(wanted.slice(0, TOOLCHAIN_LIMITS.sourceFiles));
}

function best(paths: string[], merit: (path: string) => number | boolean): string[] {
  const merits = paths.map((path) => Number(merit(path)));
  const most = Math.max(...merits);
  return paths.filter((_, index) => merits[index] === most);
}

/** Prefers the name that the exercise asks for, then a `.c`, then an original to its copies. */
function byName(paths: string[], { fileName }: Sought): string[] {
  const stem = (path: string): string => path.replace(/\.[^/]*$/, "");
  const merits = [
    (path: string) => basename(path) === basename(PMAP),
    (path: string) => basename(path) === fileName,
    (path: string) => /\.c$/i.test(path),
  ];
  const left = merits.reduce(best, paths);
  const [shortest] = left.toSorted((a, b) => a.length - b.length);
  const isCopy = (path: string): boolean =>
    path.startsWith(stem(shortest)) && /^[ _(（-]/.test(path.slice(stem(shortest).length));
  return left.every((path) => path === shortest || isCopy(path))
    ? left.filter((path) => path === shortest)
    : left;
}

function severalCheckouts(name: string, roots: string[]): Error {
  return badSubmission({
    en: `${name} holds more than one checkout (${listed(roots)}). Hand in each by itself.`,
    zh: `${name} 中有不止一个代码目录（${listed(roots, "zh")}）。请分别提交。`,
  });
}

function nothingFound(name: string, tree: FileTree, { wholeTree, advice }: Sought): Error {
  const lack = wholeTree ? { en: "no MOS checkout", zh: " MOS 代码目录" } : {
    en: `no ${PMAP}, and no C file to take in its place`,
    zh: ` ${PMAP}，也没有可以代替它的 C 文件`,
  };
  const paths = allPaths(tree).filter((path) => !path.endsWith("/"));
  const marked = (note: string): string[] =>
    paths.map((path) => tree.links?.has(path) ? path + note : path);
  const found = paths.length === 0 ? { en: "It holds no file.", zh: "其中没有任何文件。" } : {
    en: `It holds ${listed(marked(" (a link that leads outside it)"))}.`,
    zh: `其中有 ${listed(marked("（指向外部的链接）"), "zh")}。`,
  };
  const [empty] = emptyFolders(tree);
  const next = empty ? emptyFolderText({ en: empty, zh: empty }) : advice;
  return badSubmission({
    en: `${name} has ${lack.en}. ${found.en} ${next.en}`,
    zh: `${name} 中没有${lack.zh}。${found.zh}${next.zh}`,
  });
}
