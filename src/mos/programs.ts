// The user programs that a kernel may run: those linked into it, and those on its disk.
import type { Program } from "../debug/mod.ts";
import { LabError } from "../errors.ts";
import { type Elf, isElf, type Machine, parseElf } from "../machine/mod.ts";
import { KSEG0 } from "./memory.ts";

const MAX_PROGRAMS = 128;
const MAX_PROGRAM_BYTES = 32 << 20;
const MAX_FILES = 4_096;

// MOS's file system, as in its fs.h. A `struct File` has a name, size, type and block numbers.
const BLOCK_BYTES = 4096;
const MAGIC = 0x68286097;
const ROOT_AT = BLOCK_BYTES + 8;
const FILE = { bytes: 256, size: 128, type: 132, direct: 136, indirect: 176 };
const DIRECT_BLOCKS = 10;
const MAX_FILE_BYTES = 1024 * BLOCK_BYTES;
const DIRECTORY = 1;

/** The course's build makes `binary_user_NAME_start` of each. */
export function linkedPrograms(kernel: Elf): Program[] {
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
    return (room -= bytes.length) < 0 ? [] : programIn(bytes, name);
  }).take(MAX_PROGRAMS).toArray();
}

export function diskPrograms(machine: Machine): Program[] {
  const read = (offset: number, length: number): Uint8Array => {
    const bytes = new Uint8Array(length);
    bytes.set(machine.disk(0, offset, length) ?? []);
    return bytes;
  };
  if (wordIn(read(BLOCK_BYTES, 4), 0) !== MAGIC) return [];
  const programs: Program[] = [];
  const files = [read(ROOT_AT, FILE.bytes)];
  let room = MAX_PROGRAM_BYTES;
  for (const file of files) {
    const size = Math.min(wordIn(file, FILE.size), MAX_FILE_BYTES);
    const isDirectory = wordIn(file, FILE.type) === DIRECTORY;
    if (!isDirectory && !isElf(read(wordIn(file, FILE.direct) * BLOCK_BYTES, 4))) continue;
    if ((room -= size) < 0 || programs.length === MAX_PROGRAMS) break;
    const contents = contentsOf(file, size, read);
    const name = new TextDecoder().decode(file.subarray(0, FILE.size)).split("\0")[0];
    if (!isDirectory) programs.push(...programIn(contents, name.replace(/\.b$/, "")));
    for (
      let at = 0;
      isDirectory && at + FILE.bytes <= size && files.length < MAX_FILES;
      at += FILE.bytes
    ) {
      if (contents[at] !== 0) files.push(contents.subarray(at, at + FILE.bytes));
    }
  }
  return programs;
}

function contentsOf(
  file: Uint8Array,
  size: number,
  read: (offset: number, length: number) => Uint8Array,
): Uint8Array {
  const contents = new Uint8Array(size);
  const indirect = read(wordIn(file, FILE.indirect) * BLOCK_BYTES, BLOCK_BYTES);
  for (let index = 0, at = 0; at < size; index++, at += BLOCK_BYTES) {
    const block = index < DIRECT_BLOCKS
      ? wordIn(file, FILE.direct + 4 * index)
      : wordIn(indirect, 4 * index);
    if (block !== 0) contents.set(read(block * BLOCK_BYTES, Math.min(BLOCK_BYTES, size - at)), at);
  }
  return contents;
}

function wordIn(bytes: Uint8Array, offset: number): number {
  return new DataView(bytes.buffer, bytes.byteOffset).getUint32(offset, true);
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
