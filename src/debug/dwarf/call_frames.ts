// `.debug_frame` (section 6.4 of the standard): where each function keeps its caller's registers.
import { ByteReader, type Range, RangeIndex } from "../../machine/mod.ts";
import { unlessDamaged } from "./names.ts";

const MAX_RECORDS = 100_000;
const MAX_INSTRUCTION_BYTES = 1 << 14;
const COMMON_ID = 0xffffffff;
const REGISTERS = 32;

/** Table 7.29. The first three hold an operand in their low six bits. */
const CFA = {
  advance: 0x40,
  offset: 0x80,
  restore: 0xc0,
  nop: 0x00,
  advance1: 0x02,
  advance2: 0x03,
  advance4: 0x04,
  offsetExtended: 0x05,
  restoreExtended: 0x06,
  sameValue: 0x08,
  remember: 0x0a,
  recall: 0x0b,
  define: 0x0c,
  defineRegister: 0x0d,
  defineOffset: 0x0e,
  offsetSigned: 0x11,
} as const;

/** The frame's address is the caller's stack pointer: register `base` plus `offset`. */
export interface FrameRule {
  base: number;
  offset: number;
  /** By register: where it is saved, counted from the frame's address. */
  saved: Map<number, number>;
}

interface Description extends Range {
  commonAt: number;
  instructions: Uint8Array;
}

export class CallFrames {
  private readonly index: RangeIndex<Description>;

  constructor(private readonly bytes: Uint8Array) {
    const reader = new ByteReader(bytes);
    const descriptions: Description[] = [];
    for (let left = MAX_RECORDS; left > 0 && reader.remaining >= 4; left--) {
      const record = reader.take(Math.min(reader.u32(), reader.remaining));
      const commonAt = record.remaining >= 12 ? record.u32() : COMMON_ID;
      if (commonAt === COMMON_ID) continue;
      const start = record.u32();
      const length = record.u32();
      const instructions = record.slice(record.remaining);
      if (start) descriptions.push({ start, end: start + length, commonAt, instructions });
    }
    this.index = new RangeIndex(descriptions);
  }

  ruleAt(pc: number): FrameRule | undefined {
    const description = this.index.find(pc);
    return description && unlessDamaged(() => {
      const reader = new ByteReader(this.bytes, description.commonAt);
      const common = reader.take(reader.u32());
      common.skip(4);
      const version = common.u8();
      if (common.string() !== "") throw new RangeError("An unknown augmentation.");
      if (version >= 4) common.skip(2);
      const program = new FrameProgram(common.uleb(), common.sleb());
      common.uleb(); // The return address is in ra.
      program.run(common, Infinity);
      program.run(new ByteReader(description.instructions), pc - description.start);
      return program.rule;
    });
  }
}

class FrameProgram {
  rule: FrameRule = { base: 0, offset: 0, saved: new Map() };
  private readonly remembered: FrameRule[] = [];

  constructor(private readonly codeUnit: number, private readonly dataUnit: number) {}

  /** Obeys the instructions that cover a function's first `distance` bytes. */
  run(code: ByteReader, distance: number): void {
    if (code.remaining > MAX_INSTRUCTION_BYTES) throw new RangeError("Too long.");
    while (code.remaining > 0 && distance >= 0) distance -= this.step(code) * this.codeUnit;
  }

  /** Returns how far the instruction advances. */
  private step(code: ByteReader): number {
    const byte = code.u8();
    const [opcode, operand] = byte >= CFA.advance ? [byte & 0xc0, byte & 0x3f] : [byte, 0];
    const { rule } = this;
    if (opcode === CFA.advance) return operand;
    if (opcode === CFA.advance1) return code.u8();
    if (opcode === CFA.advance2) return code.u16();
    if (opcode === CFA.advance4) return code.u32();
    if (opcode === CFA.offset) this.save(operand, code.uleb());
    else if (opcode === CFA.offsetExtended) this.save(code.uleb(), code.uleb());
    else if (opcode === CFA.offsetSigned) this.save(code.uleb(), code.sleb());
    else if (opcode === CFA.restore) rule.saved.delete(operand);
    else if (opcode === CFA.restoreExtended || opcode === CFA.sameValue) {
      rule.saved.delete(code.uleb());
    } else if (opcode === CFA.remember) {
      this.remembered.push({ ...rule, saved: new Map(rule.saved) });
    } else if (opcode === CFA.recall) this.rule = this.remembered.pop() ?? rule;
    else if (opcode === CFA.define) {
      rule.base = code.uleb();
      rule.offset = code.uleb();
    } else if (opcode === CFA.defineRegister) rule.base = code.uleb();
    else if (opcode === CFA.defineOffset) rule.offset = code.uleb();
    else if (opcode !== CFA.nop) throw new RangeError(`Unknown frame instruction ${opcode}.`);
    return 0;
  }

  private save(register: number, units: number): void {
    if (register < REGISTERS) this.rule.saved.set(register, units * this.dataUnit);
  }
}
