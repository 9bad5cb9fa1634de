// The operations of a client on files.
import {
  answerCheck,
  beginInProgram,
  cacheAddress,
  callInProgram,
  type Check,
  dataAddress,
  descriptorsOf,
  differs,
  DISK_FULL,
  FD_TABLE,
  field,
  fileAt,
  fileSystemIn,
  type Finding,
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
  NOT_FOUND,
  type Operation,
  PAGE_SIZE,
  pageOfEntry,
  place,
  PTE_D,
  PTE_V,
  type Refusal,
  removalCheck,
  runEnv,
  showResult,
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

/** The errors that `open` must give. Undefined where it may fail or not. */
function openRefusals(kernel: Kernel, path: string, mode: number): Refusal[] | undefined {
  // The course's fd_alloc never gives the last descriptor, and ours does.
  if (descriptorsOf(kernel.target, kernel.env(CLIENT)).length >= MAX_FD - 1) return undefined;
  const system = fileSystemIn(kernel);
  const file = fileAt(system, path);
  if (file) return lacksBlocks(system, file) ? [DISK_FULL] : [];
  const directory = fileAt(system, path.replace(/[^/]*\/*$/, ""));
  if (!system.free.includes(true)) return undefined;
  return mode & O_CREAT && directory?.isDirectory ? [] : [NOT_FOUND];
}

/** The descriptor must have the mode, and lead to the server's own pages of the file. */
function* wrongDescriptor(
  kernel: Kernel,
  number: number,
  path: string,
  mode: number,
): ReturnType<Check> {
  const [client, server] = [kernel.env(CLIENT), kernel.env(SERVER)];
  const offset = Struct.of(kernel.program!.elf, "Fd", ["fd_omode"])?.offset("fd_omode") ?? 8;
  yield differs("mode", "fd->fd_omode", kernel.word(FD_TABLE + number * PAGE_SIZE + offset), mode);
  const { size = 0, blocks = [] } = fileAt(fileSystemIn(kernel), path) ?? {};
  for (let index = 0; index * PAGE_SIZE < size; index++) {
    const va = dataAddress(number) + index * PAGE_SIZE;
    const entry = kernel.entry(client.pgdir, va);
    yield !(entry & PTE_V) && unmapped(va);
    const cached = kernel.entry(server.pgdir, cacheAddress(blocks[index] ?? 0));
    yield pageOfEntry(entry) !== pageOfEntry(cached) && finding(
      "mapping",
      `mapped a page at ${hex(va)} that is not block ${index} of the file`,
      `在 ${hex(va)} 处映射的不是文件的第 ${index} 块`,
    );
  }
}

function openFailed(error: number): Finding {
  const shown = showResult(error);
  return finding(
    "result",
    `returned ${shown}, not a descriptor`,
    `返回了 ${shown}，应为文件描述符`,
  );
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
  if (number < 0) throw lacking("serve_table[FSREQ_REMOVE]");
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
      const refusals = openRefusals(kernel, path, MODES[mode]);
      const end = callInProgram(kernel, CLIENT, "open", args);
      hold("open", function* () {
        if (refusals?.length) yield wrongResult(end, refusals);
        else if (end.value >= 0) yield* wrongDescriptor(kernel, end.value, path, MODES[mode]);
        else if (refusals) yield openFailed(end.value);
      }, end);
      return { value: end.value };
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
