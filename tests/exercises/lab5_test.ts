import lab5 from "../../src/exercises/lab5/exercise.ts";
import { assert, describe, it } from "../support/bdd.ts";
import { needs } from "../support/tools.ts";
import { describeLab, emptied, replay, wrong } from "./labs.ts";
import { kernelWith } from "./trees.ts";

const CALLS = "kern/syscall_all.c";
const IDE = "fs/ide.c";
const FS = "fs/fs.c";
const FORMAT = "tools/fsformat.c";
const FD = "user/lib/fd.c";
const FILE = "user/lib/file.c";
const FSIPC = "user/lib/fsipc.c";

describeLab(lab5, {
  right: {
    "uses memcpy on devices, omits returns, takes a path of 1,024 bytes, and has another File": [
      [
        CALLS,
        /if \(length == 1\)\n\t\tiowrite8[^]*?va, pa\);\n\treturn/,
        "memcpy((void *)(KSEG1 | pa), (void *)va, length); return",
      ],
      [CALLS, " || va % length != 0 || pa % length != 0", ""],
      [FILE, "return fsipc_remove(path);", "try(fsipc_remove(path));"],
      [FSIPC, ">= sizeof removal->req_path", "> MAXPATHLEN"],
      [IDE, "user_assert(disk < 2);", "user_assert(disk < 2 && sector < 8192);"],
      ["user/include/fs.h", "uint32_t f_size;", "uint32_t f_mode, f_size;"],
      ["user/include/fs.h", "NDIRECT + 3", "NDIRECT + 4"],
    ],
  },
  wrong: {
    "a halfword is written twice": wrong(
      [
        CALLS,
        "iowrite16(*(uint16_t *)va, pa);",
        "iowrite16(*(uint16_t *)va, pa), iowrite32(*(uint32_t *)va, pa);",
      ],
      "sys_write_dev",
      "access",
      93,
      { steps: 1, says: /2 times, not once/ },
    ),
    "a word is read byte by byte": wrong(
      [
        CALLS,
        "*(uint32_t *)va = ioread32(pa);",
        "for (int i = 0; i < 4; i++) ((char *)va)[i] = ioread8(pa + i);",
      ],
      "sys_read_dev",
      "access",
      37,
    ),
    "the result is dropped": wrong(
      [
        "user/lib/syscall_lib.c",
        "return msyscall(SYS_write_dev, va, pa, length);",
        "msyscall(SYS_write_dev, va, pa, length); return 0;",
      ],
      "syscall_write_dev",
      "result",
      97,
    ),
    "only 24 bits of the sector are written": wrong(
      [
        IDE,
        "sector + done, MALTA_IDE_CMD_PIO_WRITE",
        "(sector + done) & 0xffffff, MALTA_IDE_CMD_PIO_WRITE",
      ],
      "ide_write",
      "address",
      92,
    ),
    "each sector is read from the first": wrong(
      [IDE, "sector + done, MALTA_IDE_CMD_PIO_READ", "sector, MALTA_IDE_CMD_PIO_READ"],
      "ide_read",
      "sector",
      81,
    ),
    "block 0 is freed": wrong([FS, "block != 0 && ", ""], "free_block", "invalid_block", 94),
    "no entry is reused": wrong(
      [FORMAT, "entries[i].f_name[0] == '\\0'", "entries[i].f_name == NULL"],
      "create_file",
      "reuse",
      92,
      { steps: 1 },
    ),
    "the indirect block's number is taken for its address": wrong(
      [FORMAT, "(uint32_t *)disk[dir->f_indirect].data", "(uint32_t *)dir->f_indirect"],
      "create_file",
      "fault",
      92,
      { says: /\(tools\/fsformat.c:\d+\)/ },
    ),
    "fsformat does not compile": wrong(
      [FORMAT, "int blocks =", "int blocks"],
      "create_file",
      "compile",
      92,
    ),
    "a cached block is mapped again": wrong(
      [FS, "block_is_mapped(block) ? 0 : ", ""],
      "map_block",
      "remapped",
      95,
    ),
    "a free block is saved": wrong(
      [FS, " && !block_is_free(block))\n\t\twrite_block", ")\n\t\twrite_block"],
      "unmap_block",
      "free_block_written",
      93,
    ),
    "f_dir is not set": wrong([FS, "entry->f_dir = dir;", ""], "dir_lookup", "f_dir", 92),
    "a block's error is dropped": wrong(
      [
        FS,
        "try(file_get_block(dir, index, (void **)&entries));",
        "file_get_block(dir, index, (void **)&entries);",
      ],
      "dir_lookup",
      "refusal",
      92,
      { says: /must return -E_NO_DISK/ },
    ),
    "only the direct blocks are searched": wrong(
      [
        FS,
        "index < dir->f_size / BLOCK_SIZE; index++",
        "index < MIN(NDIRECT, dir->f_size / BLOCK_SIZE); index++",
      ],
      "dir_lookup",
      "result",
      92,
    ),
    "a page's error is dropped": wrong(
      [
        FILE,
        "int error = map_missing(fd, 0, FILE_OF(fd)->f_size);",
        "int error = 0; map_missing(fd, 0, FILE_OF(fd)->f_size);",
      ],
      "open",
      "refusal",
      92,
      { says: /fsipc_map had returned -E_NO_DISK/ },
    ),
    "the offset moves by the request": wrong(
      [FD, "fd_offset += got", "fd_offset += length"],
      "read",
      "offset",
      92,
      { steps: 3 },
    ),
    "the mode is not masked": wrong(
      [FD, "(fd->fd_omode & O_ACCMODE) == O_WRONLY", "fd->fd_omode == O_WRONLY"],
      "read",
      "refusal",
      92,
    ),
    "the answer is always 0": wrong(
      [
        "fs/serv.c",
        "ipc_send(client, file_remove(request->req_path), NULL, 0);",
        "file_remove(request->req_path); ipc_send(client, 0, NULL, 0);",
      ],
      "serve_remove",
      "refusal",
      89,
      { says: /answered 0, but must answer -E_NOT_FOUND/ },
    ),
    "it is not written": wrong(
      emptied("fs/serv.c", "serve_remove"),
      "serve_remove",
      "not_written",
      89,
    ),
  },
});

describe("lab 5's steps", needs("gcc"), () => {
  it("go between the client and the server in any order", async () => {
    const steps = [
      { op: "open", path: "/dir/new", mode: "O_RDWR|O_CREAT" },
      { op: "dir_lookup", dir: "/dir", name: "new" },
      { op: "remove", path: "/dir/new" },
      { op: "ide_read", sector: 8 },
      { op: "sys_read_dev", pa: "0x180001f3" },
      { op: "open", path: "/note/under", mode: "O_RDWR|O_CREAT" },
      { op: "dir_lookup", dir: "/dir", name: "new" },
    ];
    const image = await kernelWith(lab5.build);
    for (let count = 2; count <= steps.length; count++) {
      assert.deepEqual(replay(lab5, image, steps.slice(0, count)), []);
    }
  });
});
