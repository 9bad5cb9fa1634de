import { ByteReader, type Elf } from "../../machine/mod.ts";
import { covers } from "./address_lists.ts";
import { type Entry, InfoSection } from "./entries.ts";
import { CallFrames } from "./call_frames.ts";
import { Functions, placeOf } from "./functions.ts";
import { AT, TAG } from "./names.ts";
import { type CType, typeFrom } from "./types.ts";

const OP_ADDR = 0x03;

export interface Global {
  name: string;
  address: number;
  type: CType;
}

const opened = new WeakMap<Elf, DebugInfo>();

/**
 * A program's DWARF, versions 4 and 5. Parts are read when first asked for. Nothing here throws:
 * what is missing or damaged is not found.
 */
export class DebugInfo {
  readonly section: InfoSection;
  private readonly structs = new Map<string, CType | undefined>();
  private variables: Map<string, Entry> | undefined;
  private functionIndex: Functions | undefined;
  private frameTable: CallFrames | undefined;

  private constructor(readonly elf: Elf) {
    this.section = new InfoSection(elf);
  }

  static of(elf: Elf): DebugInfo {
    if (!opened.has(elf)) opened.set(elf, new DebugInfo(elf));
    return opened.get(elf)!;
  }

  get present(): boolean {
    return this.section.units.length > 0;
  }

  get functions(): Functions {
    return this.functionIndex ??= new Functions(this.section);
  }

  get callFrames(): CallFrames {
    return this.frameTable ??= new CallFrames(this.elf.section(".debug_frame"));
  }

  /** Where the compiler ran for the code at `address`, if the DWARF says so from the root. */
  directoryAt(address: number): string | undefined {
    const unit = this.section.units.find(({ root }) => root && covers(root, address));
    const directory = unit?.root?.text(AT.compileDirectory);
    return directory?.startsWith("/") ? directory : undefined;
  }

  /** The first definition of `struct tag`. */
  struct(tag: string): CType | undefined {
    if (!this.structs.has(tag)) {
      const entry = this.section.topLevel(TAG.struct)
        .find((entry) => entry.number(AT.byteSize) && entry.name === tag);
      this.structs.set(tag, entry && typeFrom(entry));
    }
    return this.structs.get(tag);
  }

  /** The same, but where files disagree, the definition that a variable such as `pages` has. */
  structInUse(tag: string): CType | undefined {
    const inner = this.globals().map(({ type }) =>
      type.kind === "pointer" ? type.target : type.kind === "array" ? type.element : undefined
    );
    return inner.find((type) => type?.kind === "struct" && type.tag === tag && type.size > 0) ??
      this.struct(tag);
  }

  /** A variable outside any function, static or not. */
  global(name: string): Global | undefined {
    const entry = this.globalEntries().get(name);
    return entry && { name, address: fixedAddress(entry)!, type: typeFrom(entry.type) };
  }

  /** Where a global variable is defined. */
  placeOfGlobal(name: string): { file?: string; line?: number } | undefined {
    const entry = this.globalEntries().get(name);
    return entry && placeOf(entry, AT.declFile, AT.declLine);
  }

  globals(): Global[] {
    return [...this.globalEntries().keys()].map((name) => this.global(name)!);
  }

  private globalEntries(): Map<string, Entry> {
    if (this.variables) return this.variables;
    this.variables = new Map();
    for (const entry of this.section.topLevel(TAG.variable)) {
      // The linker gives address 0 to what it has dropped.
      const address = fixedAddress(entry);
      const name = address && entry.name;
      if (!name) continue;
      const wins = !this.variables.has(name) || this.elf.symbol(name)?.address === address;
      if (wins) this.variables.set(name, entry);
    }
    return this.variables;
  }
}

export function fixedAddress(variable: Entry): number | undefined {
  const location = variable.raw(AT.location);
  if (!(location instanceof Uint8Array) || location.length !== 5) return undefined;
  return location[0] === OP_ADDR ? new ByteReader(location, 1).u32() : undefined;
}
