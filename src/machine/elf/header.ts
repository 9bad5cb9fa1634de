import type { Text } from "../../api/mod.ts";
import { LabError } from "../../errors.ts";
import { ByteReader } from "./byte_reader.ts";

const MAGIC = [0x7f, 0x45, 0x4c, 0x46];
const HEADER_BYTES = 52;
const CLASS_32 = 1;
const CLASS_64 = 2;
const DATA_BIG_ENDIAN = 2;
const TYPE_EXECUTABLE = 2;
const MACHINE_MIPS = 8;

const MACHINE_NAMES: Record<number, string> = {
  3: "x86",
  20: "PowerPC",
  21: "PowerPC64",
  40: "ARM",
  62: "x86-64",
  183: "AArch64",
  243: "RISC-V",
  258: "LoongArch",
};

const TYPE_NAMES: Record<number, string> = {
  1: "an object file that has not been linked",
  3: "a shared library or position-independent program",
  4: "a core dump",
};

/** Where the program headers or the section headers are. */
export interface Table {
  offset: number;
  entryBytes: number;
  count: number;
}

export interface Header {
  entry: number;
  programHeaders: Table;
  sectionHeaders: Table;
  sectionNamesIndex: number;
}

export function badElf(message: Text): LabError {
  return new LabError("bad_input", "bad_elf", message);
}

/** Whether `bytes` claim to be an ELF file, of any kind. */
export function isElf(bytes: Uint8Array): boolean {
  return MAGIC.every((byte, index) => bytes[index] === byte);
}

/** The bytes at `offset`, or an error that says the file was cut short inside `what`. */
export function sliceOf(file: Uint8Array, offset: number, size: number, what: Text): Uint8Array {
  if (size > 0 && offset + size > file.length) {
    throw badElf(
      {
        en:
          `The ELF file is truncated: it has ${file.length} bytes, but needs ${
            offset + size
          } for ` + `${what.en}. Build or copy it again.`,
        zh:
          `这个 ELF 文件不完整：它只有 ${file.length} 字节，而${what.zh}需要 ${
            offset + size
          } 字节。` + "请重新构建或复制。",
      },
    );
  }
  return file.subarray(offset, offset + size);
}

/** One reader for each entry of a table whose entries must have `entryBytes` bytes. */
export function entriesOf(
  file: Uint8Array,
  table: Table,
  entryBytes: number,
  what: Text,
): ByteReader[] {
  if (table.count > 0 && table.entryBytes !== entryBytes) {
    throw badElf(
      {
        en: `The ELF file is damaged: each of ${what.en} has ${table.entryBytes} bytes, not ` +
          `${entryBytes}. Build it again.`,
        zh:
          `这个 ELF 文件已损坏：${what.zh}每项有 ${table.entryBytes} 字节，而不是 ${entryBytes}。请重新构建。`,
      },
    );
  }
  const reader = new ByteReader(sliceOf(file, table.offset, table.count * entryBytes, what));
  return Array.from({ length: table.count }, () => reader.take(entryBytes));
}

/** Reads the header of a 32-bit little-endian MIPS executable, and refuses anything else. */
export function readHeader(file: Uint8Array): Header {
  if (!isElf(file)) {
    const [en, zh] = file.length === 0
      ? ["is empty", "是空的"]
      : ["is not an ELF file", "不是 ELF 文件"];
    throw badElf({
      en: `The kernel ${en}. Give the linked image, such as target/mos.`,
      zh: `内核${zh}。请使用链接好的镜像，如 target/mos。`,
    });
  }
  const header = sliceOf(file, 0, HEADER_BYTES, { en: "its header", zh: "文件头" });
  checkTarget(header);
  const reader = new ByteReader(header, 24);
  const [entry, programOffset, sectionOffset] = [reader.u32(), reader.u32(), reader.u32()];
  reader.skip(6);
  return {
    entry,
    programHeaders: { offset: programOffset, entryBytes: reader.u16(), count: reader.u16() },
    sectionHeaders: { offset: sectionOffset, entryBytes: reader.u16(), count: reader.u16() },
    sectionNamesIndex: reader.u16(),
  };
}

function checkTarget(header: Uint8Array): void {
  const view = new DataView(header.buffer, header.byteOffset, header.length);
  const [wordSize, bigEndian] = [header[4], header[5] === DATA_BIG_ENDIAN];
  const [type, machine] = [view.getUint16(16, !bigEndian), view.getUint16(18, !bigEndian)];
  if (machine !== MACHINE_MIPS && view.getUint16(18, true) !== MACHINE_MIPS) {
    const name = MACHINE_NAMES[machine] ?? `machine number ${machine}`;
    throw badElf(
      {
        en:
          `The ELF file is for another CPU (${name}), not MIPS. Build it with mipsel-linux-gnu-gcc.`,
        zh: `这个 ELF 文件属于另一种 CPU（${name}），而不是 MIPS。请用 mipsel-linux-gnu-gcc 构建。`,
      },
    );
  }
  if (wordSize !== CLASS_32) {
    const [en, zh] = wordSize === CLASS_64
      ? ["is 64-bit", "是 64 位的"]
      : [`has the unknown class ${wordSize}`, `的类别 ${wordSize} 无法识别`];
    throw badElf({
      en: `The ELF file ${en}, but the 4Kc is a 32-bit CPU. Build it with -march=4kc.`,
      zh: `这个 ELF 文件${zh}，而 4Kc 是 32 位 CPU。请用 -march=4kc 构建。`,
    });
  }
  if (bigEndian) {
    throw badElf({
      en: "The ELF file is big-endian, but this board is little-endian. Build it with -EL.",
      zh: "这个 ELF 文件是大端的，而这块主板是小端的。请用 -EL 构建。",
    });
  }
  if (type !== TYPE_EXECUTABLE) {
    const found = TYPE_NAMES[type] ?? `of type ${type}`;
    throw badElf({
      en: `The ELF file is not an executable: it is ${found}. Link it with -static.`,
      zh: `这个 ELF 文件不是可执行文件：它的类型是 ${type}。请用 -static 链接。`,
    });
  }
}
