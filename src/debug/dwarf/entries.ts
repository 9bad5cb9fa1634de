// `.debug_info` as trees of entries. A unit is read when it is first needed, and a damaged one
// keeps the entries that come before the damage.
import { ByteReader, type Elf, stringAt } from "../../machine/mod.ts";
import { type Abbreviation, type RawValue, readAbbreviations, readValue } from "./abbreviations.ts";
import { AT, FORM, unlessDamaged } from "./names.ts";

// What lies past these limits is ignored. All of MOS has 25 units and 6,000 entries.
const MAX_UNITS = 1_000;
const MAX_ENTRIES = 200_000;
const MAX_NESTING = 64;
/** How many origins an attribute is looked for in. GCC writes chains of up to three. */
const MAX_ORIGINS = 4;
const ADDRESS_BYTES = 4;

/** A type, function, variable or scope. */
export class Entry {
  readonly children: Entry[] = [];

  constructor(
    readonly unit: Unit,
    private readonly shape: Abbreviation,
    private readonly values: RawValue[],
  ) {}

  get tag(): number {
    return this.shape.tag;
  }

  get name(): string | undefined {
    return this.text(AT.name);
  }

  text(attribute: number): string | undefined {
    const holder = this.holderOf(attribute);
    const value = holder?.raw(attribute);
    if (typeof value !== "number") return value && stringAt(value, 0);
    const { strings, lineStrings } = this.unit.info;
    return stringAt(holder!.form(attribute) === FORM.lineStrp ? lineStrings : strings, value);
  }

  /** The entry of its C type; none for `void`. */
  get type(): Entry | undefined {
    return this.holderOf(AT.type)?.reference(AT.type);
  }

  /** The declaration that this entry completes, or the inline function that it is a copy of. */
  get origin(): Entry | undefined {
    return this.reference(AT.abstractOrigin) ?? this.reference(AT.specification);
  }

  raw(attribute: number): RawValue | undefined {
    const index = this.shape.attributes.indexOf(attribute);
    return index < 0 ? undefined : this.values[index];
  }

  form(attribute: number): number | undefined {
    return this.shape.forms[this.shape.attributes.indexOf(attribute)];
  }

  number(attribute: number): number | undefined {
    const value = this.raw(attribute);
    return typeof value === "number" ? value : undefined;
  }

  /** This entry or the nearest of its origins, whichever has the attribute. */
  holderOf(attribute: number, originsLeft: number = MAX_ORIGINS): Entry | undefined {
    if (this.raw(attribute) !== undefined) return this;
    return originsLeft > 0 ? this.origin?.holderOf(attribute, originsLeft - 1) : undefined;
  }

  private reference(attribute: number): Entry | undefined {
    const offset = this.number(attribute);
    if (offset === undefined) return undefined;
    return this.unit.entryAt(offset) ?? this.unit.info.entryAt(offset);
  }
}

/** What one source file became. */
export class Unit {
  version = 0;
  private entries: Map<number, Entry> | undefined;

  constructor(readonly info: InfoSection, readonly start: number, readonly end: number) {}

  /** The entry of the file itself. Its children are the file's types, variables and functions. */
  get root(): Entry | undefined {
    return this.read().values().next().value;
  }

  entryAt(offset: number): Entry | undefined {
    return this.read().get(offset);
  }

  private read(): Map<number, Entry> {
    if (!this.entries) {
      const entries = this.entries = new Map();
      unlessDamaged(() => this.readInto(entries));
    }
    return this.entries;
  }

  private readInto(entries: Map<number, Entry>): void {
    const { info, start } = this;
    const reader = new ByteReader(info.bytes.subarray(0, this.end), start + 4);
    const shapes = readAbbreviations(new ByteReader(info.abbreviations, this.readHeader(reader)));
    const parents: Entry[] = [];
    do {
      const offset = reader.offset;
      const code = reader.uleb();
      if (code === 0) {
        parents.pop();
        continue;
      }
      const shape = shapes.get(code);
      if (!shape || parents.length > MAX_NESTING || --info.entriesLeft < 0) return;
      const values = shape.forms.map((form, i) =>
        readValue(reader, form, shape.constants[i], start)
      );
      const entry = new Entry(this, shape, values);
      entries.set(offset, entry);
      parents.at(-1)?.children.push(entry);
      if (shape.hasChildren) parents.push(entry);
    } while (parents.length > 0);
  }

  /** Returns where the unit's abbreviations are. */
  private readHeader(reader: ByteReader): number {
    const version = this.version = reader.u16();
    if (version < 2 || version > 5) throw new RangeError(`Unknown DWARF version ${version}.`);
    if (version === 5) reader.skip(1); // The kind of unit.
    const early = version === 5 ? reader.u8() : undefined;
    const abbreviations = reader.u32();
    if ((early ?? reader.u8()) !== ADDRESS_BYTES) throw new RangeError("Not a 32-bit program.");
    return abbreviations;
  }
}

export class InfoSection {
  readonly units: Unit[] = [];
  readonly bytes: Uint8Array;
  readonly abbreviations: Uint8Array;
  readonly strings: Uint8Array;
  readonly lineStrings: Uint8Array;
  entriesLeft = MAX_ENTRIES;
  private readonly others = new Map<string, Uint8Array>();

  constructor(readonly elf: Elf) {
    this.bytes = elf.section(".debug_info");
    this.abbreviations = elf.section(".debug_abbrev");
    this.strings = elf.section(".debug_str");
    this.lineStrings = elf.section(".debug_line_str");
    const reader = new ByteReader(this.bytes);
    while (reader.remaining >= 4 && this.units.length < MAX_UNITS) {
      const start = reader.offset;
      reader.skip(Math.min(reader.u32(), reader.remaining));
      this.units.push(new Unit(this, start, reader.offset));
    }
  }

  /** Another section of the same file. */
  section(name: string): Uint8Array {
    if (!this.others.has(name)) this.others.set(name, this.elf.section(name));
    return this.others.get(name)!;
  }

  entryAt(offset: number): Entry | undefined {
    return this.units.find(({ end }) => offset < end)?.entryAt(offset);
  }

  /** The entries of one kind at the top of every file, reading no more files than are asked for. */
  *topLevel(tag: number): Generator<Entry> {
    for (const unit of this.units) {
      for (const entry of unit.root?.children ?? []) if (entry.tag === tag) yield entry;
    }
  }
}
