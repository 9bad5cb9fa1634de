// What a copy must be. It need not reach the disk, so files are read through the server's cache.
import * as mos from "moslab";
import { type Check, type DiskFile, type FileSystem, type Finding, finding } from "moslab";
import { fileAt, fileSystemIn, type Kernel, MAX_PATH_BYTES } from "moslab";

const BAD_PATH: mos.Refusal = [-11, "a path is empty or too long", "路径为空或过长"];

type Findings = Iterable<Finding | false | undefined>;

/** The file and all that it holds. */
function treeOf({ files }: FileSystem, { path }: DiskFile): DiskFile[] {
  return files.filter((file) => file.path === path || file.path.startsWith(`${path}/`));
}

/** Compares `copy` in `after` with `file` in `before`. A directory's size is the server's own matter. */
function unlike(rule: string, before: FileSystem, file: DiskFile, after: FileSystem, path: string) {
  const copy = fileAt(after, path);
  if (!copy) return finding(rule, `left no file ${path}`, `使 ${path} 不存在`);
  const type = mos.differs(rule, `the f_type of ${path}`, +copy.isDirectory, +file.isDirectory);
  if (type || file.isDirectory) return type;
  if (copy.size !== file.size) {
    const en = `left ${path} with ${copy.size} bytes, not ${file.size}`;
    return finding(rule, en, `使 ${path} 的大小为 ${copy.size} 字节，应为 ${file.size}`);
  }
  const found = mos.fileContent(after.image, copy);
  const due = mos.fileContent(before.image, file);
  const at = due.findIndex((byte, index) => byte !== found[index]);
  return at >= 0 && finding(
    rule,
    `left byte ${at} of ${path} as ${found[at]}, not ${due[at]}`,
    `使 ${path} 的第 ${at} 个字节为 ${found[at]}，应为 ${due[at]}`,
  );
}

/** `path` must hold what `source` held, and no more. */
function* unlikeTree(
  rule: string,
  before: FileSystem,
  source: DiskFile,
  after: FileSystem,
  path: string,
): Findings {
  const files = treeOf(before, source);
  const paths = files.map((file) => path + file.path.slice(source.path.length));
  for (const [index, file] of files.entries()) {
    yield unlike(rule, before, file, after, paths[index]);
  }
  const due = new Set(paths);
  const extra = treeOf(after, fileAt(after, path)!).find((file) => !due.delete(file.path));
  yield extra && finding(rule, `added an entry ${extra.path}`, `多创建了目录项 ${extra.path}`);
}

function* wrongCopy(kernel: Kernel, before: FileSystem, source: DiskFile, path: string): Findings {
  const after = fileSystemIn(kernel);
  yield* unlikeTree("source_changed", before, source, after, source.path);
  const blocksOf = ({ blocks, indirect }: DiskFile): number[] =>
    [...blocks, indirect].filter(Boolean);
  const taken = new Set(treeOf(after, source).flatMap(blocksOf));
  const copy = fileAt(after, path);
  for (const file of copy ? treeOf(after, copy) : []) {
    const block = blocksOf(file).find((block) => taken.has(block));
    yield block !== undefined && finding(
      "shared_block",
      `gave ${file.path} block ${block}, which belongs to the source`,
      `把源文件的第 ${block} 号磁盘块给了 ${file.path}`,
    );
  }
  yield* unlikeTree("copy", before, source, after, path);
}

/** Whether the exam leaves this copy open. Both paths are plain and absolute, or of a bad length. */
export function isLeftOpen(system: FileSystem, from: string, to: string): boolean {
  if (hasBadLength(from) || hasBadLength(to)) return false;
  if (![from, to].every((path) => /^(\/\w{1,127}){1,7}$/.test(path))) return true;
  const source = fileAt(system, from);
  if (!source || fileAt(system, to)) return false;
  const parent = fileAt(system, to.replace(/[^/]*$/, ""));
  const blocks = treeOf(system, source).reduce((sum, { blocks }) => sum + blocks.length + 1, 2);
  return !source.isDirectory || !parent?.isDirectory || to.startsWith(`${from}/`) ||
    blocks > system.free.filter(Boolean).length;
}

function hasBadLength(path: string): boolean {
  return path === "" || path.length > MAX_PATH_BYTES;
}

/** For the result of a copy between the paths at these addresses. */
function copyCheck(kernel: Kernel, addresses: number[]): Check | undefined {
  const [from, to] = addresses.map((address) => kernel.text(address, 2 * MAX_PATH_BYTES));
  if (hasBadLength(from) || hasBadLength(to)) return (end) => [mos.wrongResult(end, [BAD_PATH])];
  const before = fileSystemIn(kernel);
  if (isLeftOpen(before, from, to)) return undefined;
  const [source, existing] = [from, to].map((path) => fileAt(before, path));
  return function* (end) {
    if (source && !existing) {
      yield mos.wrongResult(end);
      return yield* wrongCopy(kernel, before, source, to);
    }
    const why = source
      ? mos.text(`${to} exists`, `${to} 已存在`)
      : mos.text(`${from} is missing`, `${from} 不存在`);
    yield end.value >= 0 && finding(
      "refusal",
      `returned ${end.value}, but must return an error when ${why.en}`,
      `返回了 ${end.value}，应为负的错误码（${why.zh}）`,
    );
    if (existing) yield* unlikeTree("overwritten", before, existing, fileSystemIn(kernel), to);
  };
}

/** Not in the server, which would wait for itself: there `serve_copy` answers for calling it. */
const IN_CLIENT: mos.Contract = {
  programs: ["moslab"],
  begin: (kernel, [from, to]) => copyCheck(kernel, [from, to]),
};

/** Each check reads the whole disk, and a copy that runs away makes thousands of calls. */
const MAX_CHECKED_CALLS = 40;

/** It answers only for two entries of its own kind, of which the second is still to be filled. */
function filling(isDirectory: boolean): mos.Contract {
  return {
    programs: "all",
    begin(kernel, pointers) {
      if (kernel.remembered("traced", { calls: 0 }).calls++ >= MAX_CHECKED_CALLS) return () => [];
      const before = fileSystemIn(kernel);
      const [source, target] = pointers.slice(0, 2)
        .map((pointer) => before.files.find(({ entry }) => mos.DISKMAP + entry === pointer));
      if (source?.isDirectory !== isDirectory || target?.isDirectory !== isDirectory) return;
      if (source !== target && source.path === target.path) {
        const en = `put the new entry for ${source.path} into the source`;
        const found = finding("source_changed", en, `把 ${source.path} 的新目录项建在了源目录中`);
        throw new mos.FindingError({ ...found, function: "copy_directory_contents" });
      }
      const isFresh = !target.blocks.some(Boolean) && (isDirectory || target.size === source.size);
      if (!isFresh || `${target.path}/`.startsWith(`${source.path}/`)) return;
      if (fileAt(before, target.path) !== target) return;
      return function* (end) {
        // Its caller may ignore an error, so this counts only if the request ends in one.
        yield end.value < 0 && mos.minor(mos.wrongResult(end));
        yield* wrongCopy(kernel, before, source, target.path);
      };
    },
  };
}

export const COPY: mos.Contracts = {
  copy: IN_CLIENT,
  fsipc_copy: IN_CLIENT,
  serve_copy: {
    programs: "all",
    begin(kernel, [id, request]) {
      const names = ["req_src_path", "req_dst_path"];
      const struct = mos.Struct.of(kernel.program!.elf, "Fsreq_copy", names);
      const paths = names.map((name, index) =>
        request + (struct?.offset(name) ?? index * MAX_PATH_BYTES)
      );
      // The server would take it for the root, and copy that into itself without end.
      if (paths.some((path) => kernel.text(path) === "")) {
        const found = finding("refusal", "sent the server an empty path", "把空路径发给了服务进程");
        throw new mos.FindingError({ ...found, function: "fsipc_copy" });
      }
      const check = copyCheck(kernel, paths);
      return check && mos.servingCheck(kernel, id, check);
    },
  },
  copy_directory_contents: filling(true),
  copy_file_content: filling(false),
};
