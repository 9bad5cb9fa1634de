/** Instructions by name. Their opcodes are in the WebAssembly specification, section 5.4. */
import { type Code, localIndex, op, signed, unsigned, WIDE_LOCAL } from "./code.ts";

type Unary = (a: Code) => Code;
type Binary = (a: Code, b: Code) => Code;

const unary = (opcode: number, code = op(opcode)): Unary => (a) => a + code;
const binary = (opcode: number, code = op(opcode)): Binary => (a, b) => a + b + code;
const forEachLocal = (opcode: number): Code[] =>
  Array.from({ length: WIDE_LOCAL + 1 }, (_, local) => op(opcode) + localIndex(local));

const [GET, SET, TEE] = [0x20, 0x21, 0x22].map(forEachLocal);
const [CONST, CONST_64, SELECT] = op(0x41, 0x42, 0x1b);

export const i32 = (value: number): Code => CONST + signed(value);
export const get = (local: number): Code => GET[local];
export const set = (local: number, value: Code): Code => value + SET[local];
export const tee = (local: number, value: Code): Code => value + TEE[local];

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
export const ctz = unary(0x68);
export const add = binary(0x6a);
export const sub = binary(0x6b);
export const mul = binary(0x6c);
export const div = binary(0x6d);
export const divu = binary(0x6e);
export const remu = binary(0x70);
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
export const select = (condition: Code, a: Code, b: Code): Code => a + b + condition + SELECT;

export const add64 = binary(0x7c);
export const sub64 = binary(0x7d);
export const mul64 = binary(0x7e);
export const widen = unary(0xac);
export const widenUnsigned = unary(0xad);
export const low32 = unary(0xa7);
const shl64 = binary(0x86);
const shr64 = binary(0x88);
const or64 = binary(0x84);
const HALF = CONST_64 + signed(32);
export const high32: Unary = (a) => low32(shr64(a, HALF));
export const join64: Binary = (high, low) =>
  or64(shl64(widenUnsigned(high), HALF), widenUnsigned(low));

// A time is a count of instructions, kept in a 64-bit float as the host keeps it.
export const toTime = unary(0xb7);
export const subTime = binary(0xa1);
export const eqTime = binary(0x61);
export const geTime = binary(0x66);
export const loadTime: Unary = (address) => address + op(0x2b, 0, 0);
export const storeTime: Binary = (address, value) => address + value + op(0x39, 0, 0);

export type Width = 1 | 2 | 4;

const LOADS = { 1: op(0x2d, 0), 2: op(0x2f, 0), 4: op(0x28, 0) };
const STORES = { 1: op(0x3a, 0), 2: op(0x3b, 0), 4: op(0x36, 0) };

/**
 * Narrow loads extend with zeros. V8 holds a bounds limit in a register for each distinct `offset`
 * on a variable base, so code should use few of them.
 */
export const load = (width: Width, base: Code, offset = 0): Code =>
  base + LOADS[width] + unsigned(offset);

export const store = (width: Width, base: Code, offset: number, value: Code): Code =>
  base + value + STORES[width] + unsigned(offset);

export const UNREACHABLE: Code = op(0x00);
export const drop = unary(0x1a);
export const ret = unary(0x0f);
export const call = (index: number, ...args: Code[]): Code => args.join("") + op(0x10, index);
export const tailCall = (index: number, ...args: Code[]): Code => args.join("") + op(0x12, index);

// Every function in the table takes two arguments, and a type's index is its arity.
export const callSlot = (slot: Code, a: Code, b: Code): Code => a + b + slot + op(0x11, 2, 0);
export const tailCallSlot = (slot: Code, a: Code, b: Code): Code => a + b + slot + op(0x13, 2, 0);
