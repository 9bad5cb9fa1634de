import { explainCrash, explainFault, Machine, parseElf } from "../../src/machine/mod.ts";
import { assert, describe, it } from "../support/bdd.ts";
import { buildGuest, type GuestOptions } from "../support/guest.ts";
import { runToRest } from "../support/run_guest.ts";
import { needs } from "../support/tools.ts";

async function explained(options: GuestOptions) {
  const elf = parseElf((await buildGuest(options)).bytes);
  using machine = Machine.boot(elf);
  assert.equal(runToRest(machine).stop.reason, "crashed");
  const { message, messages, pc: _, ...fields } = explainCrash(machine.crash!, elf);
  assert.equal(messages.en, message);
  assert.match(messages.zh, /\p{Script=Han}.*[。？]$/u);
  return { message, fields };
}

const inMain = (line: number) => ({ symbol: "main", file: "guest.c", line });

describe("a crash is explained by its cause, address, function and line", needs("gcc"), () => {
  it("when a fault has no handler", async () => {
    const { message, fields } = await explained({
      c: "void main(void) {\n*(volatile int *)8 = 1;\n}",
    });
    assert.deepEqual(fields, { cause: "TLBS", address: "0x00000008", ...inMain(2) });
    assert.match(
      message,
      /write to the unmapped address 0x00000008.*null pointer.*no exception handler/,
    );
  });

  it("when the handler returns to the same fault forever", async () => {
    const { message, fields } = await explained({
      c: `int table[2]; void on_trap(struct frame *frame) {}
        void main(void) { asm("lw $0, 2(%0)" : : "r"(table)); }`,
      traps: true,
    });
    assert.deepEqual(fields, { cause: "AdEL", address: fields.address, ...inMain(2) });
    assert.match(message, /repeats forever: AdEL .* <table\+0x2>\) at 0x\w+ in main \(guest.c:2\)/);
  });

  it("when the refill handler forgets the TLB", async () => {
    const { message, fields } = await explained({
      c: "void on_trap(struct frame *frame) {}\nvoid main(void) { *(volatile int *)0x400000 = 1; }",
      traps: true,
    });
    assert.deepEqual(fields, { cause: "TLBS", address: "0x00400000", ...inMain(2) });
    assert.match(message, /The handler does not put a valid entry for that address in the TLB/);
  });

  it("when the code just ends", async () => {
    const { message, fields } = await explained({
      assembly: `.text; .globl main; main: mtc0 $0, $12; syscall
        .section .vectors, "ax"; .org 0x180; entry: .rept 4; li $k0, 1; .endr`,
    });
    const place = { symbol: "entry", file: "guest.S", line: 2 };
    assert.deepEqual(fields, { cause: "NoCode", address: "0x80000190", ...place });
    assert.match(message, /ran past its instruction at 0x8000018c in entry/);
  });

  it("when the handler itself faults", async () => {
    const { message, fields } = await explained({
      c: `void on_trap(struct frame *frame) { asm("break"); }
        void main(void) { asm("syscall"); }`,
      traps: true,
    });
    assert.deepEqual(fields, { cause: "Bp", symbol: "on_trap", file: "guest.c", line: 1 });
    assert.match(message, /entered by Sys .* in main \(guest.c:2\)/);
  });

  for (const [address, cause] of [["0x81000000", "NoCode"], ["0x00000000", "TLBL"]]) {
    it(`when a call goes to ${address}, by the line of the call`, async () => {
      const c = `void (*volatile hook)(void) = (void *)${address};\nvoid main(void) {\nhook();\n}`;
      const { message, fields } = await explained({ c });
      assert.deepEqual(fields, { cause, address, ...inMain(3) });
      assert.match(message, /jump.* call .*in main \(guest.c:3\)/);
    });
  }

  it("or by its addresses alone if the kernel is stripped", async () => {
    const elf = parseElf((await buildGuest({ c: "void main(void) {}", flags: ["-s"] })).bytes);
    assert.deepEqual(explainFault({ cause: "Ov", pc: 0x80020010, returnAddress: 0 }, elf), {
      message: "The kernel faulted with Ov (a signed overflow) at 0x80020010.",
      messages: {
        en: "The kernel faulted with Ov (a signed overflow) at 0x80020010.",
        zh: "内核在 0x80020010 处触发了 Ov（有符号运算溢出）。",
      },
      cause: "Ov",
      pc: "0x80020010",
    });
  });
});
