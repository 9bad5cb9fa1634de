import { seededRandom } from "../../support/random.ts";
import { buildGuest } from "../../support/guest.ts";
import { DATA, DATA_BYTES, Instructions, NOWHERE, USED_BYTES } from "./random_instructions.ts";

const STEPS = 500;
/** Opens each step's part of the log, with the step's number in its low half. */
export const STEP_MARK = 0x5eed0000;

const log = (register: string) => `sw ${register}, 0($gp); addiu $gp, 4`;
const set = (cp0: number, value: number | string) => `li $k0, ${value}; mtc0 $k0, $${cp0}`;
const logCp0 = (...registers: (number | string)[]) =>
  registers.map((register) => `mfc0 $k0, $${register}; ${log("$k0")}`).join("; ");

/** The kinds of step. Each is one line of assembly that logs what it did. */
class Steps {
  private readonly make: Instructions;

  constructor(private readonly random: ReturnType<typeof seededRandom>) {
    this.make = new Instructions(random);
  }

  any() {
    const kinds = [
      ...Array(6).fill(this.single),
      ...Array(4).fill(this.branch),
      ...[this.jump, this.loop, this.linked, this.user, this.writeTlb, this.probeTlb],
      ...[this.moveCp0, this.rare],
    ];
    return this.random.pick(kinds).call(this);
  }

  single() {
    const { setup, text, result } = this.make.any();
    return `${setup}; ${text}; ${log(result)}; mfhi $k0; ${log("$k0")}; mflo $k0; ${log("$k0")}`;
  }

  branch() {
    const { pick, below } = this.random;
    const [left, right] = [this.make.register(), this.make.register()];
    const suffix = pick(["", "l"]);
    const test = below(3) === 0
      ? `${pick(["beq", "bne"])}${suffix} ${left}, ${pick(["$k0", right === left ? "$0" : right])}`
      : `${pick(["blez", "bgtz", "bltz", "bgez", "bltzal", "bgezal"])}${suffix} ${left}`;
    // QEMU turns `bne $2, $2` into a nop and forgets its delay slot, so equality goes through $k0.
    return this.transfer(`li ${left}, ${this.make.value()}; move $k0, ${left}`, `${test}, 1f`);
  }

  jump() {
    const { pick } = this.random;
    // Registers that the instruction in the delay slot leaves alone.
    const [target, link] = this.random.shuffled(["$k0", "$31"]);
    const place = pick(["1f", "1f", "1f", "1f + 1", "1f + 2", "0x00700000", "0xe0000000"]);
    const jump = pick(["j 1f", "jal 1f", `jr ${target}`, `jalr ${link}, ${target}`]);
    return this.transfer(`la ${target}, ${place}`, jump);
  }

  /** Hot enough for a compiler to notice. */
  loop() {
    const body = Array.from({ length: 2 + this.random.below(8) }, () => this.make.harmless());
    const last = body.pop()!;
    return `li $k0, 300; 1: ${body.map(({ text }) => text).join("; ")}; addiu $k0, -1; ` +
      `bnez $k0, 1b; ${last.text}; ${[...body, last].map(({ result }) => log(result)).join("; ")}`;
  }

  linked() {
    const value = this.make.register();
    const between = this.random.pick(["nop", "la $k1, 1f; syscall; 1:"]);
    const address = `li $k0, ${0x80000000 + DATA + 4 * this.random.below(USED_BYTES / 4)}`;
    return `${address}; ll ${value}, 0($k0); ${log(value)}; ${between}; ${address}; ` +
      `addiu ${value}, 77; sc ${value}, 0($k0); ${log(value)}`;
  }

  user() {
    const { pick, below } = this.random;
    const { setup, text, result } = this.make.any();
    const privileged = pick(["mfc0 $2, $12", "mtc0 $0, $14", "tlbp", "tlbr", "cache 0, 0($0)"]);
    return `.pushsection .user, "ax"; 1: ${below(4) ? text : privileged}; syscall; .popsection; ` +
      `${setup}; la $k0, 1b; mtc0 $k0, $14; la $k1, 2f; ` +
      `${set(12, "STATUS_USER | STATUS_EXL")}; eret; 2: ${log(result)}`;
  }

  /** Entries 8 to 15 each have addresses of their own, so that no two ever match at once. */
  writeTlb(index = 8 + this.random.below(8)) {
    const { pick, below } = this.random;
    const mask = pick([0, 0, 0x6000]);
    const entryLo = () =>
      (DATA + below(4) * 0x4000 + (mask ? 0 : below(4) * 0x1000)) >>> 6 |
      below(8) << 3 | pick([6, 6, 7, 7, 7, 2, 3, 4, 1]);
    // Wired leaves tlbwr only entry 15. QEMU keeps a replaced entry usable until the next tlbr.
    const write = index === 15 ? `${set(6, 15)}; tlbwr` : "tlbwi";
    return [
      ...[set(0, index), set(5, mask), set(10, this.make.mapped(index) + below(2))],
      ...[set(2, entryLo()), set(3, entryLo()), write, "tlbr", logCp0(10, 2, 3, 5), set(5, 0)],
    ].join("; ");
  }

  probeTlb() {
    const { below } = this.random;
    const entryHi = this.make.mapped(8 + below(8)) + below(2) * 0x2000 + below(2);
    return `${set(0, 0)}; ${set(10, entryHi)}; tlbp; ${logCp0(0)}`;
  }

  moveCp0() {
    const { pick, word } = this.random;
    const register = pick([0, 2, 3, 4, 6, 8, 10, 11, 14, 15, 30]);
    const restore = register === 10 ? `; ${set(10, 0)}` : "";
    return `${set(register, word())}; ${logCp0(register)}${restore}`;
  }

  rare() {
    const { pick, word } = this.random;
    const soft = pick([0x100, 0x200]);
    const raise = [
      set(13, soft | pick([0, 0x800000])),
      set(12, pick([0x301, 0x101, 0x300, 0x303])),
    ];
    return pick([
      `${this.random.shuffled(raise).join("; ")}; ${set(12, 0)}; ${set(13, 0)}`,
      `${set(11, 2000)}; ${set(9, 0)}; ${set(12, "STATUS_TIMER | STATUS_IE")}; wait; break`,
      `${set(12, (word() & ~0x19) >>> 0)}; ${logCp0(12)}; ${set(12, 0)}`,
      `${set(14, 0x1234)}; ${set(12, "STATUS_EXL")}; ${this.single()}; ${set(12, 0)}`,
      `la $k0, 1f; mtc0 $k0, $30; ${set(12, 6)}; eret; break; 1: ${logCp0(12)}; ${set(12, 0)}`,
      logCp0("16, 0", "16, 1"),
    ]);
  }

  /** A branch or jump to the label 1, with any instruction in its delay slot. */
  private transfer(prepare: string, jump: string) {
    const slot = this.make.any();
    return `${prepare}; ${slot.setup}; ${jump}; ${slot.text}; ${log("$0")}; ` +
      `1: ${log(slot.result)}; ${log("$31")}`;
  }
}

/** A program of random steps that prints its log, then its data and registers, one word a line. */
export async function buildRandomProgram(seed: number) {
  const random = seededRandom(seed);
  const make = new Steps(random);
  const registers = Array.from({ length: 31 }, (_, index) => index + 1).filter((n) => n !== 28);
  const steps = [
    registers.map((number) => `li $${number}, ${random.word()}`).join("; ") + "; mthi $1; mtlo $2",
    [set(0, 0), set(10, "USER_TEXT"), set(2, "USER_TEXT_FRAME >> 6 | 3"), set(3, 1), "tlbwi"]
      .join("; "),
    [set(0, 1), set(10, NOWHERE), set(2, NOWHERE >> 6 | 7), set(3, NOWHERE >> 6 | 7), "tlbwi"]
      .join("; "),
    ...Array.from({ length: 8 }, (_, index) => make.writeTlb(8 + index)),
    ...Array.from({ length: STEPS }, () => make.any()),
    `li $k0, ${0x80000000 + DATA}; .rept ${DATA_BYTES / 4096}; ` +
    `.irp at, 0,4,8,12,16,20,24,28; lw $k1, \\at($k0); ${
      log("$k1")
    }; .endr; addiu $k0, 4096; .endr`,
  ];
  const lines = steps.map((step, number) =>
    `li $k0, ${STEP_MARK + number}; ${log("$k0")}; la $k1, 9f; ${step}; 9:`
  );
  const header = ".set noreorder; .set noat; .text; .globl program; program:";
  const assembly = [header, ...lines, "j finish; nop"].join("\n");
  return { steps, ...await buildGuest({ file: "random_harness.S", assembly }) };
}
