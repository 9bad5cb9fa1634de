// Two tables of the tools' own ELF files. `parseElf` reads only what the board can load, which
// objects and oversized programs are not.
import { isElf, type Segment, stringAt } from "../machine/elf/mod.ts";

const [LOADABLE, SYMBOL_TABLE] = [1, 2];

/** `count` rows of `words` words each. */
function rowsAt(file: Uint8Array, start: number, count: number, words: number): number[][] {
  const view = new DataView(file.buffer, file.byteOffset, file.length);
  const row = (index: number): number[] =>
    Array.from(
      { length: words },
      (_, at) => view.getUint32(start + 4 * (index * words + at), true),
    );
  return Array.from({ length: count }, (_, index) => row(index));
}

function headerOf(file: Uint8Array): { segments: number[][]; sections(): number[][] } {
  const [[, , , , , , , segments, sections, , , segmentCount, sectionCount]] = rowsAt(
    file,
    0,
    1,
    13,
  );
  return {
    segments: rowsAt(file, segments, segmentCount & 0xffff, 8),
    sections: () => rowsAt(file, sections, sectionCount & 0xffff, 10),
  };
}

/** By their virtual addresses and in the file's order, as a loader meets them. */
export function segmentsOf(program: Uint8Array): Segment[] {
  if (!isElf(program)) return [];
  return headerOf(program).segments.flatMap(([type, offset, address, , stored, size]) =>
    type === LOADABLE ? { address, bytes: program.subarray(offset, offset + stored), size } : []
  );
}

/** Where an object's symbols lie, and the table of their names. */
function symbolsOf(object: Uint8Array): { start: number; count: number; names: Uint8Array } {
  const sections = headerOf(object).sections();
  const [, , , , start = 0, size = 0, link = 0] = sections.find((it) => it[1] === SYMBOL_TABLE) ??
    [];
  const [, , , , from, length] = sections[link];
  return { start, count: size / 16, names: object.subarray(from, from + length) };
}

/** Each ends in a NUL. */
export function symbolNames(object: Uint8Array): string {
  return new TextDecoder().decode(symbolsOf(object).names);
}

export function largestSymbol(object: Uint8Array): { name: string; size: number } {
  const { start, count, names } = symbolsOf(object);
  const [name, , size] = rowsAt(object, start, count, 4)
    .reduce((best, symbol) => symbol[2] > best[2] ? symbol : best, [0, 0, 0]);
  return { name: stringAt(names, name), size };
}
