// C types from their entries. Typedefs and qualifiers show in a type's name only.
import type { Entry } from "./entries.ts";
import { AT, ENCODING, TAG } from "./names.ts";

const MAX_DEPTH = 48;
const MAX_NAME_LENGTH = 200;
const POINTER_BYTES = 4;

export type CType =
  & {
    /** As C spells it: `struct Page *`, `u_int`, `char [16]`. */
    name: string;
    size: number;
  }
  & (
    | { kind: "void" | "function" | "float" | "unknown" }
    | { kind: "integer"; signed: boolean; character: boolean }
    | { kind: "enum"; signed: boolean; names: Map<number, string> }
    | { kind: "pointer"; target: CType }
    /** `length` is 0 where the source gives none. */
    | { kind: "array"; element: CType; length: number }
    /** Unions too. `tag` is the `Page` of `struct Page`. One that is only declared has size 0. */
    | { kind: "struct"; tag?: string; members(): Member[] }
  );

export interface Member {
  /** Empty for an anonymous struct or union. */
  name: string;
  offset: number;
  type: CType;
  /** A bit-field takes `count` bits, from bit `shift` (0 to 7) of the byte at `offset`. */
  bits?: { shift: number; count: number };
}

const VOID: CType = { kind: "void", name: "void", size: 0 };
const UNKNOWN: CType = { kind: "unknown", name: "?", size: 0 };
const QUALIFIERS = new Map<number, string>([
  [TAG.const, "const"],
  [TAG.volatile, "volatile"],
  [TAG.restrict, "restrict"],
  [TAG.atomic, "_Atomic"],
]);

const known = new WeakMap<Entry, CType>();

/** The type that `entry` describes; `void` for none. */
export function typeFrom(entry: Entry | undefined, depth: number = 0): CType {
  if (!entry) return VOID;
  if (depth > MAX_DEPTH) return UNKNOWN;
  if (!known.has(entry)) {
    // Only damage makes a type part of itself: members are read later.
    known.set(entry, UNKNOWN);
    const type = build(entry, depth + 1);
    known.set(entry, { ...type, name: type.name.slice(0, MAX_NAME_LENGTH) });
  }
  return known.get(entry)!;
}

export function pointerType(target: CType): CType {
  const needsBrackets = /[\])]$/.test(target.name) && target.kind !== "pointer";
  const name = declare(target.name, needsBrackets ? "(*)" : "*");
  return { kind: "pointer", name, size: POINTER_BYTES, target };
}

function build(entry: Entry, depth: number): CType {
  const size = Math.max(entry.number(AT.byteSize) ?? 0, 0);
  const inner = typeFrom(entry.type, depth);
  switch (entry.tag) {
    case TAG.base:
      return baseType(usualSpelling(entry.name ?? "?"), size, entry.number(AT.encoding));
    case TAG.typedef:
      return { ...inner, name: entry.name ?? inner.name };
    case TAG.pointer:
      return pointerType(inner);
    case TAG.array:
      return entry.children.slice(0, MAX_DEPTH).reduceRight(arrayOf, inner);
    case TAG.enumeration:
      return enumType(entry, size);
    case TAG.struct:
    case TAG.union:
      return structType(entry, size);
    case TAG.functionType:
    case TAG.function: {
      const parameters = entry.children.flatMap((child) => {
        if (child.tag === TAG.moreParameters) return "...";
        return child.tag === TAG.parameter ? typeFrom(child.type, depth).name : [];
      });
      const name = declare(inner.name, `(${parameters.join(", ") || "void"})`);
      return { kind: "function", name, size: 0 };
    }
    default:
      return QUALIFIERS.has(entry.tag) ? qualify(inner, QUALIFIERS.get(entry.tag)!) : UNKNOWN;
  }
}

/** Puts a declarator where the variable's name would stand in `type`. */
function declare(type: string, declarator: string): string {
  const at = type.search(/[[)]|\((?!\*)|$/);
  const before = type.slice(0, at);
  return before + (/[\w}?]$/.test(before) ? " " : "") + declarator + type.slice(at);
}

function qualify(type: CType, qualifier: string): CType {
  if (type.name.endsWith("*")) return { ...type, name: `${type.name} ${qualifier}` };
  // GCC qualifies both an array and its elements.
  return type.name.startsWith(qualifier) ? type : { ...type, name: `${qualifier} ${type.name}` };
}

/** GCC writes `long unsigned int` for `unsigned long`. */
function usualSpelling(name: string): string {
  return name.replace(/^(short|long|long long) (unsigned )?int$/, "$2$1");
}

function baseType(name: string, size: number, encoding: number | undefined): CType {
  if (encoding === ENCODING.float) return { kind: "float", name, size };
  const signed = encoding === ENCODING.signed || encoding === ENCODING.signedChar;
  const character = encoding === ENCODING.signedChar || encoding === ENCODING.unsignedChar;
  return { kind: "integer", name, size, signed, character };
}

function arrayOf(element: CType, range: Entry): CType {
  const length = (range.number(AT.count) ?? (range.number(AT.upperBound) ?? -1) + 1) >>> 0;
  const name = declare(element.name, `[${length || ""}]`);
  return { kind: "array", name, size: length * element.size, element, length };
}

function enumType(entry: Entry, size: number): CType {
  const names = new Map(
    entry.children.toReversed().map((item) => [item.number(AT.constValue) ?? 0, item.name ?? "?"]),
  );
  const signed = names.keys().some((value) => value < 0);
  return { kind: "enum", name: `enum ${entry.name ?? "{...}"}`, size, signed, names };
}

function structType(entry: Entry, size: number): CType {
  const tag = entry.name;
  const name = `${entry.tag === TAG.union ? "union" : "struct"} ${tag ?? "{...}"}`;
  let read: Member[] | undefined;
  const members = (): Member[] =>
    read ??= entry.children.filter((child) => child.tag === TAG.member).map(memberFrom);
  return { kind: "struct", name, size, tag, members };
}

function memberFrom(entry: Entry): Member {
  const type = typeFrom(entry.type);
  const member = {
    name: entry.name ?? "",
    offset: (entry.number(AT.memberOffset) ?? 0) >>> 0,
    type,
  };
  const count = entry.number(AT.bitSize);
  if (count === undefined) return member;
  const storageBits = 8 * (entry.number(AT.byteSize) ?? type.size);
  const first = entry.number(AT.dataBitOffset) ??
    8 * member.offset + storageBits - (entry.number(AT.bitOffset) ?? 0) - count;
  return { ...member, offset: first >>> 3, bits: { shift: first & 7, count: count & 0x7f } };
}
