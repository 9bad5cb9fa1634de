// Two instructions that the kernel emulates: the lab 3 extra exam of 2024.
import {
  type Check,
  type Contract,
  defineTreeExercise,
  differs,
  type End,
  envNamed,
  field,
  type Finding,
  finding,
  hex,
  hold,
  homeworkUpTo,
  integerField,
  type Kernel,
  mapNewPage,
  notNow,
  PAGE_SIZE,
  PTE_D,
  resume,
  runToRest,
  type Step,
  text,
  treeOperation,
  type Workload,
  wrongBytes,
} from "moslab";

type Registers = { rd: number; rs: number; rt: number };

const PMAXUB = 0x3f;
const CAS = 0x3e;
const RI = 10;
/** Where the instruction lies, and the word that `cas` is given. Neither starts its page. */
const CODE = 0x00a00468;
const WORD = 0x00c01b34;
const pageOf = (address: number): number => address - address % PAGE_SIZE;
const BREAK = 0x0000000d;
/** The kernel does not keep k0 and k1, and tells by sp where an exception came from. */
const USABLE = Array.from({ length: 31 }, (_, n) => n + 1).filter((n) => ![26, 27, 29].includes(n));

/** By major opcode, functions that the 4Kc does not have. Each resembles a new instruction. */
const RESERVED: [opcode: number, func: number][] = [
  ...[0x3d, 0x3c, 0x3b, 0x3a, 0x37, 0x2f, 0x2e, 0x1f, 0x1e].map((it): [number, number] => [0, it]),
  ...[0x18, 0x27, 0x37, 0x3f].flatMap((it): [number, number][] => [[it, PMAXUB], [it, CAS]]),
];

/** For the instruction at the EPC of `frame`: what must then be in the frame, and in memory. */
function emulationCheck(kernel: Kernel, frame: number): Check {
  const epc = kernel.saved("cp0_epc", frame);
  const word = kernel.word(epc);
  const due = Array.from({ length: 32 }, (_, n) => n && kernel.saved(`regs[${n}]`, frame));
  const [rs, rt, rd] = [21, 16, 11].map((shift) => word >>> shift & 31);
  const pages = [CODE, WORD].map((at) => kernel.bytes(pageOf(at), PAGE_SIZE));
  const func = word >>> 26 === 0 ? word & 0x3f : undefined;
  if (func === PMAXUB) {
    const larger = (shift: number): number =>
      Math.max(due[rs] >>> shift & 0xff, due[rt] >>> shift & 0xff) * 2 ** shift;
    due[rd] = larger(0) + larger(8) + larger(16) + larger(24);
  } else if (func === CAS) {
    const old = kernel.word(WORD);
    if (old === due[rt]) new DataView(pages[1].buffer).setUint32(WORD % PAGE_SIZE, due[rd], true);
    due[rd] = old;
  }
  return function* () {
    yield differs("epc", "EPC", kernel.saved("cp0_epc", frame), epc + 4);
    for (const n of [rd, ...USABLE, 29]) {
      yield differs("register", `$${n}`, kernel.saved(`regs[${n}]`, frame), due[n]);
    }
    const stored = new DataView(pages[1].buffer).getUint32(WORD % PAGE_SIZE, true);
    yield differs("memory", `the word at ${hex(WORD)}`, kernel.word(WORD), stored);
    for (const [index, start] of [CODE, WORD].map(pageOf).entries()) {
      yield wrongBytes("memory", start, kernel.bytes(start, PAGE_SIZE), pages[index]);
    }
  };
}

const do_ri: Contract = { begin: (kernel, [frame]) => emulationCheck(kernel, frame) };

function missingHandler(kernel: Kernel): Finding | false {
  const entry = kernel.word(kernel.image.address("exception_handlers") + 4 * RI);
  return entry === kernel.image.find("handle_reserved") &&
    finding(
      "handler",
      "has no handler in entry 10 when LAB is 3",
      "在 LAB 为 3 时第 10 项没有处理函数",
    );
}

/** Runs one instruction in user mode. `values` are those of registers; the others are all different. */
function execute(
  kernel: Kernel,
  [opcode, func]: number[],
  { rd, rs, rt }: Registers,
  values: Record<number, number>,
  word = 0,
): { rd: string; word: string } {
  const done: End = { how: "returned", value: 0 };
  hold("exception_handlers", () => [missingHandler(kernel)], done);
  const env = envNamed(kernel, "a");
  if (!kernel.entry(env.pgdir, CODE)) {
    mapNewPage(kernel, pageOf(CODE), 0, env);
    mapNewPage(kernel, pageOf(WORD), PTE_D, env);
  }
  runToRest(kernel, "a", "env_run");
  const resting = kernel.bytes(kernel.frame, kernel.image.struct("Trapframe").size);
  const code = new Uint32Array(PAGE_SIZE / 4).fill(BREAK);
  code[CODE % PAGE_SIZE / 4] = opcode << 26 | rs << 21 | rt << 16 | rd << 11 | func;
  kernel.setBytes(pageOf(CODE), new Uint8Array(code.buffer));
  kernel.setWord(WORD, word);
  for (const n of USABLE) kernel.setSaved(`regs[${n}]`, values[n] ?? 0x51000000 + 0x010305 * n);
  kernel.setSaved("cp0_epc", CODE);
  const check = emulationCheck(kernel, kernel.frame);
  resume(kernel, "do_ri", [], { serves: ["RI"], until: [CODE + 4] });
  hold("do_ri", check, done);
  const result = { rd: hex(kernel.saved(`regs[${rd}]`)), word: hex(kernel.word(WORD)) };
  kernel.setBytes(kernel.frame, resting);
  return result;
}

function checkRegisters({ rd, rs, rt }: Registers): void {
  const areUsable = [rd, rs, rt].every((n) => USABLE.includes(n));
  if (areUsable && new Set([rd, rs, rt]).size === 3) return;
  throw notNow("bad_register", {
    en: "Use different registers, and none of 26, 27 and 29.",
    zh: "请使用互不相同的寄存器，且不要使用 26、27、29 号。",
  });
}

const register = (name: string, example: number) =>
  integerField(1, 31, {
    description: text(`The number of ${name}`, `${name} 的编号`),
    example,
    default: example,
  });
const registers = { rd: register("rd", 10), rs: register("rs", 8), rt: register("rt", 9) };
const value = (en: string, zh: string) => field.word(text(en, zh), "0x12f456b8");

const operations = {
  pmaxub: treeOperation({
    function: "do_ri",
    summary: text("Runs pmaxub in user mode", "在用户态执行 pmaxub"),
    fields: {
      s: value("The value of rs", "rs 的值"),
      t: value("The value of rt", "rt 的值"),
      ...registers,
    },
    describe: ({ rd, rs, rt, s, t }) => `pmaxub $${rd}, $${rs}, $${rt} on ${hex(s)} and ${hex(t)}`,
    run({ s, t, ...used }, kernel) {
      checkRegisters(used);
      return execute(kernel, [0, PMAXUB], used, { [used.rs]: s, [used.rt]: t });
    },
  }),

  cas: treeOperation({
    function: "do_ri",
    summary: text("Runs cas in user mode", "在用户态执行 cas"),
    fields: {
      word: value("The word that rs points to", "rs 所指的字"),
      t: value("The value of rt", "rt 的值"),
      d: value("The value of rd", "rd 的值"),
      ...registers,
    },
    describe: ({ rd, rs, rt, word, t, d }) =>
      `cas $${rd}, $${rs}, $${rt} on the word ${hex(word)}, with rt ${hex(t)} and rd ${hex(d)},`,
    run({ word, t, d, ...used }, kernel) {
      const { rd, rs, rt } = used;
      checkRegisters(used);
      return execute(kernel, [0, CAS], used, { [rd]: d, [rs]: WORD, [rt]: t }, word);
    },
  }),

  reserved: treeOperation({
    function: "do_ri",
    summary: text("Runs another reserved instruction", "执行其他保留指令"),
    fields: {
      which: integerField(0, RESERVED.length - 1, {
        description: text("Which of the judge's list", "评测程序列表中的第几条"),
        example: 0,
      }),
    },
    describe: ({ which }) =>
      `opcode ${RESERVED[which].map((it) => `0x${it.toString(16)}`).join(" with function ")}`,
    // Taken for either new instruction, it would change rd.
    run: ({ which }, kernel) =>
      execute(kernel, RESERVED[which], { rd: 10, rs: 8, rt: 9 }, { 8: WORD, 9: 7 }, 7),
  }),
};

const pmaxub = (s: number, t: number): Step => ({ op: "pmaxub", s, t });
const cas = (word: number, t: number, d: number): Step => ({ op: "cas", word, t, d });

const anyRegisters: Workload<Kernel> = (trial, random) => {
  for (const rd of USABLE) {
    const others = USABLE.filter((n) => n !== rd);
    const [word, t, d] = [0, 1, 2].map(() => random.below(2 ** 32));
    const used = { rd, rs: random.draw(others), rt: random.draw(others) };
    trial.take({ ...pmaxub(word, t), ...used });
    trial.take({ ...cas(word, random.pick([word, t]), d), ...used });
  }
};

export default defineTreeExercise({
  id: "ri",
  title: text("Emulating reserved instructions", "模拟保留指令"),
  folder: new URL(".", import.meta.url),
  build: {
    lab: 3,
    starter: "starter",
    solution: "solution",
    blanks: [{ name: "do_ri", file: "kern/traps.c", skeletons: [] }],
  },
  contracts: { ...homeworkUpTo(3), do_ri },
  operations,
  points: [
    ["pmaxub", 30, [
      pmaxub(0x01050307, 0x04020608),
      pmaxub(0x807f00ff, 0x7f80ff00),
      pmaxub(0x7fc3c300, 0x80c33c00),
      pmaxub(0, 0),
    ]],
    [text("cas on an equal word", "cas：相等"), 20, [
      cas(5, 5, 9),
      cas(0xfedc0000, 0xfedc0000, 0x89abcdef),
    ]],
    [text("cas on another word", "cas：不相等"), 20, [
      cas(5, 6, 9),
      cas(0x80000007, 7, 0),
      cas(9, 5, 9),
    ]],
    [
      text("Other reserved instructions", "其他保留指令"),
      15,
      RESERVED.map((_, which) => ({ op: "reserved", which })),
    ],
    [text("Every register", "各个寄存器"), 15, anyRegisters],
  ],
});
