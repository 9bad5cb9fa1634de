/** Random programs that never end: they fault, take interrupts, remap and rewrite themselves. */
import { INSTRUCTIONS } from "../../../src/machine/mod.ts";
import { seededRandom } from "../../support/random.ts";
import { assemble, encode, segment, START } from "./assembler.ts";

// Two versions of two pages of code, which the TLB swaps under the same user addresses.
const CODE = 0x10000;
const CODE_WORDS = 4096;
const [CODE_POINTER, DATA_POINTER, MAPPED_POINTER, TARGET, SP, FP, RA] = [
  16,
  17,
  18,
  25,
  29,
  30,
  31,
];
const FREE_REGISTERS = [0, 1, 2, 3, 4, 5, 6, 7, 8, 9];

// k1 is the handler's random number.
const HANDLER = `
  li k0, 1664525; mul k1, k1, k0; addiu k1, k1, 12345
  mfc0 k0, Cause; andi k0, k0, 0x7c; beq k0, zero, interrupt; sltiu k0, k0, 16
  beq k0, zero, skip; srl k0, k1, 29; beq k0, zero, teleport; nop

  mfc0 k0, BadVAddr; srl k0, k0, 16; xori k0, k0, 1; beq k0, zero, map; addiu gp, zero, 0x41e
  addiu gp, zero, 0x81e
map: srl k0, k1, 16; andi k0, k0, 0x80; or gp, gp, k0
  srl k0, k1, 20; andi k0, k0, 1; or gp, gp, k0; mtc0 gp, EntryLo1
  srl k0, k1, 24; andi k0, k0, 0x44; xor gp, gp, k0; mtc0 gp, EntryLo0
  tlbp; mfc0 k0, Index; bltz k0, add; nop; tlbwi; eret
add: tlbwr; eret

interrupt: mtc0 zero, Cause; srl k0, k1, 26; addiu k0, k0, 19; mfc0 gp, Count; addu k0, k0, gp
  mtc0 k0, Compare; sll k0, k1, 9; bltz k0, teleport; nop; eret

skip: srl k0, k1, 29; beq k0, zero, teleport; mfc0 k0, Cause; bltz k0, teleport; mfc0 k0, EPC
  addiu k0, k0, 4; mtc0 k0, EPC; eret

teleport: srl k0, k1, 14; andi k0, k0, 1; mtc0 k0, EntryHi
  sll gp, k1, 3; srl gp, gp, 31; sll gp, gp, 31
  srl k0, k1, 15; andi k0, k0, 0x1f00; addiu k0, k0, 0xc0; or k0, k0, gp; lui s3, 1; or s3, s3, gp
  or k0, k0, s3; mtc0 k0, EPC; or ra, k0, zero; or s0, s3, zero
  srl k0, k1, 20; andi k0, k0, 0xf8; li sp, 0x20f40; addu sp, sp, k0; or sp, sp, gp; addiu s8, sp, 16
  li s1, 0x20fe0; or s1, s1, gp; li s2, 0x400fe0; ori t3, zero, 0x8301
  ori k0, zero, 0x8303; bltz gp, resume; sll gp, k1, 12; bltz gp, resume; nop; ori k0, k0, 0x10
resume: mtc0 k0, Status
  mfc0 gp, Count; addiu gp, gp, 88; mtc0 gp, Compare; eret`;

export function chaosImage(seed: number) {
  const random = seededRandom(seed);
  const code: number[] = [];
  while (code.length < CODE_WORDS) code.push(...snippet(random, code.length));
  const data = Array.from({ length: 4096 }, random.word);
  const start = `li k1, ${random.word()}; mtc0 zero, Status; syscall; b ${START + 8}; syscall`;
  return {
    entry: START + 0x8000,
    segments: [
      segment(0x80000000, [encode("j", 0x80000180), 0]),
      segment(0x80000180, assemble(0x80000180, HANDLER).words),
      segment(CODE, code.slice(0, CODE_WORDS)),
      segment(0x20000, data),
      segment(START + 0x8000, assemble(START, start).words),
    ],
  };
}

const USUAL_STATUS = 0x8301;
const setStatus = (value: number) => [encode("ori", 11, 0, value), encode("mtc0", 11, 12)];

const named = (kind: string, operands = /./) =>
  INSTRUCTIONS.filter((x) => x.kind === kind && operands.test(x.operands + " "));
const ARITHMETIC = named("plain", /^(?!.*offset)/).filter(({ name }) => !name.startsWith("t"));
const TRAPS = named("plain").filter(({ name }) => name.startsWith("t"));
const MEMORY = INSTRUCTIONS.filter(({ operands }) => operands.includes("offset"));
const BRANCHES = named("branch");

function snippet({ below, pick, word }: ReturnType<typeof seededRandom>, at: number) {
  const free = () => pick(FREE_REGISTERS);
  const filled = ({ name, operands }: typeof INSTRUCTIONS[number]) =>
    encode(
      name,
      ...operands.split(",").map((field) => {
        if (field === "branch") return below(24) - 10;
        return field.endsWith("imm") ? pick([word(), below(4), 0x8000]) : free();
      }),
    );
  const access = (base: number) =>
    encode(pick(MEMORY).name, free(), below(30) === 0 ? below(64) : 4 * below(16), base);
  const simple = () =>
    below(3) > 0
      ? filled(pick(ARITHMETIC))
      : access(pick([SP, SP, FP, DATA_POINTER, MAPPED_POINTER]));
  const nearby = () => CODE + 4 * (at + below(80) - 30 & 2047);
  const frame = () => encode("addiu", SP, SP, 8 * (below(9) - 4));
  const slot = () => pick([simple, simple, simple, simple, frame, () => 0])();
  const codeOffset = () => 4 * (below(2) ? at + below(12) & 2047 : below(2048));
  const choices: [number, () => number[]][] = [
    [120, () => [simple()]],
    [24, () => [filled(pick(BRANCHES)), slot()]],
    [6, () => [encode(pick(["j", "jal", "jal"]), nearby()), slot()]],
    [6, () => [encode("jr", RA), slot()]],
    [3, () => [
      encode("addiu", TARGET, 19, nearby() - CODE),
      pick([encode("jr", TARGET), encode("jalr", pick([RA, TARGET, free()]), TARGET)]),
      slot(),
    ]],
    [4, () => [pick([frame(), encode("or", FP, SP, 0)])]],
    [2, () => [encode("lw", 10, codeOffset(), CODE_POINTER), encode("sw", 10, codeOffset(), 16)]],
    [1, () => [encode("sb", free(), codeOffset(), CODE_POINTER)]],
    [2, () => [filled(pick(TRAPS))]],
    [1, () => [pick([encode("syscall"), encode("break"), 0xfc000000, 0x44000000])]],
    [1, () => [filled(pick(BRANCHES)), pick([encode("syscall"), filled(pick(BRANCHES))])]],
    [1, () => [0, 0]],
    [3, () => [encode("mfc0", free(), pick([1, 8, 9, 10, 12, 13, 14]))]],
    [2, () => [encode("andi", 10, free(), 1), encode("mtc0", 10, 10)]],
    [1, () => [encode("andi", 10, free(), 0x300), encode("mtc0", 10, 13)]],
    [2, () => [
      ...setStatus(USUAL_STATUS ^ pick([1, 1, 1, 2, 2, 4, 0x10, 0x100])),
      ...[encode("andi", 10, free(), 0x100), encode("mtc0", 10, 13)],
      ...setStatus(USUAL_STATUS),
    ]],
    [2, () => [encode("mtc0", free(), pick([2, 3, 4, 16, 18, 19, 28]))]],
    [2, () => [encode("mtc0", free(), 0), encode(pick(["tlbr", "tlbwi", "tlbwr", "tlbp"]))]],
  ];
  let roll = below(choices.reduce((sum, [weight]) => sum + weight, 0));
  return choices.find(([weight]) => (roll -= weight) < 0)![1]();
}
