import { bytesOf, type CType, DebugInfo, fieldOf, integerIn, type Member } from "../debug/mod.ts";
import { type Elf, RAM_BYTES } from "../machine/mod.ts";
import { isRam, KSEG0, type Ram } from "./memory.ts";

/** The shape of a C struct in one kernel. A field is a path: `env_id`, `env_tf.regs[29]`. */
export class Struct {
  private readonly fields = new Map<string, Member | undefined>();

  constructor(readonly type: CType) {}

  /** `struct tag` as the kernel's DWARF has it, provided that it has all the `required` fields. */
  static of(elf: Elf, tag: string, required: readonly string[] = []): Struct | undefined {
    const type = DebugInfo.of(elf).struct(tag);
    const struct = type && new Struct(type);
    return struct && required.every((path) => struct.has(path)) ? struct : undefined;
  }

  /**
   * The struct that a pointer variable's own file declares. Where files disagree on a struct, as a
   * hand-in's header and ours may, that is the one that counts.
   */
  static pointedToBy(elf: Elf, variable: string): Struct | undefined {
    const type = DebugInfo.of(elf).global(variable)?.type;
    const isKnown = type?.kind === "pointer" && type.target.kind === "struct" &&
      type.target.size > 0;
    return isKnown ? new Struct(type.target) : undefined;
  }

  /** For a kernel without DWARF: unsigned fields, each given as its offset and size. */
  static assumed(tag: string, size: number, fields: Record<string, [number, number]>): Struct {
    const struct = new Struct({ kind: "unknown", name: `struct ${tag}`, size });
    for (const [name, [offset, size]] of Object.entries(fields)) {
      const type: CType = { kind: "integer", name: "u_int", size, signed: false, character: false };
      struct.fields.set(name, { name, offset, type });
    }
    return struct;
  }

  get size(): number {
    return this.type.size;
  }

  field(path: string): Member | undefined {
    const known = this.fields.get(path);
    if (known || this.fields.has(path)) return known;
    const field = fieldOf(this.type, path);
    const fits = field && field.offset + bytesOf(field) <= this.size;
    this.fields.set(path, fits ? field : undefined);
    return this.fields.get(path);
  }

  has(path: string): boolean {
    return this.field(path) !== undefined;
  }

  /** Like `read` and `write`, it throws for a field that the struct lacks. */
  offset(path: string): number {
    return this.required(path).offset;
  }

  /** Whether a struct at this kseg0 address lies in RAM. Ask before following a guest's pointer. */
  fitsAt(address: number): boolean {
    return isRam(address, this.size);
  }

  /** An integer or pointer, with the sign that its type has. */
  read(ram: Ram, address: number, path: string): number {
    const field = this.required(path);
    const { type, bits } = field;
    const physical = address - KSEG0 + field.offset;
    const inWord = physical & 3;
    if (bits || inWord + type.size > 4) {
      return Number(integerIn(ram.read(physical, Math.min(bytesOf(field), 9)), field));
    }
    const unused = 32 - 8 * type.size;
    const top = ram.read32(physical - inWord) << (unused - 8 * inWord);
    return "signed" in type && type.signed ? top >> unused : top >>> unused;
  }

  write(ram: Ram, address: number, path: string, value: number): void {
    const field = this.required(path);
    const physical = address - KSEG0 + field.offset;
    const bytes = ram.read(physical, Math.min(bytesOf(field), 9, RAM_BYTES - physical));
    const shift = BigInt(field.bits?.shift ?? 0);
    const mask = ((1n << BigInt(field.bits?.count ?? 8 * bytes.length)) - 1n) << shift;
    const bits = BigInt(value) << shift & mask;
    const byteOf = (whole: bigint, index: number): number =>
      Number(whole >> BigInt(8 * index) & 255n);
    ram.write(physical, bytes.map((byte, i) => byte & ~byteOf(mask, i) | byteOf(bits, i)));
  }

  private required(path: string): Member {
    const field = this.field(path);
    if (!field) throw new Error(`${this.type.name} has no field ${path}.`);
    return field;
  }
}
