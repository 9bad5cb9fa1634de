/** Instructions by name. Their opcodes are in the WebAssembly specification, section 5.4. */
import { type Code, signed, unsigned } from "./code.ts";

type Unary = (a: Code) => Code;
type Binary = (a: Code, b: Code) => Code;

const unary = (opcode: number): Unary => (a) => [a, opcode];
const binary = (opcode: number): Binary => (a, b) => [a, b, opcode];

export const i32 = (value: number): Code => signed(value, [0x41]);
export const get = (local: number): Code => [0x20, local];
export const set = (local: number, value: Code): Code => [value, 0x21, local];
export const tee = (local: number, value: Code): Code => [value, 0x22, local];

export const eqz = unary(0x45);
export const eq = binary(0x46);
export const ne = binary(0x47);
export const lt = binary(0x48);
export const ltu = binary(0x49);
export const gt = binary(0x4a);
export const le = binary(0x4c);
export const ge = binary(0x4e);
export const geu = binary(0x4f);
export const clz = unary(0x67);
export const add = binary(0x6a);
export const sub = binary(0x6b);
export const mul = binary(0x6c);
export const div = binary(0x6d);
export const divu = binary(0x6e);
export const and = binary(0x71);
export const or = binary(0x72);
export const xor = binary(0x73);
export const shl = binary(0x74);
export const sar = binary(0x75);
export const shr = binary(0x76);
export const rotr = binary(0x78);
export const extend8 = unary(0xc0);
export const extend16 = unary(0xc1);
export const not: Unary = (a) => xor(a, i32(-1));
export const select = (condition: Code, a: Code, b: Code): Code => [a, b, condition, 0x1b];

export const add64 = binary(0x7c);
export const sub64 = binary(0x7d);
export const mul64 = binary(0x7e);
export const widen = unary(0xac);
export const widenUnsigned = unary(0xad);
export const low32 = unary(0xa7);
export const high32: Unary = (a) => low32([a, 0x42, 32, 0x88]);
export const join64: Binary = (high, low) => [
  [widenUnsigned(high), 0x42, 32, 0x86],
  widenUnsigned(low),
  0x84,
];

export type Width = 1 | 2 | 4;

const LOADS = { 1: 0x2d, 2: 0x2f, 4: 0x28 };
const STORES = { 1: 0x3a, 2: 0x3b, 4: 0x36 };

/**
 * Narrow loads extend with zeros. V8 holds a bounds limit in a register for each distinct `offset`
 * on a variable base, so code should use few of them.
 */
export const load = (
  width: Width,
  base: Code,
  offset = 0,
): Code => [base, LOADS[width], 0, offset === 0 ? 0 : unsigned(offset)];

export const store = (
  width: Width,
  base: Code,
  offset: number,
  value: Code,
): Code => [base, value, STORES[width], 0, offset === 0 ? 0 : unsigned(offset)];

export const UNREACHABLE: Code = 0x00;
export const ret = unary(0x0f);
export const call = (index: number, ...args: Code[]): Code => [args, 0x10, index];
export const tailCall = (index: number, ...args: Code[]): Code => [args, 0x12, index];

// Every function in the table takes two arguments, and a type's index is its arity.
export const callSlot = (slot: Code, a: Code, b: Code): Code => [a, b, slot, 0x11, 2, 0];
export const tailCallSlot = (slot: Code, a: Code, b: Code): Code => [a, b, slot, 0x13, 2, 0];
