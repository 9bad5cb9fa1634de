import { type ByteReader, stringAt } from "./byte_reader.ts";

const CONTENT_PATH = 1;
const CONTENT_DIRECTORY = 2;
const FORM_STRING = 0x08;
const FORM_BLOCK = 0x09;
const FORM_STRP = 0x0e;
const FORM_UDATA = 0x0f;
const FORM_DATA16 = 0x1e;
const FORM_LINE_STRP = 0x1f;
const FORM_DATA1 = 0x0b;
const FORM_DATA2 = 0x05;
const FORM_DATA4 = 0x06;
const FORM_DATA8 = 0x07;

/** What all units of one line table share. */
export interface LineContext {
  strings: Uint8Array;
  lineStrings: Uint8Array;
  /** How many more directories and files may be read. */
  namesLeft: number;
}

/** The parameters of one unit's line program (DWARF 2 to 5). */
export interface LineHeader {
  instructionBytes: number;
  lineBase: number;
  lineRange: number;
  opcodeBase: number;
  /** For each standard opcode, from 1 up. */
  operandCounts: number[];
  /** By the program's file number; relative to where the compiler ran, if they were given so. */
  files: (string | undefined)[];
}

interface PathEntry {
  path: string;
  directory: number;
}

/** Reads the header and leaves `unit` at its line program. Throws a RangeError if it is damaged. */
export function readLineHeader(unit: ByteReader, context: LineContext): LineHeader {
  const version = unit.u16();
  if (version < 2 || version > 5) throw new RangeError(`Unknown DWARF version ${version}.`);
  if (version >= 5) unit.skip(2);
  const header = unit.take(unit.u32());
  const instructionBytes = header.u8();
  header.skip(version >= 4 ? 2 : 1);
  const [lineBase, lineRange, opcodeBase] = [header.i8(), header.u8(), header.u8()];
  if (lineRange === 0 || opcodeBase === 0) throw new RangeError("The line program has no opcodes.");
  const operandCounts = Array.from({ length: opcodeBase - 1 }, () => header.u8());
  const files = version >= 5
    ? readDescribedFiles(header, context)
    : readListedFiles(header, context);
  return { instructionBytes, lineBase, lineRange, opcodeBase, operandCounts, files };
}

/** Before DWARF 5: two lists that each end in an empty name, numbered from 1. */
function readListedFiles(header: ByteReader, context: LineContext): (string | undefined)[] {
  const directories = [""];
  for (let path = header.string(); path !== ""; path = header.string()) {
    countName(context);
    directories.push(path);
  }
  const files: (string | undefined)[] = [undefined];
  for (let path = header.string(); path !== ""; path = header.string()) {
    countName(context);
    files.push(joinPath(directories, { path, directory: header.uleb() }));
    header.uleb(); // Modification time.
    header.uleb(); // Size.
  }
  return files;
}

/** DWARF 5: two tables that describe their own columns, numbered from 0. */
function readDescribedFiles(header: ByteReader, context: LineContext): string[] {
  const directories = readPathTable(header, context).map(({ path }) => path);
  return readPathTable(header, context).map((entry) => joinPath(directories, entry));
}

function readPathTable(header: ByteReader, context: LineContext): PathEntry[] {
  const columns = Array.from({ length: header.u8() }, () => [header.uleb(), header.uleb()]);
  const entries: PathEntry[] = [];
  for (let left = header.uleb(); left > 0; left--) {
    countName(context);
    const entry = { path: "", directory: 0 };
    for (const [content, form] of columns) {
      const value = readForm(header, form, context);
      if (content === CONTENT_PATH) entry.path = String(value);
      if (content === CONTENT_DIRECTORY) entry.directory = Number(value);
    }
    entries.push(entry);
  }
  return entries;
}

function readForm(header: ByteReader, form: number, context: LineContext): string | number | void {
  switch (form) {
    case FORM_STRING:
      return header.string();
    case FORM_STRP:
      return stringAt(context.strings, header.u32());
    case FORM_LINE_STRP:
      return stringAt(context.lineStrings, header.u32());
    case FORM_UDATA:
      return header.uleb();
    case FORM_DATA1:
      return header.u8();
    case FORM_DATA2:
      return header.u16();
    case FORM_DATA4:
      return header.u32();
    case FORM_DATA8:
      return header.skip(8);
    case FORM_DATA16:
      return header.skip(16);
    case FORM_BLOCK:
      return header.skip(header.uleb());
    default:
      throw new RangeError(`Unknown DWARF form ${form}.`);
  }
}

function countName(context: LineContext): void {
  if (--context.namesLeft < 0) throw new RangeError("The line table names too many files.");
}

/** Directory 0 is where the compiler ran, which means nothing to the reader. */
function joinPath(directories: string[], { path, directory }: PathEntry): string {
  const prefix = directory === 0 || path.startsWith("/") ? "" : directories[directory];
  return prefix ? `${prefix}/${path}` : path;
}
