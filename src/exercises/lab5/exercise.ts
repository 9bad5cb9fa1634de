import {
  CONSOLE_PORTS,
  defineTreeExercise,
  DISK_BLOCKS,
  homeworkUpTo,
  IDE_PORTS,
  MAX_PATH_BYTES,
  type Step,
  text,
} from "moslab";
import { BLOCK_OPERATIONS } from "./blocks.ts";
import { DEVICE_OPERATIONS } from "./devices.ts";
import { DISK_FILES, MANY } from "./disk.ts";
import { FILE_OPERATIONS } from "./files.ts";

const IDE = IDE_PORTS.start;
const CONSOLE = CONSOLE_PORTS.start;
/** Each of its bytes differs, and it lies beyond both disks. */
const HIGH_SECTOR = 0xabcdef1;

const each = (op: string, ...steps: Omit<Step, "op">[]): Step[] =>
  steps.map((step) => ({ op, ...step }));

function deviceSteps(op: string): Step[] {
  const last = (ports: typeof IDE_PORTS, len: number) => ({
    pa: ports.start + ports.length - len,
    len,
  });
  return each(
    op,
    ...[1, 2, 4].map((len) => ({ pa: CONSOLE, len })),
    { pa: IDE + 3 },
    { pa: IDE + 2, len: 2 },
    { pa: IDE, len: 4 },
    { pa: CONSOLE + 7 },
    ...[1, 2, 4].map((len) => last(CONSOLE_PORTS, len)),
    last(IDE_PORTS, 1),
    ...[CONSOLE - 1, CONSOLE + 32, IDE - 1, IDE + 8].map((pa) => ({ pa })),
    ...[0, CONSOLE - 4, IDE - 4].map((pa) => ({ pa, len: 4 })),
    ...[3, 8].map((len) => ({ pa: CONSOLE, len })),
    ...["0x003fdffc", "0x7f400000", "0x80000000"].map((va) => ({ pa: IDE + 3, va })),
  );
}

/** A wrong access to the data register would spoil a sector unseen, and the driver take the blame. */
const [READ_WORD, WRITE_WORD] = ["sys_read_dev", "sys_write_dev"]
  .map((op) => ({ op, pa: IDE, len: 4 }));

/** The course's file server reads and writes the disk as it starts. */
const onDisk = (...steps: (Step | Step[])[]): Step[] => [READ_WORD, WRITE_WORD, ...steps.flat()];

export default defineTreeExercise({
  id: "lab5",
  title: text("Lab 5: the file system", "Lab 5：文件系统"),
  folder: new URL(".", import.meta.url),
  build: {
    lab: 5,
    sources: ["ports.c"],
    programs: [{ name: "fs_serv", fromTree: "fs/serv" }],
    disks: [{ files: DISK_FILES }, { empty: true }],
    tools: { fsformat: { source: "fsformat.c" } },
  },
  contracts: homeworkUpTo(5),
  isHomework: true,
  operations: { ...DEVICE_OPERATIONS, ...BLOCK_OPERATIONS, ...FILE_OPERATIONS },
  points: [
    ["sys_write_dev", 7, deviceSteps("sys_write_dev")],
    ["sys_read_dev", 7, deviceSteps("sys_read_dev")],
    ["syscall_write_dev", 3, [{ op: "syscall_write_dev" }]],
    ["syscall_read_dev", 3, [{ op: "syscall_read_dev" }]],
    [
      "ide_read",
      8,
      [
        READ_WORD,
        ...each(
          "ide_read",
          { sector: 8 },
          { sector: 23, count: 3 },
          { disk: 1, sector: 8 },
          { sector: 256 + 8 },
          { disk: 1, sector: HIGH_SECTOR },
          { sector: 16 },
        ),
      ],
    ],
    [
      "ide_write",
      8,
      [
        WRITE_WORD,
        ...each(
          "ide_write",
          { sector: 1 },
          { disk: 1, sector: 1 },
          { disk: 1, sector: 255, count: 3 },
          { disk: 1, sector: HIGH_SECTOR },
          { sector: 8191 },
        ),
      ],
    ],
    [
      "free_block",
      6,
      onDisk(
        { op: "fill_disk" },
        [3, 31, 32, 100, 100, DISK_BLOCKS - 1, 0, DISK_BLOCKS, 5000]
          .map((block) => ({ op: "free_block", block })),
      ),
    ],
    [
      "create_file",
      8,
      each(
        "create_file",
        { blocks: 0 },
        { blocks: 1, unused: 3 },
        { blocks: 3, unused: 47 },
        { blocks: 10 },
        { blocks: 11, unused: 160 },
        { blocks: 13, unused: 200 },
        { blocks: 12 },
      ),
    ],
    ["disk_addr", 3, [0, 1, 1023, 0x3ffff].map((block) => ({ op: "disk_addr", block }))],
    ["map_block", 5, [100, 100, 1023].map((block) => ({ op: "map_block", block }))],
    [
      "unmap_block",
      7,
      onDisk(each(
        "unmap_block",
        { block: 100, state: "clean" },
        { block: 101, state: "dirty" },
        { block: 102, state: "dirty and free" },
      )),
    ],
    [
      "dir_lookup",
      8,
      onDisk(
        ["note", "many", "not", "notes"].map((name) => ({ op: "dir_lookup", name })),
        [15, 16, MANY - 1, MANY].map((name) => ({
          op: "dir_lookup",
          dir: "/many",
          name: `${name}`,
        })),
        { op: "grow", path: "/dir", blocks: 1 },
        { op: "fill_disk" },
        { op: "dir_lookup", dir: "/dir", name: "missing" },
      ),
    ],
    [
      "open",
      8,
      onDisk(
        each(
          "open",
          { path: "/note" },
          { path: "/empty", mode: "O_RDWR" },
          { path: "/missing" },
          { path: "/new", mode: "O_WRONLY|O_CREAT" },
        ),
        { op: "grow", path: "/dir/note", blocks: 10 },
        { op: "open", path: "/dir/note" },
        { op: "grow", path: "/note", blocks: 1 },
        { op: "fill_disk" },
        { op: "open", path: "/note" },
        { op: "use_descriptors" },
        { op: "open", path: "/empty" },
      ),
    ],
    [
      "read",
      8,
      onDisk(
        ["O_RDONLY", "O_RDWR|O_CREAT", "O_WRONLY", "O_WRONLY|O_CREAT"]
          .map((mode) => ({ op: "open", path: "/note", mode })),
        [0, 50, 50, 50].map((n) => ({ op: "read", n })),
        [1, 2, 3, 4, 32].map((fd) => ({ op: "read", fd, n: 10 })),
      ),
    ],
    ["serve_remove", 4, onDisk(each("serve_remove", { path: "/dir/note" }, { path: "/dir/note" }))],
    [
      "fsipc_remove",
      4,
      onDisk(each(
        "fsipc_remove",
        { path: "/dir/note" },
        { path: "/missing" },
        { path: "" },
        { path: "note", slashes: MAX_PATH_BYTES - 3 },
        { path: "note", slashes: MAX_PATH_BYTES - 5 },
      )),
    ],
    ["remove", 3, onDisk(each("remove", { path: "/note" }, { path: "/note" }))],
  ],
});
