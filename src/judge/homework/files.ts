// Lab 5: directories in the file server, and a client's calls on files.
import { hex } from "../../hex.ts";
import {
  BLOCK_BYTES,
  dataAddress,
  type Descriptor,
  descriptorsOf,
  type DiskFile,
  DISKMAP,
  FD_TABLE,
  type FileSystem,
  fileSystemOf,
  type Finding,
  finding,
  MAX_FD,
  PAGE_SIZE,
  PTE_V,
  Struct,
} from "../../mos/mod.ts";
import { lacking } from "../guest.ts";
import {
  type Check,
  type Contract,
  type Contracts,
  differs,
  E_INVAL,
  type Kernel,
  minor,
  type Refusal,
  showResult,
  wrongBytes,
  wrongResult,
} from "../trees/mod.ts";

export const MAX_PATH_BYTES = 1024;
const MAX_NAME_BYTES = 128;

export const DISK_FULL: Refusal = [
  -8,
  "it needs a block and the disk is full",
  "需要磁盘块而磁盘已满",
];
const NO_DESCRIPTOR: Refusal = [-9, "all descriptors are in use", "文件描述符已用完"];
export const NOT_FOUND: Refusal = [-10, "there is no such file", "文件不存在"];
const BAD_PATH: Refusal = [-11, "the path is empty or too long", "路径为空或过长"];

/** The first disk, with what the file server has changed in its cache. */
export function fileSystemIn({ machine, image }: Kernel): FileSystem {
  const system = fileSystemOf(machine, image.elf);
  if (!system) throw lacking("fs.img");
  return system;
}

export function fileAt({ files }: FileSystem, path: string): DiskFile | undefined {
  const plain = `/${path.split("/").filter(Boolean).join("/")}`;
  return files.find((file) => file.path === plain);
}

/** Whether the file lacks blocks within its size, which the disk cannot all give. */
export function lacksBlocks({ free }: FileSystem, { size, blocks }: DiskFile): boolean {
  return blocks.filter(Boolean).length < Math.ceil(size / BLOCK_BYTES) && !free.includes(true);
}

/** The offset of a field in a struct of the current program, or else in the course's. */
function offsetIn(kernel: Kernel, tag: string, field: string, inCourse: number): number {
  const { elf } = kernel.program ?? {};
  return (elf && Struct.of(elf, tag, [field])?.offset(field)) ?? inCourse;
}

function descriptor(kernel: Kernel, number: number): Descriptor | undefined {
  return descriptorsOf(kernel.target, kernel.current!).find((it) => it.number === number);
}

function sizeOf(kernel: Kernel, number: number): number {
  const offset = offsetIn(kernel, "Filefd", "f_file.f_size", 144);
  return kernel.word(FD_TABLE + number * PAGE_SIZE + offset);
}

/** For a result that tells of removing `path`. Undefined where the homework leaves that open. */
export function removalCheck(kernel: Kernel, path: string): Check | undefined {
  const { length } = new TextEncoder().encode(path);
  if (length === 0 || length > MAX_PATH_BYTES) return (end) => [wrongResult(end, [BAD_PATH])];
  const system = fileSystemOf(kernel.machine, kernel.image.elf);
  const hasLongName = path.split("/").some((name) => name.length >= MAX_NAME_BYTES);
  if (!system || length === MAX_PATH_BYTES || hasLongName) return undefined;
  const file = fileAt(system, path);
  if (file?.isDirectory) return undefined;
  return function* (end) {
    yield file && fileAt(fileSystemIn(kernel), path) &&
      finding("not_removed", `did not remove ${file.path}`, `没有删除 ${file.path}`);
    yield wrongResult(end, file ? [] : [NOT_FOUND]);
  };
}

const REMOVE: Contract = {
  programs: "all",
  begin: (kernel, [path]) => removalCheck(kernel, kernel.text(path, 2 * MAX_PATH_BYTES)),
};

/** Given code, which is followed only to see the errors that `open` must pass on. */
const FOLLOWED: Contract = { programs: "all", given: true, begin: () => () => [] };

function droppedError(name: string, error: number, result: number): Finding {
  const [got, gave] = [error, result].map(showResult);
  return finding(
    "refusal",
    `returned ${gave}, though ${name} had returned ${got}`,
    `在 ${name} 返回 ${got} 后却返回了 ${gave}`,
  );
}

export const FILES: Contracts = {
  dir_lookup: {
    programs: "all",
    begin(kernel, [pointer, namePointer, out]) {
      const system = fileSystemOf(kernel.machine, kernel.image.elf);
      const directory = system?.files.find(({ entry }) => DISKMAP + entry === pointer);
      const name = kernel.text(namePointer);
      if (!system || !directory?.isDirectory || !/^[^/]+$/.test(name)) return undefined;
      const file = fileAt(system, `${directory.path}/${name}`);
      const refusal = lacksBlocks(system, directory) ? DISK_FULL : NOT_FOUND;
      return function* (end) {
        if (!file && refusal === DISK_FULL) return yield minor(wrongResult(end, [refusal]));
        yield wrongResult(end, file ? [] : [refusal]);
        if (!file) return;
        const entry = DISKMAP + file.entry;
        yield differs("entry", "*file", kernel.word(out), entry);
        const parent = kernel.word(entry + offsetIn(kernel, "File", "f_dir", 180));
        yield minor(differs("f_dir", "(*file)->f_dir", parent, pointer));
      };
    },
  },

  fsipc_open: FOLLOWED,
  fsipc_map: FOLLOWED,

  open: {
    programs: "all",
    begin(kernel) {
      const { pgdir } = kernel.current!;
      const isMapped = (va: number): boolean => (kernel.entry(pgdir, va) & PTE_V) !== 0;
      let number = 0;
      while (number < MAX_FD && isMapped(FD_TABLE + number * PAGE_SIZE)) number++;
      return function* (end) {
        const failed = end.inner?.find(({ address, value = 0 }) =>
          value < 0 && ["fsipc_open", "fsipc_map"].some((it) => kernel.startsAt(it, address))
        );
        if (failed) {
          const name = kernel.startsAt("fsipc_map", failed.address) ? "fsipc_map" : "fsipc_open";
          return yield end.value !== failed.value && droppedError(name, failed.value!, end.value);
        }
        if (number === MAX_FD) return yield wrongResult(end, [NO_DESCRIPTOR]);
        // Whether an error is right depends on the server, so the step that made the call says.
        if (end.value < 0) return;
        yield wrongResult(end, [], number);
        const page = FD_TABLE + number * PAGE_SIZE;
        yield !isMapped(page) && finding(
          "descriptor",
          `returned ${number}, but no descriptor is mapped at ${hex(page)}`,
          `返回了 ${number}，但 ${hex(page)} 处没有映射文件描述符`,
        );
      };
    },
  },

  read: {
    programs: "all",
    begin(kernel, [number, buffer, length]) {
      const before = descriptor(kernel, number);
      if (!before || before.mode === "write") {
        const refusal: Refusal = before
          ? [E_INVAL, "the descriptor is open only for writing", "文件描述符是只写的"]
          : [E_INVAL, "the descriptor is not open", "文件描述符未打开"];
        return (end) => [wrongResult(end, [refusal])];
      }
      if (before.kind !== "file") return undefined;
      const count = Math.max(0, Math.min(length, sizeOf(kernel, number) - before.offset));
      const due = kernel.bytes(dataAddress(number) + before.offset, count);
      const beyond = kernel.bytes(buffer + length, 1);
      return function* (end) {
        yield wrongResult(end, [], count);
        yield wrongBytes("contents", buffer, kernel.bytes(buffer, due.length), due);
        yield wrongBytes("overrun", buffer + length, kernel.bytes(buffer + length, 1), beyond);
        const offset = descriptor(kernel, number)?.offset ?? 0;
        yield differs("offset", "fd->fd_offset", offset, before.offset + count);
      };
    },
  },

  serve_remove: {
    programs: "all",
    begin(kernel, [id, request]) {
      const path = kernel.text(request);
      const check = path === "" ? undefined : removalCheck(kernel, path);
      return check && servingCheck(kernel, id, check);
    },
  },

  fsipc_remove: REMOVE,
  remove: REMOVE,
};

/** The same check for a value that the server sends, and does not return. */
export function answerCheck(check: Check): Check {
  return function* (end) {
    for (const found of check(end)) {
      if (!found) continue;
      const en = found.text.en.replace(/\breturn(ed)?\b/g, "answer$1");
      yield { ...found, text: { en, zh: found.text.zh.replace("返回", "回复") } };
    }
  };
}

/** For a function of the server: it must answer the env `id` with a result that passes `check`. */
export function servingCheck(kernel: Kernel, id: number, check: Check): Check {
  return function* () {
    const field = (name: string): number => kernel.envs.read(id % kernel.envs.count, name);
    yield field("env_ipc_recving") !== 0 &&
      finding("answer", "did not answer the client", "没有回复客户端");
    yield* answerCheck(check)({ how: "returned", value: field("env_ipc_value") | 0 });
  };
}
