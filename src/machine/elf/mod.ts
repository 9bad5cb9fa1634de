import { hex } from "../../hex.ts";
import { readHeader } from "./header.ts";
import { type LineRow, readLineTable, readSourceFiles } from "./line_table.ts";
import type { RangeIndex } from "./ranges.ts";
import { Sections } from "./sections.ts";
import { readSegments, type Segment } from "./segments.ts";
import { type ElfSymbol, SymbolTable } from "./symbols.ts";

export { ByteReader, stringAt } from "./byte_reader.ts";
export { isElf } from "./header.ts";
export { type Range, RangeIndex } from "./ranges.ts";
export type { ElfSymbol, LineRow, Segment };

/** A virtual address, with as much as the ELF file says about it. */
export interface Location {
  address: number;
  symbol?: string;
  offset?: number;
  file?: string;
  line?: number;
}

export interface Elf {
  readonly bytes: Uint8Array;
  readonly entry: number;
  readonly segments: Segment[];
  /** The section that holds the entry point. */
  readonly code?: { address: number; bytes: Uint8Array };
  symbol(name: string): ElfSymbol | undefined;
  /** Never throws, however damaged the debug information is. */
  locate(address: number): Location;
  /** Every symbol's name. */
  symbolNames(): string[];
  /** The line table, in the order of addresses. */
  lines(): readonly LineRow[];
  rowAt(address: number): LineRow | undefined;
  /** The files of the line program at `offset`, by their numbers. */
  sourceFiles(offset: number): (string | undefined)[];
  /** The contents of a section, such as `.debug_info`; empty if the file has none. */
  section(name: string): Uint8Array;
}

/** Reads a MIPS kernel image. Symbols and source lines are read when first asked for. */
export function parseElf(bytes: Uint8Array): Elf {
  const header = readHeader(bytes);
  const segments = readSegments(bytes, header);
  const sections = new Sections(bytes, header);
  let symbolTable: SymbolTable | undefined;
  let lineTable: RangeIndex<LineRow> | undefined;
  const symbols = (): SymbolTable => symbolTable ??= new SymbolTable(sections);
  const lines = (): RangeIndex<LineRow> => lineTable ??= readLineTable(sections);
  const code = sections.all.find(({ start, end }) => header.entry >= start && header.entry < end);
  return {
    bytes,
    code: code && { address: code.start, bytes: code.bytes },
    entry: header.entry,
    segments,
    symbol: (name: string): ElfSymbol | undefined => symbols().named(name),
    symbolNames: (): string[] => symbols().names(),
    rowAt: (address) => lines().find(address),
    lines: (): readonly LineRow[] => lines().sorted,
    sourceFiles: (offset: number): (string | undefined)[] => readSourceFiles(sections, offset),
    section: (name: string): Uint8Array => sections.contents(name),
    locate(address: number): Location {
      address >>>= 0;
      const row = lines().find(address);
      return {
        address,
        ...symbols().around(address),
        ...row && { file: row.file, line: row.line },
      };
    },
  };
}

/** `page_alloc+0x1c`, or nothing if the location has no symbol. */
export function symbolWithOffset({ symbol, offset }: Location): string | undefined {
  return symbol && offset ? `${symbol}+0x${offset.toString(16)}` : symbol;
}

/** `0x80023f28 in page_alloc (pmap.c:130)`, or as much of that as is known. */
export function describeLocation({ address, symbol, file, line }: Location): string {
  return hex(address) + (symbol ? ` in ${symbol}` : "") + (file ? ` (${file}:${line})` : "");
}
