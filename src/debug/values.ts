// C values at a stop: their parts, and how they read.
import type { Variable } from "../api/mod.ts";
import { hex } from "../hex.ts";
import { DebugInfo } from "./dwarf/debug_info.ts";
import { bytesOf, integerIn } from "./dwarf/fields.ts";
import type { Place } from "./dwarf/locations.ts";
import type { CType, Member } from "./dwarf/types.ts";
import type { Program } from "./frames.ts";

export const MAX_CHILDREN = 100;
const MAX_TEXT_BYTES = 80;
/** A struct or array is summed up by this many of its parts. */
const SUMMED_PARTS = 6;
/** Unsigned words from here on are mostly addresses or masks, and so are shown in hex. */
const FIRST_IN_HEX = 0x10000n;

const OPTIMISED_AWAY = "<optimised away>";
const UNREADABLE = "<unreadable>";

/** What a value needs of its target. */
interface ValueSource {
  read(address: number, length: number): Uint8Array;
  present(value: Value): Presentation | undefined;
}

export interface Presentation {
  text: string;
  /** Shown after the value's own parts. */
  extraChildren?: Value[];
}

interface Description {
  name: string;
  expression: string;
  type: CType;
  place: Place | undefined;
  bits?: Member["bits"];
}

export class Value {
  readonly name: string;
  readonly expression: string;
  readonly type: CType;
  readonly place: Place | undefined;
  readonly bits: Member["bits"];

  constructor(readonly target: ValueSource, readonly program: Program, description: Description) {
    const { type } = description;
    ({ name: this.name, expression: this.expression, place: this.place, bits: this.bits } =
      description);
    // A file that only declares a struct leaves its definition to another.
    const declaredOnly = type.kind === "struct" && type.size === 0 && type.tag;
    this.type = declaredOnly ? DebugInfo.of(program.elf).struct(declaredOnly) ?? type : type;
  }

  get address(): number | undefined {
    return this.place && "address" in this.place ? this.place.address : undefined;
  }

  get size(): number {
    return bytesOf(this);
  }

  /** Of an integer, enum or pointer. */
  get number(): number | undefined {
    const bytes = this.bytes(Math.min(this.size, 9));
    return bytes && Number(integerIn(bytes, this));
  }

  part({ name, offset, type, bits }: Member, expression: string): Value {
    const { place } = this;
    const inner = place &&
      ("address" in place
        ? { address: (place.address + offset) >>> 0 }
        : { bytes: place.bytes.slice(offset) });
    return this.other({ name, expression, type, bits, place: inner });
  }

  /** An element of an array, or of what a pointer points at. */
  element(index: number): Value | undefined {
    const { type } = this;
    const name = `[${index}]`;
    const expression = `${this.operand}[${index}]`;
    if (type.kind === "array") {
      return this.part({ name, offset: index * type.element.size, type: type.element }, expression);
    }
    const first = this.pointee();
    return first?.part({ name, offset: index * first.size, type: first.type }, expression);
  }

  pointee(): Value | undefined {
    if (this.type.kind !== "pointer") return undefined;
    const address = this.number;
    const place = address === undefined ? undefined : { address };
    return this.other({
      name: `*${this.name}`,
      expression: `*${this.expression}`,
      type: this.type.target,
      place,
    });
  }

  other(description: Description): Value {
    return new Value(this.target, this.program, description);
  }

  children(): Value[] {
    return [...this.parts(MAX_CHILDREN), ...this.target.present(this)?.extraChildren ?? []];
  }

  describe(): Variable {
    const { name, type, expression, address, size } = this;
    const where = address === undefined ? {} : { address: hex(address), size };
    const expandable = this.parts(1).length > 0;
    return { name, type: type.name, value: this.text(), expression, ...where, expandable };
  }

  /** `brief` leaves out the parts of a struct or array. */
  text(brief: boolean = false): string {
    const { type } = this;
    const whole = type.kind === "struct" || type.kind === "array";
    const bytes = this.bytes(whole ? 0 : Math.min(this.size, 9));
    if (!bytes) return this.address === undefined ? OPTIMISED_AWAY : UNREADABLE;
    const presented = brief && whole ? undefined : this.target.present(this);
    if (presented) return presented.text;
    switch (type.kind) {
      case "integer":
        return integerText(integerIn(bytes, this), type);
      case "enum":
        return type.names.get(this.number!) ?? String(this.number);
      case "pointer":
        return this.pointerText(this.number!, type.target);
      case "float":
        return floatText(bytes);
      case "struct":
      case "array":
        return this.summary(brief);
      default:
        return "?";
    }
  }

  /** The expression, in brackets if a postfix operator would bind tighter than it does. */
  get operand(): string {
    return /^([*&]|\(struct )/.test(this.expression) ? `(${this.expression})` : this.expression;
  }

  private bytes(length: number): Uint8Array | undefined {
    const { place } = this;
    if (!place) return undefined;
    const bytes = "address" in place
      ? [...this.target.read(place.address, length)]
      : place.bytes.slice(0, length);
    return bytes.length === length && !bytes.includes(undefined)
      ? Uint8Array.from(bytes as number[])
      : undefined;
  }

  private parts(limit: number): Value[] {
    const { type } = this;
    if (!this.place) return [];
    if (type.kind === "array") {
      return Array.from(
        { length: Math.min(type.length, limit) },
        (_, index) => this.element(index)!,
      );
    }
    const pointee = this.number ? this.pointee() : undefined;
    const struct = type.kind === "struct" ? this : pointee;
    if (struct?.type.kind !== "struct") return pointee?.size ? [pointee] : [];
    const prefix = this.operand + (struct === this ? "." : "->");
    return struct.type.members().slice(0, limit).map((member) =>
      // The members of an anonymous struct or union are named as if they were the outer one's.
      struct.part(member, member.name ? prefix + member.name : struct.expression)
    );
  }

  private summary(brief: boolean): string {
    const { type, address } = this;
    if (type.kind === "array" && isText(type.element) && address !== undefined) {
      return quoted(
        this.target.read(address, Math.min(type.length || Infinity, MAX_TEXT_BYTES + 1)),
      );
    }
    if (brief) return "{…}";
    const texts = this.parts(SUMMED_PARTS + 1).map((part, index) => {
      if (index === SUMMED_PARTS) return "…";
      return type.kind === "struct" && part.name
        ? `${part.name} = ${part.text(true)}`
        : part.text(true);
    });
    return `{${texts.join(", ")}}`;
  }

  private pointerText(address: number, target: CType): string {
    if (address === 0) return "NULL";
    const text = isText(target) ? this.target.read(address, MAX_TEXT_BYTES + 1) : undefined;
    if (text?.length) return `${hex(address)} ${quoted(text)}`;
    const { symbol, offset } = this.program.elf.locate(address);
    return hex(address) + (offset === 0 ? ` <${symbol}>` : "");
  }
}

function isText(type: CType): boolean {
  return type.kind === "integer" && type.character && type.signed;
}

function integerText(value: bigint, type: Extract<CType, { kind: "integer" }>): string {
  if (type.character && value >= 0x20 && value < 0x7f) {
    return `${value} '${String.fromCharCode(Number(value))}'`;
  }
  return !type.signed && type.size === 4 && value >= FIRST_IN_HEX
    ? hex(Number(value))
    : String(value);
}

function floatText({ buffer, length }: Uint8Array): string {
  if (length === 4) return String(new Float32Array(buffer)[0]);
  return length === 8 ? String(new Float64Array(buffer)[0]) : "?";
}

function quoted(bytes: Uint8Array): string {
  const end = bytes.includes(0) ? bytes.indexOf(0) : bytes.length;
  const text = new TextDecoder().decode(bytes.subarray(0, Math.min(end, MAX_TEXT_BYTES)));
  return JSON.stringify(text) + (end > MAX_TEXT_BYTES ? "…" : "");
}
