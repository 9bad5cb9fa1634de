// The operations of a client on files.
import {
  answerCheck,
  applying,
  beginInProgram,
  cacheAddress,
  callInProgram,
  dataAddress,
  differs,
  DISK_FULL,
  type End,
  FD_TABLE,
  field,
  fileAt,
  fileSystemIn,
  finding,
  hex,
  hold,
  integerField,
  type Kernel,
  lacking,
  lacksBlocks,
  mapNewPage,
  MAX_FD,
  MAX_PATH_BYTES,
  minor,
  NO_DESCRIPTOR,
  NOT_FOUND,
  type Operation,
  PAGE_SIZE,
  pageOfEntry,
  place,
  PTE_D,
  PTE_V,
  removalCheck,
  runEnv,
  Struct,
  text,
  treeOperation,
  unmapped,
  wrongResult,
} from "moslab";
import { path } from "./blocks.ts";
import { CLIENT, clientAtRest, servedClient, SERVER } from "./server.ts";

const O_CREAT = 0x100;
const MODES: Record<string, number> = {
  "O_RDONLY": 0,
  "O_WRONLY": 1,
  "O_RDWR": 2,
  "O_WRONLY|O_CREAT": 1 | O_CREAT,
  "O_RDWR|O_CREAT": 2 | O_CREAT,
};
const MAX_REQUESTS = 64;

const slashes = integerField(0, MAX_PATH_BYTES, {
  description: text("So many slashes go before the path", "在路径前加上的斜杠个数"),
  example: 0,
  default: 0,
});

function quote(path: string, slashes = 0): string {
  return (slashes > 0 ? `/* ${slashes} slashes, then */ ` : "") + JSON.stringify(path);
}

/** What only the step knows of a call of `open`: whether it must fail, and which pages are due. */
function holdOpen(kernel: Kernel, path: string, mode: number, call: () => End): End {
  const before = fileSystemIn(kernel);
  const old = fileAt(before, path);
  const { pgdir } = kernel.env(CLIENT);
  const hasRoom = !(kernel.entry(pgdir, FD_TABLE + (MAX_FD - 2) * PAGE_SIZE) & PTE_V);
  const end = call();
  const file = fileAt(fileSystemIn(kernel), path);
  const refusals = applying(
    !hasRoom && end.value < 0 && NO_DESCRIPTOR,
    !old && !(mode & O_CREAT) && NOT_FOUND,
    old && lacksBlocks(before, old) && DISK_FULL,
  );
  const mayFail = !old && !before.free.includes(true) ||
    !fileAt(before, path.replace(/[^/]*$/, ""));
  return hold("open", function* () {
    if (refusals.length > 0) return yield wrongResult(end, refusals);
    if (end.value < 0 || !file) {
      return yield !mayFail && wrongResult(end, [], Math.max(0, end.value));
    }
    const fd = Struct.of(kernel.program!.elf, "Fd", ["fd_omode"]);
    const modeAt = FD_TABLE + end.value * PAGE_SIZE + (fd?.offset("fd_omode") ?? 8);
    yield minor(differs("mode", "fd->fd_omode", kernel.word(modeAt), mode));
    for (let index = 0; index * PAGE_SIZE < file.size; index++) {
      const va = dataAddress(end.value) + index * PAGE_SIZE;
      const entry = kernel.entry(pgdir, va);
      yield !(entry & PTE_V) && unmapped(va);
      const cached = kernel.entry(kernel.env(SERVER).pgdir, cacheAddress(file.blocks[index] ?? 0));
      yield pageOfEntry(entry) !== pageOfEntry(cached) && finding(
        "mapping",
        `mapped a page at ${hex(va)} that is not block ${index} of the file`,
        `在 ${hex(va)} 处映射的不是文件的第 ${index} 块`,
      );
    }
  }, end);
}

function removal(name: string): Operation<Kernel> {
  return treeOperation({
    function: name,
    summary: text("Has the server remove a file", "请求文件系统服务删除文件"),
    fields: { path, slashes },
    describe: ({ path, slashes }) => `${name}(${quote(path, slashes)})`,
    run({ path, slashes }, kernel) {
      const address = place(kernel, servedClient(kernel, name), "/".repeat(slashes) + path);
      return { value: callInProgram(kernel, CLIENT, name, [address]).value };
    },
  });
}

/** The number of FSREQ_REMOVE in this tree. */
function removeRequest(kernel: Kernel): number {
  const server = kernel.env(SERVER);
  const [table, handler] = ["serve_table", "serve_remove"]
    .map((name) => kernel.findInProgram(name, server));
  const bytes = kernel.bytes(table ?? 0, 4 * MAX_REQUESTS, server.pgdir);
  const number = new Uint32Array(bytes.buffer).indexOf(handler ?? -1);
  if (number < 0) throw lacking("serve_remove in serve_table");
  return number;
}

export const FILE_OPERATIONS = {
  open: treeOperation({
    function: "open",
    summary: text("Opens a file", "打开文件"),
    fields: { path, mode: field.oneOf(Object.keys(MODES), text("The mode", "打开方式")) },
    describe: ({ path, mode }) => `open(${quote(path)}, ${mode})`,
    run({ path, mode }, kernel) {
      const args = [place(kernel, servedClient(kernel, "open"), path), MODES[mode]];
      const call = (): End => callInProgram(kernel, CLIENT, "open", args);
      return { value: holdOpen(kernel, path, MODES[mode], call).value };
    },
  }),

  use_descriptors: treeOperation({
    function: "page_insert",
    summary: text("Leaves the client no unused descriptor", "用完客户端的全部文件描述符"),
    fields: {},
    describe: () => "/* all descriptors are in use */",
    run(_args, kernel) {
      const client = clientAtRest(kernel, "page_insert");
      for (let va = FD_TABLE; va < FD_TABLE + MAX_FD * PAGE_SIZE; va += PAGE_SIZE) {
        if (!(kernel.entry(client.pgdir, va) & PTE_V)) mapNewPage(kernel, va, PTE_D, client);
      }
    },
  }),

  read: treeOperation({
    function: "read",
    summary: text("Reads from a descriptor", "从文件描述符读取"),
    fields: {
      fd: integerField(0, MAX_FD, {
        description: text("The descriptor", "文件描述符"),
        example: 0,
        default: 0,
      }),
      n: integerField(0, 2 * PAGE_SIZE, { description: text("Bytes", "字节数"), example: 50 }),
    },
    describe: ({ fd, n }) => `read(${fd}, buffer, ${n})`,
    run({ fd, n }, kernel) {
      const buffer = place(kernel, servedClient(kernel, "read"), new Uint8Array(n + 1).fill(0xa5));
      return { value: callInProgram(kernel, CLIENT, "read", [fd, buffer, n]).value };
    },
  }),

  serve_remove: treeOperation({
    function: "serve_remove",
    summary: text("Sends the server a request to remove a file", "向文件系统服务发送删除请求"),
    fields: { path },
    describe: ({ path }) => `serve_remove(client, {${quote(path)}})`,
    run({ path }, kernel) {
      const request = place(kernel, servedClient(kernel, "serve_remove"), path);
      const check = path === "" ? undefined : removalCheck(kernel, path);
      beginInProgram(kernel, "ipc_send", [
        kernel.env(SERVER).id,
        removeRequest(kernel),
        request,
        PTE_D,
      ]);
      runEnv(kernel, CLIENT, "serve_remove");
      beginInProgram(kernel, "ipc_recv", [0, 0, 0]);
      const end = runEnv(kernel, CLIENT, "serve_remove");
      return { value: hold("serve_remove", check && answerCheck(check), end).value };
    },
  }),

  fsipc_remove: removal("fsipc_remove"),
  remove: removal("remove"),
};
