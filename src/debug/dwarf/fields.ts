import type { CType, Member } from "./types.ts";

const MAX_SEARCHED_MEMBERS = 10_000;

/** The part of `type` that a path such as `env_tf.regs[29]` names, with its offset from the start. */
export function fieldOf(type: CType, path: string): Member | undefined {
  let field: Member = { name: path, offset: 0, type };
  for (const [step] of path.matchAll(/\[\d+\]|[^.[]+/g)) {
    const part = step[0] === "["
      ? elementOf(field.type, Number(step.slice(1, -1)))
      : memberOf(field.type, step);
    if (!part) return undefined;
    field = { ...part, name: path, offset: field.offset + part.offset };
  }
  return field;
}

/** Looks inside anonymous structs and unions too, as C does. */
export function memberOf(type: CType, name: string): Member | undefined {
  const waiting: Member[] = [{ name: "", offset: 0, type }];
  for (const outer of waiting) {
    if (outer.name === name) return outer;
    if (outer.name || outer.type.kind !== "struct" || waiting.length > MAX_SEARCHED_MEMBERS) {
      continue;
    }
    for (const member of outer.type.members()) {
      waiting.push({ ...member, offset: outer.offset + member.offset });
    }
  }
}

function elementOf(type: CType, index: number): Member | undefined {
  if (type.kind !== "array" || (type.length > 0 && index >= type.length)) return undefined;
  return { name: `[${index}]`, offset: index * type.element.size, type: type.element };
}

/** How many bytes, from its offset, hold a member. */
export function bytesOf({ type, bits }: Pick<Member, "type" | "bits">): number {
  return bits ? Math.ceil((bits.shift + bits.count) / 8) : type.size;
}

/** The value of an integer, enum, pointer or bit-field of at most 64 bits. */
export function integerIn(
  bytes: Uint8Array,
  { type, bits }: Pick<Member, "type" | "bits">,
): bigint {
  const all = bytes.subarray(0, 9).reduceRight((value, byte) => value << 8n | BigInt(byte), 0n);
  const count = bits?.count ?? 8 * Math.min(type.size, 8);
  const value = all >> BigInt(bits?.shift ?? 0);
  return "signed" in type && type.signed
    ? BigInt.asIntN(count, value)
    : BigInt.asUintN(count, value);
}
