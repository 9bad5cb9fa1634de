// Tells what a student handed in from its content, and picks out the files that get compiled.
import type { Text } from "../api/mod.ts";
import { LabError } from "../errors.ts";
import type { AnyRecipe } from "../judge/mod.ts";
import { isElf } from "../machine/elf/mod.ts";
import { type Account, accountFor, digest, includedBy } from "./hand_in/account.ts";
import { archiveFormat, hasMagic, MAX_NESTING, openArchive } from "./hand_in/archives.ts";
import { type Choice, choose } from "./hand_in/choice.ts";
import {
  allPaths,
  checkEntryCount,
  type FileTree,
  followLinks,
  isHidden,
  memoryTree,
  readOne,
  subtree,
} from "./hand_in/file_tree.ts";
import { findInGbk, openFolder } from "./hand_in/folder.ts";
import { definedCount, type Sought, soughtBy, soughtTree } from "./hand_in/sought.ts";
import { checkContent, fileIn } from "./hand_in/stand_ins.ts";
import { badSubmission, mebibytes, notFileOrFolder, tooLarge, TOOLCHAIN_LIMITS } from "./limits.ts";
import { decodeSource, decodeText } from "./text.ts";
import { decodeExtra, extrasIn } from "./tree/extras.ts";

export interface KernelSubmission extends Account {
  kind: "kernel";
  name: string;
  elf: Uint8Array;
}

export interface SourceSubmission extends Account {
  kind: "source";
  name: string;
  /** A lone file gets what it leaves out from our kernel; a checkout is complete in itself. */
  form: "file" | "checkout";
  /** The file to compile, as diagnostics name it, and its text. */
  path: string;
  text: string;
  /** What it may include, by path. For a whole tree, that is every other source. */
  headers: Record<string, string>;
  /** Files of a whole tree that are not text, for its disks. */
  data?: Record<string, Uint8Array>;
}

export type Submission = KernelSubmission | SourceSubmission;

const OTHER_FORMATS: Record<string, Text> = {
  "Rar!\x1a": { en: "a RAR archive", zh: "RAR 压缩包" },
  "7z\xbc\xaf": { en: "a 7z archive", zh: "7z 压缩包" },
  "\xfd7zXZ": { en: "an xz file", zh: "xz 文件" },
  "BZh9": { en: "a bzip2 file", zh: "bzip2 文件" },
  "(\xb5/\xfd": { en: "a zstd file", zh: "zstd 文件" },
  "%PDF-": { en: "a PDF document", zh: "PDF 文档" },
  "{\\rtf": { en: "an RTF document", zh: "RTF 文档" },
};

const BESIDE_FILE = /\.(h|inc)$/;
const IN_CHECKOUT = /^(include|kern)\/.*\.(h|c|inc)$/;
/** Not the arrays that the course's build makes of programs. The rest is in tree/extras.ts. */
const IN_WHOLE_TREE =
  /^(?!(tests|tools|target|fs\/rootfs|include\/generated)\/|.*\.[bx]\.c$).*\.([chSs]|lds|inc)$/;

export function readSubmission(
  name: string,
  bytes: Uint8Array,
  recipe?: AnyRecipe,
): Promise<Submission> {
  return fromBytes(name, bytes, soughtBy(recipe), 0);
}

/** Reads files that lie elsewhere than on disk, as if they were a folder. */
export function readSubmissionFiles(
  name: string,
  files: FileTree | Record<string, string | Uint8Array>,
  recipe?: AnyRecipe,
): Promise<Submission> {
  const isTree = (it: typeof files): it is FileTree => it.sizes instanceof Map;
  const tree = isTree(files) ? files : memoryTree(Object.entries(files));
  return fromTree(name, tree, soughtBy(recipe), 0);
}

/** Reads a file as `readSubmission` does, or a folder as an archive of it would be read. */
export function readSubmissionPath(path: string, recipe?: AnyRecipe | number): Promise<Submission> {
  // A number is the index that `paths.map(readSubmissionPath)` passes.
  const sought = soughtBy(typeof recipe === "number" ? undefined : recipe);
  return fromPath(path, sought).catch(explainUnreadable(path));
}

/** A folder that holds a whole tree, not packed. */
export async function readTreeFolder(path: string): Promise<SourceSubmission> {
  const read = async (): Promise<SourceSubmission | undefined> => {
    if (!Deno.statSync(path).isDirectory) return undefined;
    const [tree, sought] = [followLinks(path, openFolder(path)), soughtTree()];
    const choice = await choose(path, tree, sought);
    return choice.form === "packed"
      ? undefined
      : (await readSources(path, tree, choice, sought)).source;
  };
  const tree = await read().catch(explainUnreadable(path));
  if (tree) return tree;
  throw badSubmission({
    en:
      `${path} is not a folder with a MOS tree. Unpack an archive first; "moslab run" runs a built kernel.`,
    zh: `${path} 不是 MOS 代码目录。压缩包请先解压；已构建的内核请用“moslab run”运行。`,
  });
}

export function sourcesOf({ path, text, headers }: SourceSubmission): Record<string, string> {
  return { [path]: text, ...headers };
}

/** What identifies a submission, also one that a program put together by itself. */
export function gradedOf(
  submission: Submission,
): { form: Submission["kind"]; files: string[]; sha256: string } {
  const parts = submission.kind === "kernel"
    ? { [lastPart(submission.name)]: submission.elf }
    : sourcesOf(submission);
  const { kind, files = Object.keys(parts), sha256 = digest(Object.entries(parts)) } = submission;
  return { form: kind, files, sha256 };
}

export function explainUnreadable(path: string): (error: unknown) => never {
  return (error) => {
    if (error instanceof LabError) throw error;
    const missing = error instanceof Deno.errors.NotFound;
    const { message } = error as Error;
    const [en, zh] = missing
      ? ["does not exist", "不存在"]
      : [`cannot be read: ${message}`, `无法读取：${message}`];
    throw badSubmission({ en: `${path} ${en}.`, zh: `${path} ${zh}。` });
  };
}

async function fromPath(path: string, sought: Sought): Promise<Submission> {
  const foreign = findInGbk(path);
  if (foreign?.tree.sizes.has(foreign.path)) {
    return fromPacked(path, foreign.tree, foreign.path, sought, 0);
  }
  if (foreign) return fromTree(path, subtree(foreign.tree, foreign.path), sought, 0);
  const { isDirectory, isFile, size } = await Deno.stat(path);
  if (isDirectory) return fromTree(path, openFolder(path), sought, 0);
  if (!isFile) throw notFileOrFolder(path);
  checkSubmissionSize(path, size);
  return fromBytes(path, await Deno.readFile(path), sought, 0);
}

async function fromBytes(
  name: string,
  bytes: Uint8Array,
  sought: Sought,
  depth: number,
): Promise<Submission> {
  checkSubmissionSize(name, bytes.length);
  const path = lastPart(name) || sought.fileName;
  const alone = (): Account => ({ files: [path], sha256: digest([[path, bytes]]) });
  if (isElf(bytes)) return { kind: "kernel", name, elf: bytes, ...alone() };

  const other = Object.keys(OTHER_FORMATS).find((magic) => hasMagic(bytes, magic));
  if (other) {
    const { en, zh } = OTHER_FORMATS[other];
    throw advising(sought, `${name} is ${en}.`, `${name} 是 ${zh}。`);
  }
  const format = archiveFormat(bytes);
  if (format && depth === MAX_NESTING) {
    throw badSubmission({
      en: `${name} lies inside ${MAX_NESTING} other archives. Pack it only once.`,
      zh: `${name} 外面还套着 ${MAX_NESTING} 层压缩包。请只打包一次。`,
    });
  }
  if (format) return fromTree(name, await openArchive(format, name, bytes), sought, depth + 1);
  const label = { en: name || path, zh: name || path };
  checkContent(label, bytes);
  if (sought.wholeTree) {
    throw advising(sought, `${name || "This"} is one file.`, `${name || "这"} 只是一个文件。`);
  }

  checkSourceSize(name, bytes.length);
  const text = mainText(label, bytes, sought);
  return { kind: "source", name, form: "file", path, text, headers: {}, ...alone() };
}

async function fromPacked(
  name: string,
  tree: FileTree,
  path: string,
  sought: Sought,
  depth: number,
): Promise<Submission> {
  checkSubmissionSize(name, tree.sizes.get(path)!);
  return fromBytes(name, await readOne(tree, path), sought, depth);
}

async function fromTree(
  name: string,
  given: FileTree,
  sought: Sought,
  depth: number,
): Promise<Submission> {
  checkEntryCount(name, given.sizes.size);
  const tree = followLinks(name, given);
  const choice = await choose(name, tree, sought);
  if (choice.form !== "packed") return fromSources(name, tree, choice, sought);

  const path = choice.root + choice.path;
  const inner = await fromPacked(`${name}/${path}`, tree, path, sought, depth);
  const within = (paths: string[] = []): string[] => paths.map((it) => `${path}/${it}`);
  const { passedOver = [], rivals = [] } = accountFor(allPaths(tree), [path], choice.rivals);
  return {
    ...inner,
    name,
    files: inner.passedOver ? within(inner.files) : [path],
    passedOver: [...passedOver, ...within(inner.passedOver)],
    rivals: [...rivals, ...within(inner.rivals)],
  };
}

async function fromSources(
  name: string,
  tree: FileTree,
  choice: Choice,
  sought: Sought,
): Promise<SourceSubmission> {
  const { root, path, rivals } = choice;
  const { source, bytes } = await readSources(name, tree, choice, sought);
  const { headers, data } = source;
  const texts = sourcesOf(source);
  const rooted = (files: string[]): string[] => files.map((file) => root + file);
  const used = sought.wholeTree ? Object.keys({ ...texts, ...data }) : includedBy(path, texts);
  const defining = Object.keys(headers).filter((file) => definedCount(headers[file], sought) > 0);
  const account = accountFor(allPaths(tree), rooted(used), [...rivals, ...rooted(defining)]);
  const sha256 = digest(used.map((file) => [file, bytes.get(root + file)!]));
  return { ...source, ...account, sha256 };
}

/** `bytes` are the files as they were handed in. */
async function readSources(
  name: string,
  tree: FileTree,
  { form, root, path }: Choice,
  sought: Sought,
): Promise<{ source: SourceSubmission; bytes: Map<string, Uint8Array> }> {
  const taken = sought.wholeTree ? IN_WHOLE_TREE : form === "file" ? BESIDE_FILE : IN_CHECKOUT;
  const beside = [...tree.sizes.keys()].sort().filter((file) => file.startsWith(root))
    .map((file) => file.slice(root.length))
    .filter((file) => file !== path && taken.test(file) && !isHidden(file));
  const wanted = [path, ...beside].map((file) => root + file);
  if (wanted.length > TOOLCHAIN_LIMITS.sourceFiles) {
    throw tooLarge({
      en: `${name} has more than ${TOOLCHAIN_LIMITS.sourceFiles} source files.`,
      zh: `${name} 的源文件超过 ${TOOLCHAIN_LIMITS.sourceFiles} 个。`,
    });
  }
  checkSourceSize(name, wanted.reduce((sum, file) => sum + tree.sizes.get(file)!, 0));

  const extras = sought.wholeTree ? extrasIn(tree, root, new Set(wanted)) : [];
  const bytes = await tree.read([...wanted, ...extras.map((file) => root + file)]);
  const text = mainText(fileIn(name, path), bytes.get(root + path)!, sought);
  const headers: Record<string, string> = {};
  for (const file of beside) {
    const content = decodeSource(bytes.get(root + file)!);
    if (content !== undefined) headers[file] = content;
  }
  const data: Record<string, Uint8Array> = {};
  for (const file of extras) {
    const content = decodeExtra(file, bytes.get(root + file)!);
    if (typeof content === "string") headers[file] = content;
    else data[file] = content;
  }
  const binary = Object.keys(data).length > 0 && { data };
  const shape = form === "file" ? form : "checkout";
  return { source: { kind: "source", name, form: shape, path, text, headers, ...binary }, bytes };
}

function lastPart(name: string): string {
  return name.split(/[/\\]/).at(-1)!;
}

function mainText(label: Text, bytes: Uint8Array, sought: Sought): string {
  checkContent(label, bytes);
  const text = decodeSource(bytes);
  if (text === undefined) {
    const line = decodeText(bytes).split("\0", 1)[0].split("\n").length;
    throw advising(
      sought,
      `${label.en} is binary data, not C: line ${line} holds a NUL.`,
      `${label.zh} 是二进制数据，不是 C 代码：第 ${line} 行含有 NUL。`,
    );
  }
  if (text.trim() === "") throw advising(sought, `${label.en} is empty.`, `${label.zh} 是空的。`);
  return text;
}

function advising({ advice }: Sought, en: string, zh: string): LabError {
  return badSubmission({ en: `${en} ${advice.en}`, zh: zh + advice.zh });
}

export function checkSubmissionSize(name: string, size: number): void {
  const limit = TOOLCHAIN_LIMITS.submissionBytes;
  if (size > limit) {
    throw tooLarge({
      en: `${name} has ${size} bytes; the limit is ${mebibytes(limit)}.`,
      zh: `${name} 有 ${size} 字节，上限是 ${mebibytes(limit)}。`,
    });
  }
}

function checkSourceSize(name: string, size: number): void {
  const limit = TOOLCHAIN_LIMITS.sourceBytes;
  if (size > limit) {
    throw tooLarge({
      en: `${name} has ${size} bytes of source; the limit is ${mebibytes(limit)}.`,
      zh: `${name} 的源代码有 ${size} 字节，上限是 ${mebibytes(limit)}。`,
    });
  }
}
