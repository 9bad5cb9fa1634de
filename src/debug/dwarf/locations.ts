// DWARF expressions (section 2.5 of the standard), which say where a variable is. One that needs
// what is not known, such as a register's value on entry, gives no place rather than a guess.
import { ByteReader } from "../../machine/mod.ts";
import { expressionAt } from "./address_lists.ts";
import type { Entry } from "./entries.ts";
import { AT, FORM, unlessDamaged } from "./names.ts";

const MAX_EXPRESSION_BYTES = 1_024;
const MAX_PIECE_BYTES = 1_024;

/** Table 7.9. `literal`, `register` and `fromRegister` each start a run of 32. */
const OP = {
  addr: 0x03,
  deref: 0x06,
  const1u: 0x08,
  const1s: 0x09,
  const2u: 0x0a,
  const2s: 0x0b,
  const4u: 0x0c,
  const4s: 0x0d,
  constu: 0x10,
  consts: 0x11,
  neg: 0x1f,
  not: 0x20,
  plusConstant: 0x23,
  literal: 0x30,
  register: 0x50,
  fromRegister: 0x70,
  fromFrameBase: 0x91,
  piece: 0x93,
  frameAddress: 0x9c,
  implicitValue: 0x9e,
  stackValue: 0x9f,
} as const;

const BINARY: Record<number, (a: number, b: number) => number> = {
  0x1a: (a, b) => a & b,
  0x1c: (a, b) => a - b,
  0x1e: Math.imul,
  0x21: (a, b) => a | b,
  0x22: (a, b) => a + b,
  0x24: (a, b) => b < 32 ? a << b : 0,
  0x25: (a, b) => b < 32 ? a >>> b : 0,
  0x26: (a, b) => a >> Math.min(b, 31),
  0x27: (a, b) => a ^ b,
};

/** In memory, or else only these bytes, of which some may be unknown. */
export type Place = { address: number } | { bytes: (number | undefined)[] };

export interface FrameState {
  pc: number;
  registers: readonly (number | undefined)[];
  /** The caller's stack pointer. */
  frameAddress?: number;
  /** The real function, whose frame base the variables of inlined ones use too. */
  owner?: Entry;
  read(address: number, length: number): Uint8Array;
}

/** Undefined if the variable is optimised away at the frame's `pc`. */
export function placeOf(variable: Entry, frame: FrameState): Place | undefined {
  const constant = variable.holderOf(AT.constValue);
  if (constant && variable.raw(AT.location) === undefined) return { bytes: constantIn(constant) };
  // A static variable of an inline function has its address in the original.
  const expression = expressionAt(
    variable.holderOf(AT.location) ?? variable,
    AT.location,
    frame.pc,
  );
  return expression && unlessDamaged(() => evaluate(expression, frame));
}

export function bytesOfWord(word: number): number[] {
  return [0, 8, 16, 24].map((shift) => word >>> shift & 0xff);
}

function constantIn(entry: Entry): number[] {
  const value = entry.raw(AT.constValue)!;
  if (entry.form(AT.constValue) === FORM.strp) return [];
  if (typeof value !== "number") return [...value.subarray(0, MAX_PIECE_BYTES)];
  // A LEB128 number was read modulo 2^32, so its high word is not known.
  const exact = [FORM.data1, FORM.data2, FORM.data4].some((form) =>
    form === entry.form(AT.constValue)
  );
  return [...bytesOfWord(value), ...exact ? bytesOfWord(0) : []];
}

function evaluate(expression: Uint8Array, frame: FrameState): Place | undefined {
  const code = new ByteReader(expression);
  if (code.remaining > MAX_EXPRESSION_BYTES) return undefined;
  const stack: number[] = [];
  const pieces: (number | undefined)[] = [];
  let bytes: (number | undefined)[] | undefined;
  while (code.remaining > 0) {
    const op = code.u8();
    if (op >= OP.register && op < OP.fromRegister) {
      const value = frame.registers[op - OP.register];
      bytes = value === undefined ? [] : bytesOfWord(value);
    } else if (op === OP.stackValue) bytes = bytesOfWord(known(stack.pop()));
    else if (op === OP.implicitValue) bytes = [...code.slice(code.uleb())];
    else if (op === OP.piece) {
      const length = code.uleb();
      if (pieces.length + length > MAX_PIECE_BYTES) return undefined;
      const source = bytes ?? (stack.length > 0 ? frame.read(stack.pop()!, length) : []);
      pieces.push(...Array.from({ length }, (_, index) => source[index]));
      bytes = undefined;
    } else stack.push(compute(op, code, stack, frame) >>> 0);
  }
  if (pieces.length > 0) return { bytes: pieces };
  return bytes ? { bytes } : { address: known(stack.pop()) };
}

function compute(op: number, code: ByteReader, stack: number[], frame: FrameState): number {
  const pop = (): number => known(stack.pop());
  if (op >= OP.literal && op < OP.register) return op - OP.literal;
  if (op >= OP.fromRegister && op < OP.fromRegister + 32) {
    return known(frame.registers[op - OP.fromRegister]) + code.sleb();
  }
  if (op in BINARY) {
    const right = pop();
    return BINARY[op](pop(), right);
  }
  switch (op) {
    case OP.addr:
    case OP.const4u:
    case OP.const4s:
      return code.u32();
    case OP.const1u:
      return code.u8();
    case OP.const1s:
      return code.i8();
    case OP.const2u:
      return code.u16();
    case OP.const2s:
      return code.u16() << 16 >> 16;
    case OP.constu:
      return code.uleb();
    case OP.consts:
      return code.sleb();
    case OP.neg:
      return -pop();
    case OP.not:
      return ~pop();
    case OP.plusConstant:
      return pop() + code.uleb();
    case OP.deref:
      return new ByteReader(frame.read(pop(), 4)).u32();
    case OP.frameAddress:
      return known(frame.frameAddress);
    case OP.fromFrameBase:
      return frameBase(frame) + code.sleb();
    default:
      throw new RangeError(`The operation ${op} is not understood.`);
  }
}

function frameBase(frame: FrameState): number {
  const expression = frame.owner && expressionAt(frame.owner, AT.frameBase, frame.pc);
  const place = expression && evaluate(expression, { ...frame, owner: undefined });
  return known(place && "address" in place ? place.address : undefined);
}

function known(value: number | undefined): number {
  if (value === undefined) throw new RangeError("The value is not known here.");
  return value;
}
