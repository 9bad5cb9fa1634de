import type { seededRandom } from "../../support/random.ts";

/** The physical memory that programs may change: the first USED_BYTES of each of its pages. */
export const DATA = 0x01000000;
export const DATA_BYTES = 0x10000;
export const USED_BYTES = 32;
/** Mapped to the same physical address, at which the board has nothing. */
export const NOWHERE = 0x30000000;

const EDGES = [0, 0, 1, 2, 31, 32, 0x7fff, 0x8000, 0xffff, 0x7fffffff, 0x80000000, -1, -2, -0x8000];
const words = (text: string) => text.split(" ");

/** Encodings of later and wider MIPS CPUs: ext, ins, seb, rdhwr, di, daddu, dsll, ld, sd, dmult. */
const RESERVED = words(
  "0x7c430800 0x7c430804 0x7c031420 0x7c03e83b 0x41606000 0x0043102d 0x00021078 0xdc020000 " +
    "0xfc020000 0x0043001c",
);
/** Instructions of the absent coprocessors: mfc1, add.s, lwc1, sdc1, movf, mfc2, lwc2. */
const COPROCESSOR = words(
  "0x44020000 0x46020000 0xc4000000 0xf4000000 0x00601001 0x48020000 0xc8000000",
);

/** Single instructions: `text`, the `setup` for its operands, and the register with its `result`. */
export class Instructions {
  constructor(private readonly random: ReturnType<typeof seededRandom>) {}

  /** Not $0, and none that the harness or a linking branch uses. */
  register() {
    return `$${1 + this.random.below(25)}`;
  }

  value() {
    const { below, pick, word } = this.random;
    return (below(2) ? pick(EDGES) : word() >> below(2) * below(32)) >>> 0;
  }

  /** The addresses of one TLB entry: in kuseg for most, in kseg2 for some. */
  mapped(index: number) {
    return (index % 4 === 0 ? 0xc0000000 : 0x10000000) + index * 0x100000;
  }

  any() {
    const { harmless, overflowing, memory, trap, illegal } = this;
    const kinds = [harmless, harmless, harmless, harmless, harmless, memory, memory, memory];
    return this.random.pick([...kinds, overflowing, trap, illegal]).call(this);
  }

  /** Never raises an exception. */
  harmless() {
    const { below, pick } = this.random;
    const { result, left, right, setup } = this.operands();
    const forms = [
      ["addu subu and or xor nor slt sltu mul movn movz sllv srlv srav", result, left, right],
      ["addiu slti sltiu", result, left, this.immediate()],
      ["andi ori xori", result, left, this.immediate() & 0xffff],
      ["sll srl sra", result, left, pick([0, 31, below(32)])],
      ["lui", result, this.immediate() & 0xffff],
      ["clz clo", result, left],
      ["mult multu madd maddu msub msubu", left, right],
      ["div divu", "$0", left, right],
      ["mfhi mflo", result],
      ["mthi mtlo", left],
      ["sync"],
    ];
    const texts = forms.flatMap(([names, ...operands]) =>
      words(String(names)).map((name) => `${name} ${operands.join(", ")}`)
    );
    return { setup, text: pick(texts), result };
  }

  private overflowing() {
    const { result, left, right, setup } = this.operands();
    const name = this.random.pick(["add", "sub", "addi"]);
    const text = `${name} ${result}, ${left}, ${name === "addi" ? this.immediate() : right}`;
    return { setup, text, result };
  }

  private trap() {
    const { pick } = this.random;
    const { left, right, setup } = this.operands();
    const text = pick([
      `${pick(words("teq tne tge tgeu tlt tltu"))} ${left}, ${pick([left, right, right])}`,
      `${pick(words("teqi tnei tgei tgeiu tlti tltiu"))} ${left}, ${this.immediate()}`,
    ]);
    return { setup, text, result: left };
  }

  private illegal() {
    const { pick } = this.random;
    const text = pick([
      "syscall",
      "break",
      `.word ${pick(RESERVED)}`,
      `.word ${pick(COPROCESSOR)}`,
    ]);
    return { setup: "", text, result: "$2" };
  }

  private memory() {
    const { below, pick } = this.random;
    const name = pick(words("lb lbu lh lhu lw lwl lwr sb sh sw swl swr pref cache"));
    const inRam = below(2) ? pick([0x80000000, 0xa0000000]) + DATA : this.mapped(8 + below(8));
    const region = below(16) ? inRam : NOWHERE;
    const alignment = /^.w$/.test(name) ? 4 : /^.hu?$/.test(name) ? 2 : 1;
    const within = below(USED_BYTES) & -(below(4) ? alignment : 1);
    const address = region + pick([0, 0, 1, 1, 2, 5]) * 4096 + within;
    const [base, data, offset] = [this.register(), this.target(), this.immediate()];
    const setup = `li ${base}, ${(address - offset) >>> 0}`;
    const first = name === "pref" || name === "cache" ? 0 : data;
    return { setup, text: `${name} ${first}, ${offset}(${base})`, result: data };
  }

  private target() {
    return this.random.below(16) ? this.register() : this.random.pick(["$0", "$29", "$30"]);
  }

  private immediate() {
    return this.value() << 16 >> 16;
  }

  private operands() {
    const [left, right] = [this.target(), this.target()];
    const fresh = [left, right].filter(() => this.random.below(4) > 0);
    const setup = fresh.map((register) => `li ${register}, ${this.value()}`).join("; ");
    return { result: this.random.pick([left, this.target(), this.target()]), left, right, setup };
  }
}
