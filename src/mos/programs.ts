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
  size: number;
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
    const bytes = name && bytesAt(kernel, address, size);
    if (!bytes) return [];
    const found = (room -= bytes.length) < 0 ? [] : programIn(bytes, name);
    const common = symbol.replace(/_start$/, "");
    const stated = bytesAt(kernel, kernel.symbol(`${common}_size`)?.address ?? 0, 4);
    const length = stated?.reduceRight((word, byte) => word * 256 + byte, 0) ?? bytes.length;
    return found.map((program) => ({ ...program, address, symbol: common, size: length }));
  }).take(MAX_PROGRAMS).toArray();
}

/** As the kernel's file has them. A size of 0 takes all the rest of the segment. */
function bytesAt(kernel: Elf, address: number, size: number): Uint8Array | undefined {
  const at = address - KSEG0;
  const segment = kernel.segments.find((it) => at >= it.address && at < it.address + it.size);
  if (!segment) return undefined;
  const offset = at - segment.address;
  return segment.bytes.subarray(offset, size ? offset + size : undefined);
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
