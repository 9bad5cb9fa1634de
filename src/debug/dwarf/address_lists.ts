// Range lists and location lists: what holds at which addresses. Version 5 has sections and an
// encoding of its own for both (sections 2.17.3 and 2.6.2 of the standard).
import { ByteReader, type Range } from "../../machine/mod.ts";
import type { Entry, Unit } from "./entries.ts";
import { AT, FORM, unlessDamaged } from "./names.ts";

const MAX_ITEMS = 1_000;
const BASE_SELECTOR = 0xffffffff;

/** The kinds of item, from tables 7.30 and 7.10, and the sections. */
const RANGES = {
  base: 5,
  startEnd: 6,
  startLength: 7,
  now: ".debug_rnglists",
  old: ".debug_ranges",
};
const LOCATIONS = {
  base: 6,
  startEnd: 7,
  startLength: 8,
  now: ".debug_loclists",
  old: ".debug_loc",
};
const OFFSET_PAIR = 4;

interface Item extends Range {
  expression?: Uint8Array;
}

/** The addresses of a function or scope. */
export function rangesOf(entry: Entry): Range[] {
  const list = entry.number(AT.ranges);
  if (list !== undefined) return readList(entry.unit, RANGES, list);
  const start = entry.number(AT.lowPc);
  const high = entry.number(AT.highPc);
  // The linker gives address 0 to what it has dropped.
  if (!start || high === undefined) return [];
  return [{ start, end: entry.form(AT.highPc) === FORM.addr ? high : start + high }];
}

export function covers(entry: Entry, pc: number): boolean {
  return rangesOf(entry).some(({ start, end }) => start <= pc && pc < end);
}

/** The expression that an attribute, such as a variable's location, has at `pc`. */
export function expressionAt(entry: Entry, attribute: number, pc: number): Uint8Array | undefined {
  const value = entry.raw(attribute);
  if (typeof value !== "number") return value;
  return readList(entry.unit, LOCATIONS, value).find(({ start, end }) => start <= pc && pc < end)
    ?.expression;
}

function readList(unit: Unit, kinds: typeof RANGES, offset: number): Item[] {
  const modern = unit.version >= 5;
  const reader = new ByteReader(unit.info.section(modern ? kinds.now : kinds.old), offset >>> 0);
  const items: Item[] = [];
  let base = unit.root?.number(AT.lowPc) ?? 0;
  const add = (start: number, end: number): void => {
    const length = kinds === RANGES ? 0 : modern ? reader.uleb() : reader.u16();
    items.push({ start, end, expression: reader.slice(length) });
  };
  unlessDamaged(() => {
    for (let left = MAX_ITEMS; left > 0; left--) {
      if (!modern) {
        const start = reader.u32();
        const end = reader.u32();
        if (start === 0 && end === 0) return;
        if (start === BASE_SELECTOR) base = end;
        else add(base + start, base + end);
        continue;
      }
      const kind = reader.u8();
      if (kind === kinds.base) base = reader.u32();
      else if (kind === OFFSET_PAIR) add(base + reader.uleb(), base + reader.uleb());
      else if (kind === kinds.startEnd) add(reader.u32(), reader.u32());
      else if (kind === kinds.startLength) {
        const start = reader.u32();
        add(start, start + reader.uleb());
      } else return;
    }
  });
  return items;
}
