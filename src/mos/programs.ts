// The user programs that a kernel may run: those linked into it, and those on its disk.
import type { Program } from "../debug/mod.ts";
import { LabError } from "../errors.ts";
import { type Elf, isElf, type Machine, parseElf } from "../machine/mod.ts";
import { mosDiskOf } from "./disk/drive.ts";
import { BLOCK_BYTES, diskLayoutOf, fileContent, readDisk } from "./disk/mod.ts";
import { KSEG0 } from "./memory.ts";

const MAX_PROGRAMS = 128;
const MAX_PROGRAM_BYTES = 32 << 20;

const linkedInto = new WeakMap<Elf, LinkedProgram[]>();

export interface LinkedProgram extends Program {
  /** Where its file lies in the kernel, and its symbols' common start, such as "binary_fs_serv". */
  address: number;
  symbol: string;
}

/** The course's build makes `binary_user_NAME_start` of each. */
export function linkedPrograms(kernel: Elf): LinkedProgram[] {
  if (!linkedInto.has(kernel)) linkedInto.set(kernel, findLinked(kernel));
  return linkedInto.get(kernel)!;
}

function findLinked(kernel: Elf): LinkedProgram[] {
  let room = MAX_PROGRAM_BYTES;
  return kernel.symbolNames().values().flatMap((symbol) => {
    const name = /^binary_(?:(?:user|test|fs)_)?(.+)_start$/.exec(symbol)?.[1];
    const { address, size } = kernel.symbol(symbol)!;
    const at = address - KSEG0;
    const segment = name &&
      kernel.segments.find((part) => at >= part.address && at < part.address + part.size);
    if (!segment) return [];
    const offset = at - segment.address;
    const bytes = segment.bytes.subarray(offset, size ? offset + size : undefined);
    const found = (room -= bytes.length) < 0 ? [] : programIn(bytes, name);
    return found.map((program) => ({ ...program, address, symbol: symbol.replace(/_start$/, "") }));
  }).take(MAX_PROGRAMS).toArray();
}

/** The file server, which is among the `linked` programs, says how the disk is laid out. */
export function diskPrograms(machine: Machine, linked: Program[] = []): Program[] {
  const image = mosDiskOf(machine);
  if (!image) return [];
  const server = linked.find(({ elf }) => elf.symbol("serve_open"));
  const { files = [] } = readDisk(image, { layout: server && diskLayoutOf(server.elf) }) ?? {};
  let room = MAX_PROGRAM_BYTES;
  return files.values().flatMap((file) => {
    const isProgram = !file.isDirectory && isElf(image.subarray(file.blocks[0] * BLOCK_BYTES));
    if (!isProgram || (room -= file.size) < 0) return [];
    return programIn(fileContent(image, file), file.path.replace(/^.*\/|\.b$/g, ""));
  }).take(MAX_PROGRAMS).toArray();
}

function programIn(bytes: Uint8Array, name: string): Program[] {
  try {
    const elf = parseElf(bytes);
    return elf.code?.bytes.length ? [{ elf, name }] : [];
  } catch (error) {
    if (error instanceof LabError) return [];
    throw error;
  }
}
