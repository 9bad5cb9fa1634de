import { ByteReader, stringAt } from "./byte_reader.ts";
import { type Range, RangeIndex } from "./ranges.ts";
import type { Sections } from "./sections.ts";

/** Symbols past this many are ignored. All of MOS has about 250. */
const MAX_SYMBOLS = 100_000;
const SYMBOL_BYTES = 16;
const TYPE_FUNCTION = 2;
const UNDEFINED_SECTION = 0;

export interface ElfSymbol {
  address: number;
  size: number;
}

interface Entry extends Range {
  name: string;
  size: number;
  global: boolean;
}

/** Functions, variables and labels, by name and by address. */
export class SymbolTable {
  private readonly byName = new Map<string, ElfSymbol>();
  private readonly sized: RangeIndex<Entry>;
  private readonly labels: RangeIndex<Entry>;

  constructor(sections: Sections) {
    // Globals come last, so that they win over a static of the same name or address.
    const entries = readEntries(sections).sort((a, b) => Number(a.global) - Number(b.global));
    for (const { name, start, size } of entries) this.byName.set(name, { address: start, size });
    const placed = entries.filter(({ start, end }) => start < end);
    this.sized = new RangeIndex(placed.filter(({ size }) => size > 0));
    this.labels = new RangeIndex(placed);
  }

  names(): string[] {
    return [...this.byName.keys()];
  }

  named(name: string): ElfSymbol | undefined {
    return this.byName.get(name);
  }

  /** The function or variable around `address`, or else the assembly label before it. */
  around(address: number): { symbol: string; offset: number } | undefined {
    const entry = this.sized.find(address) ?? this.labels.find(address);
    return entry && { symbol: entry.name, offset: address - entry.start };
  }
}

function readEntries(sections: Sections): Entry[] {
  const names = sections.contents(".strtab");
  const reader = new ByteReader(sections.contents(".symtab"));
  const entries: Entry[] = [];
  while (reader.remaining >= SYMBOL_BYTES && entries.length < MAX_SYMBOLS) {
    const [nameOffset, start, size] = [reader.u32(), reader.u32(), reader.u32()];
    const [info, sectionIndex] = [reader.u16() & 0xff, reader.u16()];
    if ((info & 0xf) > TYPE_FUNCTION || sectionIndex === UNDEFINED_SECTION) continue;
    // A label has no size: it reaches to the next symbol, or to the end of its section.
    const end = size > 0 ? start + size : sections.all[sectionIndex]?.end ?? start;
    entries.push({ name: stringAt(names, nameOffset), start, end, size, global: info >> 4 > 0 });
  }
  return entries.filter(({ name }) => name !== "");
}
