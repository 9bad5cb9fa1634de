import { stringAt } from "./byte_reader.ts";
import { entriesOf, type Header, sliceOf } from "./header.ts";

const SECTION_HEADER_BYTES = 40;
const TYPE_NO_BITS = 8;
const FLAG_ALLOCATED = 0x2;
const FLAG_COMPRESSED = 0x800;

export interface Section {
  nameOffset: number;
  /** The addresses that it occupies in the running program; none for debug information. */
  start: number;
  end: number;
  /** Empty if the file does not hold the contents in plain form. */
  bytes: Uint8Array;
}

/** The sections of an ELF file. A stripped file may have none. */
export class Sections {
  readonly all: Section[];
  private readonly names: Uint8Array;

  constructor(file: Uint8Array, header: Header) {
    const table = header.sectionHeaders;
    this.all = entriesOf(file, table, SECTION_HEADER_BYTES, {
      en: "its section headers",
      zh: "节头表",
    }).map((entry) => {
      const [nameOffset, type, flags] = [entry.u32(), entry.u32(), entry.u32()];
      const [start, offset, size] = [entry.u32(), entry.u32(), entry.u32()];
      const stored = type === TYPE_NO_BITS || flags & FLAG_COMPRESSED ? 0 : size;
      const end = flags & FLAG_ALLOCATED ? start + size : start;
      return {
        nameOffset,
        start,
        end,
        bytes: sliceOf(file, offset, stored, { en: "a section", zh: "其中一节" }),
      };
    });
    this.names = this.all[header.sectionNamesIndex]?.bytes ?? new Uint8Array();
  }

  /** The contents of the section called `name`; empty if there is none. */
  contents(name: string): Uint8Array {
    const section = this.all.find(({ nameOffset }) => stringAt(this.names, nameOffset) === name);
    return section?.bytes ?? new Uint8Array();
  }
}
