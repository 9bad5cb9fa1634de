// Copying a directory in the file server: the lab 5 exam of 2024.
import * as mos from "moslab";
import { type Kernel, MAX_PATH_BYTES, type Step, text } from "moslab";
import { COPY, isLeftOpen } from "./contracts.ts";

/** By path on the disk, the file of this folder. Every block costs a grade 2,000 system calls. */
const DISK_FILES: Record<string, string> = {
  "/bin/docs/note": "disk/note",
  "/tree/empty": "disk/empty",
  "/tree/note": "disk/note",
  "/tree/one/empty": "disk/empty",
  "/tree/one/two/note": "disk/note",
  "/binary/zeros": "disk/zeros",
  "/binary/block": "disk/block",
  "/large/file": "disk/large",
  // A block holds 16 entries.
  ...Object.fromEntries(Array.from({ length: 17 }, (_, n) => [`/many/${n}`, "disk/empty"])),
  "/many/note": "disk/note",
};

/** Moving one block takes a thousand system calls, and the first few show a mistake in them. */
const HOMEWORK = Object.entries(mos.homeworkUpTo(5))
  .map(([name, contract]) => [name, { ...contract, followedCalls: 100 }]);

/** The client is envs[0] and the server envs[1], as the library expects. */
function clientOf(kernel: Kernel): mos.Env {
  if (!("client" in kernel.progress.envs)) {
    mos.startEnv(kernel, "client");
    const server = mos.startEnv(kernel, "server", "fs_serv");
    mos.restAt(kernel, server, "ipc_recv");
    mos.runToRest(kernel, "server", "fs_init");
    mos.restAt(kernel, server, 0);
    // An uploaded kernel brings its own disk.
    const system = mos.fileSystemIn(kernel);
    const missing = Object.keys(DISK_FILES).find((path) => !mos.fileAt(system, path));
    if (missing) throw mos.lacking(missing);
  }
  return mos.runToRest(kernel, "client", "copy");
}

const NOT_IN_TABLE = {
  ...mos.finding("dispatch", "is not in serve_table", "没有加入 serve_table"),
  function: "serve_copy",
};

/** Without its entry the server ignores the request, and the client seems to wait by its own fault. */
function isDispatched(kernel: Kernel): boolean {
  const server = kernel.env("server");
  const [table, handler] = ["serve_table", "serve_copy"]
    .map((name) => kernel.programOf(server)?.elf.symbol(name));
  if (!table || !handler) return true;
  const entries = kernel.bytes(table.address, Math.min(table.size, 1024) & ~3, server.pgdir);
  return new Uint32Array(entries.buffer).includes(handler.address);
}

const path = (description: mos.Text, example: string): mos.Field<string> =>
  mos.textField(2 * MAX_PATH_BYTES - 1, { description, example });

function quote(path: string): string {
  return path.length > 80 ? `/* a path of ${path.length} bytes */` : JSON.stringify(path);
}

const copyOperation = mos.treeOperation({
  function: "copy",
  summary: text("Has the server copy a directory", "请求文件系统服务复制目录"),
  fields: {
    src: path(text("The directory", "源目录"), "/bin"),
    dst: path(text("Its copy", "目标目录"), "/target"),
  },
  describe: ({ src, dst }) => `copy(${quote(src)}, ${quote(dst)})`,
  run({ src, dst }, kernel) {
    const client = clientOf(kernel);
    if (isLeftOpen(mos.fileSystemIn(kernel), src, dst)) {
      throw mos.notNow("left_open", {
        en:
          'The exam leaves this copy open. Copy a directory, such as "/bin", to a new name outside it.',
        zh: "题目没有规定这种复制。请把一个目录（如“/bin”）复制到它之外的新名字。",
      });
    }
    const args = [src, dst].map((path, index) =>
      mos.place(kernel, client, path, index * 8 * MAX_PATH_BYTES)
    );
    try {
      return { value: mos.callInProgram(kernel, "client", "copy", args).value };
    } catch (thrown) {
      const isCrash = thrown instanceof mos.FindingError && thrown.finding.frames;
      throw isCrash && !isDispatched(kernel) ? new mos.FindingError(NOT_IN_TABLE) : thrown;
    }
  },
});

const copy = (src: string, dst = "/target"): Step => ({ op: "copy_directory", src, dst });
/** Only its length is wrong. */
const overlong = (path: string): string => path.padStart(MAX_PATH_BYTES + 1, "/");

const exam = mos.defineTreeExercise({
  id: "copy",
  title: text("Copying a directory", "复制目录"),
  folder: new URL(".", import.meta.url),
  build: {
    lab: 5,
    starter: "starter",
    solution: "solution",
    programs: [{ name: "fs_serv", fromTree: "fs/serv" }],
    disks: [{ files: DISK_FILES }],
    blanks: [{ name: "copy", file: "user/lib/file.c", skeletons: [] }],
  },
  contracts: { ...Object.fromEntries(HOMEWORK), ...COPY },
  prepare: clientOf,
  operations: { copy_directory: copyOperation },
  points: [
    [text("One file in one folder", "一个目录中的一个文件"), 20, [copy("/bin")]],
    [text("A tree, and its copy", "多层目录及其副本"), 20, [
      copy("/tree"),
      copy("/target/one", "/bin/again"),
    ]],
    [text("Zero bytes, and a whole block", "零字节与整块"), 15, [copy("/binary")]],
    [text("A file with an indirect block", "带间接块的文件"), 15, [copy("/large")]],
    [text("A directory of two blocks", "占两个磁盘块的目录"), 15, [copy("/many")]],
    [
      text("Refusals", "错误返回值"),
      15,
      [
        copy(""),
        copy("/bin", ""),
        copy(overlong("bin")),
        copy("/bin", overlong("target")),
        copy("/missing", "/other"),
        copy("/bin", "/tree"),
        // Refusing everything earns nothing.
        copy("/bin/docs"),
      ],
    ],
  ],
});

// Every point needs the simplest copy to work, and a failure on the disk takes long to trace.
const points = exam.points.map((point) => point.id === 1 ? point : { ...point, includes: [1] });

export default { ...exam, points } as mos.Exercise;
