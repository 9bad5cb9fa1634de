/**
 * The MIPS32 release 1 integer instructions: the one table behind both engines. Encodings are from
 * MIPS32 Architecture for Programmers, volume II, appendix A.
 */
import type { Code } from "../wasm/code.ts";
import * as w from "../wasm/ops.ts";
import { get, i32, set } from "../wasm/ops.ts";
import { merge } from "./generated.ts";
import {
  Exception,
  type Meaning,
  type Operands,
  SCRATCH,
  SCRATCH_2,
  SCRATCH_64,
} from "./semantics.ts";

interface Encoding {
  match: number;
  mask: number;
}

export type Instruction = Encoding & Meaning & { name: string; operands: string };

type Unary = (a: Code) => Code;
type Binary = (a: Code, b: Code) => Code;
type Body = (x: Operands) => Code;
type Form = Meaning & { operands: string };

const opcode = (value: number): Encoding => ({ match: value << 26 >>> 0, mask: 0xfc000000 });
const special = (funct: number): Encoding => ({ match: funct, mask: 0xfc00003f });
const special2 = (funct: number): Encoding => ({ match: 0x70000000 | funct, mask: 0xfc00003f });
const regimm = (rt: number): Encoding => ({ match: 0x04000000 | rt << 16, mask: 0xfc1f0000 });
const cop0Move = (rs: number): Encoding => ({ match: 0x40000000 | rs << 21, mask: 0xffe00000 });
const cop0 = (funct: number): Encoding => ({ match: 0x42000000 | funct, mask: 0xfe00003f });

const ZERO = i32(0);
const ONES = i32(-1);
const MEMORY = "rt,offset(rs)";

const plain = (operands: string, run: Body): Form => ({ kind: "plain", operands, run });
const system = (operands = ""): Form => ({ kind: "system", operands });
const register = (f: Binary): Form => plain("rd,rs,rt", (x) => x.setRd(f(x.rs, x.rt)));
const signed = (f: Binary): Form => plain("rt,rs,imm", (x) => x.setRt(f(x.rs, x.immediate)));
const logical = (f: Binary): Form =>
  plain("rt,rs,uimm", (x) => x.setRt(f(x.rs, x.unsignedImmediate)));
const shift = (f: Binary): Form => plain("rd,rt,sa", (x) => x.setRd(f(x.rt, x.shiftAmount)));
const shiftBy = (f: Binary): Form => plain("rd,rt,rs", (x) => x.setRd(f(x.rt, x.rs)));
const load = (width: w.Width, extend: Unary = (a) => a): Form =>
  plain(MEMORY, (x) => x.setRt(extend(x.load(width))));
const store = (width: w.Width): Form => plain(MEMORY, (x) => x.store(width, x.rt));
const trap = (f: Binary): Form => plain("rs,rt", (x) => x.raiseIf(f(x.rs, x.rt), Exception.Tr));
const trapImmediate = (f: Binary): Form =>
  plain("rs,imm", (x) => x.raiseIf(f(x.rs, x.immediate), Exception.Tr));

const compare = (f: Binary, likely = false): Form => (
  { kind: "branch", operands: "rs,rt,branch", taken: (x) => f(x.rs, x.rt), likely, links: false }
);
const sign = (f: Binary, { likely = false, links = false } = {}): Form => (
  { kind: "branch", operands: "rs,branch", taken: (x) => f(x.rs, ZERO), likely, links }
);

/** A sum overflows when its operands agree in sign and it does not; a difference, the other way. */
function checked(x: Operands, f: Binary, b: Code): Code {
  const signs = f === w.add ? w.not(w.xor(x.rs, b)) : w.xor(x.rs, b);
  const changed = w.xor(x.rs, w.tee(SCRATCH, f(x.rs, b)));
  return x.raiseIf(w.lt(w.and(signs, changed), ZERO), Exception.Ov) + get(SCRATCH);
}

function multiply(widen: Unary, accumulate?: Binary): Form {
  return plain("rs,rt", (x) => {
    const product = w.mul64(widen(x.rs), widen(x.rt));
    return set(SCRATCH_64, accumulate?.(w.join64(x.hi, x.lo), product) ?? product) +
      x.setHiAndLo(w.high32(get(SCRATCH_64)), w.low32(get(SCRATCH_64)));
  });
}

/** Where the result is undefined, the divisor counts as 1, as on QEMU. */
function divide(quotient: Binary, isUndefined: Body): Form {
  return plain("rs,rt", (x) =>
    set(SCRATCH, w.select(isUndefined(x), i32(1), x.rt)) +
    set(SCRATCH_2, quotient(x.rs, get(SCRATCH))) +
    x.setHiAndLo(w.sub(x.rs, w.mul(get(SCRATCH_2), get(SCRATCH))), get(SCRATCH_2)));
}

const badSignedDivision: Body = (x) =>
  w.or(w.eqz(x.rt), w.and(w.eq(x.rs, i32(1 << 31)), w.eq(x.rt, ONES)));

// Shifts use the low five bits of their count, so these need no mask.
const bitsBelow: Body = (x) => w.shl(w.add(x.rs, x.immediate), i32(3));
const bitsAbove: Body = (x) => w.xor(bitsBelow(x), i32(24));
const loadPart = (f: Binary, bits: Body): Form =>
  plain(MEMORY, (x) => x.setRt(merge(x.rt, f(x.loadAround(), bits(x)), f(ONES, bits(x)))));
const storePart = (f: Binary, bits: Body): Form =>
  plain(MEMORY, (x) => x.storeAround(f(x.rt, bits(x)), f(ONES, bits(x))));

const TABLE: Record<string, [Encoding, Form]> = {
  sll: [special(0x00), shift(w.shl)],
  srl: [special(0x02), shift(w.shr)],
  sra: [special(0x03), shift(w.sar)],
  sllv: [special(0x04), shiftBy(w.shl)],
  srlv: [special(0x06), shiftBy(w.shr)],
  srav: [special(0x07), shiftBy(w.sar)],
  jr: [special(0x08), { kind: "indirect", operands: "rs", links: false }],
  jalr: [special(0x09), { kind: "indirect", operands: "rd,rs", links: true }],
  movz: [special(0x0a), plain("rd,rs,rt", (x) => x.setRd(w.select(x.rt, x.rd, x.rs)))],
  movn: [special(0x0b), plain("rd,rs,rt", (x) => x.setRd(w.select(x.rt, x.rs, x.rd)))],
  syscall: [special(0x0c), system()],
  break: [special(0x0d), system()],
  sync: [special(0x0f), plain("", () => "")],
  mfhi: [special(0x10), plain("rd", (x) => x.setRd(x.hi))],
  mthi: [special(0x11), plain("rs", (x) => x.setHi(x.rs))],
  mflo: [special(0x12), plain("rd", (x) => x.setRd(x.lo))],
  mtlo: [special(0x13), plain("rs", (x) => x.setLo(x.rs))],
  mult: [special(0x18), multiply(w.widen)],
  multu: [special(0x19), multiply(w.widenUnsigned)],
  div: [special(0x1a), divide(w.div, badSignedDivision)],
  divu: [special(0x1b), divide(w.divu, (x) => w.eqz(x.rt))],
  add: [special(0x20), plain("rd,rs,rt", (x) => x.setRd(checked(x, w.add, x.rt)))],
  addu: [special(0x21), register(w.add)],
  sub: [special(0x22), plain("rd,rs,rt", (x) => x.setRd(checked(x, w.sub, x.rt)))],
  subu: [special(0x23), register(w.sub)],
  and: [special(0x24), register(w.and)],
  or: [special(0x25), register(w.or)],
  xor: [special(0x26), register(w.xor)],
  nor: [special(0x27), register((a, b) => w.not(w.or(a, b)))],
  slt: [special(0x2a), register(w.lt)],
  sltu: [special(0x2b), register(w.ltu)],
  tge: [special(0x30), trap(w.ge)],
  tgeu: [special(0x31), trap(w.geu)],
  tlt: [special(0x32), trap(w.lt)],
  tltu: [special(0x33), trap(w.ltu)],
  teq: [special(0x34), trap(w.eq)],
  tne: [special(0x36), trap(w.ne)],

  bltz: [regimm(0x00), sign(w.lt)],
  bgez: [regimm(0x01), sign(w.ge)],
  bltzl: [regimm(0x02), sign(w.lt, { likely: true })],
  bgezl: [regimm(0x03), sign(w.ge, { likely: true })],
  tgei: [regimm(0x08), trapImmediate(w.ge)],
  tgeiu: [regimm(0x09), trapImmediate(w.geu)],
  tlti: [regimm(0x0a), trapImmediate(w.lt)],
  tltiu: [regimm(0x0b), trapImmediate(w.ltu)],
  teqi: [regimm(0x0c), trapImmediate(w.eq)],
  tnei: [regimm(0x0e), trapImmediate(w.ne)],
  bltzal: [regimm(0x10), sign(w.lt, { links: true })],
  bgezal: [regimm(0x11), sign(w.ge, { links: true })],
  bltzall: [regimm(0x12), sign(w.lt, { likely: true, links: true })],
  bgezall: [regimm(0x13), sign(w.ge, { likely: true, links: true })],

  j: [opcode(0x02), { kind: "jump", operands: "target", links: false }],
  jal: [opcode(0x03), { kind: "jump", operands: "target", links: true }],
  beq: [opcode(0x04), compare(w.eq)],
  bne: [opcode(0x05), compare(w.ne)],
  blez: [opcode(0x06), sign(w.le)],
  bgtz: [opcode(0x07), sign(w.gt)],
  addi: [opcode(0x08), plain("rt,rs,imm", (x) => x.setRt(checked(x, w.add, x.immediate)))],
  addiu: [opcode(0x09), signed(w.add)],
  slti: [opcode(0x0a), signed(w.lt)],
  sltiu: [opcode(0x0b), signed(w.ltu)],
  andi: [opcode(0x0c), logical(w.and)],
  ori: [opcode(0x0d), logical(w.or)],
  xori: [opcode(0x0e), logical(w.xor)],
  lui: [opcode(0x0f), plain("rt,uimm", (x) => x.setRt(w.shl(x.immediate, i32(16))))],
  beql: [opcode(0x14), compare(w.eq, true)],
  bnel: [opcode(0x15), compare(w.ne, true)],
  blezl: [opcode(0x16), sign(w.le, { likely: true })],
  bgtzl: [opcode(0x17), sign(w.gt, { likely: true })],

  mfc0: [cop0Move(0x00), system("rt,cp0")],
  mtc0: [cop0Move(0x04), system("rt,cp0")],
  tlbr: [cop0(0x01), system()],
  tlbwi: [cop0(0x02), system()],
  tlbwr: [cop0(0x06), system()],
  tlbp: [cop0(0x08), system()],
  eret: [cop0(0x18), system()],
  wait: [cop0(0x20), system()],

  madd: [special2(0x00), multiply(w.widen, w.add64)],
  maddu: [special2(0x01), multiply(w.widenUnsigned, w.add64)],
  mul: [special2(0x02), register(w.mul)],
  msub: [special2(0x04), multiply(w.widen, w.sub64)],
  msubu: [special2(0x05), multiply(w.widenUnsigned, w.sub64)],
  clz: [special2(0x20), plain("rd,rs", (x) => x.setRd(w.clz(x.rs)))],
  clo: [special2(0x21), plain("rd,rs", (x) => x.setRd(w.clz(w.not(x.rs))))],

  lb: [opcode(0x20), load(1, w.extend8)],
  lh: [opcode(0x21), load(2, w.extend16)],
  lwl: [opcode(0x22), loadPart(w.shl, bitsAbove)],
  lw: [opcode(0x23), load(4)],
  lbu: [opcode(0x24), load(1)],
  lhu: [opcode(0x25), load(2)],
  lwr: [opcode(0x26), loadPart(w.shr, bitsBelow)],
  sb: [opcode(0x28), store(1)],
  sh: [opcode(0x29), store(2)],
  swl: [opcode(0x2a), storePart(w.shr, bitsAbove)],
  sw: [opcode(0x2b), store(4)],
  swr: [opcode(0x2e), storePart(w.shl, bitsBelow)],
  cache: [opcode(0x2f), system("hint,offset(rs)")],
  ll: [opcode(0x30), system(MEMORY)],
  pref: [opcode(0x33), plain("hint,offset(rs)", () => "")],
  sc: [opcode(0x38), system(MEMORY)],
};

export const INSTRUCTIONS: readonly Instruction[] = Object.entries(TABLE).map((
  [name, [encoding, form]],
) => ({ name, ...encoding, ...form }));

export const DECODE_KEYS = 336;

/** A small number that tells instructions apart. Those of coprocessor 0 get 256 and up. */
export function decodeKey(word: number): number {
  const major = word >>> 26;
  if (major === 0x10) return word & 1 << 25 ? 256 + (word & 63) : 320 + (word >>> 21 & 15);
  if (major === 0) return 64 + (word & 63);
  if (major === 1) return 128 + (word >>> 16 & 31);
  return major === 0x1c ? 192 + (word & 63) : major;
}

const byKey = new Array<Instruction | undefined>(DECODE_KEYS).fill(undefined);
for (const instruction of INSTRUCTIONS) byKey[decodeKey(instruction.match)] = instruction;

export function decode(word: number): Instruction | undefined {
  return byKey[decodeKey(word)];
}
