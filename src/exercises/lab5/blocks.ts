// The operations inside the file server, and in fsformat.
import {
  BITMAP_BLOCK,
  BLOCK_BYTES,
  cacheAddress,
  callInProgram,
  DISK_BLOCKS,
  type DiskFile,
  diskLayoutOf,
  DISKMAP,
  type Env,
  field,
  fileAt,
  fileSystemIn,
  finding,
  FindingError,
  hex,
  integerField,
  type Kernel,
  mapNewPage,
  MAX_FILE_BLOCKS,
  notNow,
  place,
  PTE_D,
  PTE_V,
  text,
  textField,
  Tool,
  treeOperation,
} from "moslab";
import { pausedServer, SERVER, serverAtRest } from "./server.ts";

const description = text("A block's number", "磁盘块号");
const anyBlock = integerField(0, 0x3ffff, { description, example: 100 });
const dataBlock = integerField(BITMAP_BLOCK + 1, DISK_BLOCKS - 1, { description, example: 100 });
export const path = textField(100, { description: text("A path", "路径"), example: "/note" });

function existing(kernel: Kernel, path: string): DiskFile {
  const file = fileAt(fileSystemIn(kernel), path);
  if (file) return file;
  throw notNow("no_file", { en: `There is no file ${path}.`, zh: `文件 ${path} 不存在。` });
}

/** Has the server read the block of the file's entry, and gives its address there. */
function entryOf(kernel: Kernel, file: DiskFile): number {
  callInProgram(kernel, SERVER, "read_block", [Math.floor(file.entry / BLOCK_BYTES), 0, 0]);
  return DISKMAP + file.entry;
}

function setFree(kernel: Kernel, { pgdir }: Env, block: number, isFree: boolean): void {
  const address = cacheAddress(BITMAP_BLOCK) + (block >>> 3);
  const [bits] = kernel.bytes(address, 1, pgdir);
  const bit = 1 << block % 8;
  kernel.setBytes(address, Uint8Array.of(isFree ? bits | bit : bits & ~bit), pgdir);
}

function isCached(kernel: Kernel, { pgdir }: Env, block: number): boolean {
  return (kernel.entry(pgdir, cacheAddress(block)) & PTE_V) !== 0;
}

export const BLOCK_OPERATIONS = {
  disk_addr: treeOperation({
    function: "disk_addr",
    summary: text("Gives a block's address in the cache", "给出磁盘块在缓存中的地址"),
    fields: { block: anyBlock },
    describe: ({ block }) => `disk_addr(${block})`,
    run({ block }, kernel) {
      serverAtRest(kernel, "disk_addr");
      return { value: hex(callInProgram(kernel, SERVER, "disk_addr", [block]).value) };
    },
  }),

  map_block: treeOperation({
    function: "map_block",
    summary: text("Gives a block a page in the cache", "为磁盘块分配缓存页"),
    fields: { block: dataBlock },
    describe: ({ block }) => `map_block(${block})`,
    run({ block }, kernel) {
      serverAtRest(kernel, "map_block");
      return { value: callInProgram(kernel, SERVER, "map_block", [block]).value };
    },
  }),

  unmap_block: treeOperation({
    function: "unmap_block",
    summary: text("Takes a changed block out of the cache", "把改动过的磁盘块移出缓存"),
    fields: {
      block: dataBlock,
      state: field.oneOf(
        ["dirty", "clean", "dirty and free"],
        text("What the block is made before the call", "调用前磁盘块的状态"),
      ),
    },
    describe: ({ block, state }) => `unmap_block(${block} /* ${state} */)`,
    run({ block, state }, kernel) {
      const server = pausedServer(kernel, "unmap_block");
      if (!isCached(kernel, server, block)) mapNewPage(kernel, cacheAddress(block), PTE_D, server);
      setFree(kernel, server, block, state === "dirty and free");
      if (state !== "clean") callInProgram(kernel, SERVER, "dirty_block", [block]);
      callInProgram(kernel, SERVER, "unmap_block", [block]);
    },
  }),

  free_block: treeOperation({
    function: "free_block",
    summary: text("Marks a block as free", "把磁盘块标记为空闲"),
    fields: { block: anyBlock },
    describe: ({ block }) => `free_block(${block})`,
    run({ block }, kernel) {
      pausedServer(kernel, "free_block");
      callInProgram(kernel, SERVER, "free_block", [block]);
    },
  }),

  dir_lookup: treeOperation({
    function: "dir_lookup",
    summary: text("Looks for a name in a directory", "在目录中查找文件名"),
    fields: {
      dir: textField(200, {
        description: text("The directory", "目录"),
        example: "/",
        default: "/",
      }),
      name: textField(100, { description: text("The name", "文件名"), example: "note" }),
    },
    describe: ({ dir, name }) => `dir_lookup(${dir}, ${JSON.stringify(name)}, &file)`,
    run({ dir, name }, kernel) {
      const server = pausedServer(kernel, "dir_lookup");
      const directory = entryOf(kernel, existing(kernel, dir));
      const out = place(kernel, server, new Uint8Array(4));
      const args = [directory, place(kernel, server, name, 4), out];
      const { value } = callInProgram(kernel, SERVER, "dir_lookup", args);
      return value === 0 ? { value, file: hex(kernel.word(out)) } : { value };
    },
  }),

  fill_disk: treeOperation({
    function: "fs_init",
    summary: text("Marks every block as in use", "把所有磁盘块标记为已使用"),
    fields: {},
    describe: () => "/* the disk is full */",
    run(_args, kernel) {
      const { pgdir } = pausedServer(kernel, "fs_init");
      kernel.setBytes(cacheAddress(BITMAP_BLOCK), new Uint8Array(DISK_BLOCKS / 8), pgdir);
    },
  }),

  grow: treeOperation({
    function: "read_block",
    summary: text(
      "Raises a file's size, so that it needs blocks which it has not got yet",
      "增大文件的大小，使它需要尚未分配的磁盘块",
    ),
    fields: {
      path,
      blocks: integerField(1, 16, { description: text("By how many", "增加的块数"), example: 1 }),
    },
    describe: ({ path, blocks }) => `/* the size of ${path} rises by ${blocks * BLOCK_BYTES} */`,
    run({ path, blocks }, kernel) {
      const server = pausedServer(kernel, "read_block");
      const file = existing(kernel, path);
      const { size: offset } = diskLayoutOf(kernel.programOf(server)!.elf);
      const size = Math.min(file.size + blocks * BLOCK_BYTES, MAX_FILE_BLOCKS * BLOCK_BYTES);
      kernel.setWord(entryOf(kernel, file) + offset, size);
    },
  }),

  create_file: treeOperation({
    function: "create_file",
    summary: text(
      "Takes an entry of a directory, in fsformat",
      "在 fsformat 中取得目录的一个文件控制块",
    ),
    fields: {
      blocks: integerField(0, 20, { description: text("Its blocks", "目录的块数"), example: 1 }),
      unused: integerField(-1, 319, {
        description: text("Its only unused entry, or -1", "唯一未使用的控制块的序号，没有则为 -1"),
        example: 3,
        default: -1,
      }),
    },
    describe: ({ blocks, unused }) =>
      `create_file(dir /* blocks: ${blocks}, unused entry: ${unused < 0 ? "none" : unused} */)`,
    run({ blocks, unused }, kernel) {
      using tool = new Tool(kernel, "fsformat");
      const entries = blocks * tool.call("moslab_entries_per_block");
      const entry = tool.call("create_file", tool.call("moslab_fill", blocks, unused));
      const [index, after] = [tool.call("moslab_index_of", entry), tool.call("moslab_blocks")];
      const hasRoom = unused >= 0 && unused < entries;
      const fail = (rule: string, en: string, zh: string): never => {
        throw new FindingError(finding(rule, en, zh));
      };
      if (hasRoom && after > blocks) {
        const en = `made the directory grow, though its entry ${unused} is unused`;
        fail("reuse", en, `在第 ${unused} 个控制块未使用时扩大了目录`);
      }
      if (index < 0) {
        const en = `returned ${hex(entry)}, which is no entry of the directory`;
        fail("entry", en, `返回了 ${hex(entry)}，它不是该目录的文件控制块`);
      }
      if (index < entries && index !== unused) {
        fail(
          "entry",
          `returned entry ${index}, which is in use`,
          `返回了正在使用的第 ${index} 个控制块`,
        );
      }
      if (after > blocks + 1) {
        const en = `gave the directory ${after - blocks} more blocks, not one`;
        fail("size", en, `给目录增加了 ${after - blocks} 个块，应为 1 个`);
      }
      return { entry: index };
    },
  }),
};
