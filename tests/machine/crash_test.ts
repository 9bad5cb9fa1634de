import { ENGINES } from "../../src/machine/mod.ts";
import { assert, describe, it } from "../support/bdd.ts";
import { bootProgram, HALT } from "./support/assembler.ts";

const SETUP = "mtc0 zero, Status; li sp, 0x80400000";
const SKIP = "mfc0 k0, EPC; addiu k0, k0, 4; mtc0 k0, EPC; eret";

// Each timer interrupt goes on at the other of two faulting instructions, s0 and s1.
const TWO_PROCESSES = `${SETUP}; li s0, first; li s1, second; li s2, work
  li t0, 25; mtc0 t0, Compare; mtc0 zero, Count; li t0, 0x8001; mtc0 t0, Status
  first: sw t0, 1(sp); second: sw t0, 2(sp); work: b work; addiu v0, v0, 1`;
const switching = (onFault: string) => `
  mfc0 k0, Cause; andi k0, k0, 0x7c; beq k0, zero, switch; nop; ${onFault}
  switch: or k0, s0, zero; or s0, s1, zero; or s1, k0, zero; mtc0 k0, EPC
  li k0, 25; mtc0 k0, Compare; mtc0 zero, Count; eret`;

for (const engine of ENGINES) {
  describe(`guests that would hang in silence, on the ${engine}`, () => {
    it("stops at a jump to empty memory", () => {
      using machine = bootProgram("li t0, 0x80300040; jalr ra, t0; nop; back: nop", { engine });
      assert.deepEqual(machine.run(1e6), {
        reason: "crashed",
        crash: { kind: "no_code", pc: 0x80300040, returnAddress: machine.labels.back },
      });
    });

    for (const [setup, vector] of [[SETUP, 0x80000180], ["nop", 0xbfc00380]] as const) {
      it(`names the exception that went to the empty vector ${vector.toString(16)}`, () => {
        using machine = bootProgram(`${setup}; bad: lw t0, 2(zero)`, { engine });
        machine.run(1e6);
        assert.ok(machine.crash?.kind === "no_code");
        assert.equal(machine.crash.pc, vector);
        const { cause, pc, address } = machine.crash.fault!;
        assert.deepEqual([cause, pc, address], ["AdEL", machine.labels.bad, 2]);
      });
    }

    for (
      const [how, handler, cause] of [
        ["returns into the same fault", "eret", "AdES"],
        ["faults itself", "break", "Bp"],
        [
          "faults again further down the stack",
          "addiu sp, sp, -160; mtc0 zero, Status; break",
          "Bp",
        ],
      ]
    ) {
      it(`stops when the handler ${how}`, () => {
        using machine = bootProgram(`${SETUP}; bad: sw t0, 1(sp)`, { engine, handler });
        machine.run(1e6);
        assert.ok(machine.crash?.kind === "exception_loop");
        assert.equal(machine.crash.fault.cause, cause);
        assert.equal((machine.crash.first ?? machine.crash.fault).pc, machine.labels.bad);
      });
    }

    it("warns, and runs on, when the timer switches between processes that seem stuck", () => {
      using machine = bootProgram(TWO_PROCESSES, { engine, handler: switching("eret") });
      machine.run(1e6);
      assert.deepEqual([machine.crash, machine.warning?.kind], [undefined, "exception_loop"]);
    });

    for (
      const [what, setup, handler] of [
        [
          "counts down in memory",
          "li s0, 0x80001000; li t0, 5000; sw t0, 0(s0)",
          "lw k0, 0(s0); addiu k0, k0, -1; sw k0, 0(s0); beq k0, zero, done; or k0, zero, zero",
        ],
        ["counts down in a register", "li s0, 5000", "beq s0, zero, done; addiu s0, s0, -1"],
        [
          "watches Cause for the timer",
          "li t0, 9000; mtc0 t0, Compare",
          "mfc0 k0, Cause; andi k0, k0, 0x8000; bne k0, zero, done; nop",
        ],
      ]
    ) {
      for (const instruction of ["syscall", "sw t0, 1(sp)"]) {
        it(`lets ${instruction} be retried by a handler that ${what}`, () => {
          using machine = bootProgram(`${SETUP}; ${setup}; ${instruction}; ${HALT}`, {
            engine,
            handler: `${handler}; eret; done: ${SKIP}`,
          });
          assert.equal(machine.run(1e6).reason, "halted");
        });
      }
    }

    it("lets exceptions nest 5,000 deep while the stack has room", () => {
      using machine = bootProgram(`${SETUP}; li s0, 5000; syscall`, {
        engine,
        handler: `addiu sp, sp, -160; beq s0, zero, done; addiu s0, s0, -1; syscall; done: ${HALT}`,
      });
      assert.equal(machine.run(1e6).reason, "halted");
    });

    it("warns of a long run of nops, runs through it, and lets the warning lapse", () => {
      using machine = bootProgram(`${"nop;".repeat(2000)} again: b again; addiu v0, v0, 1`, {
        engine,
      });
      assert.deepEqual([machine.run(1e4).reason, machine.warning?.kind], ["budget", "no_code"]);
      assert.deepEqual([machine.run(2e7).reason, machine.warning], ["budget", undefined]);
    });

    for (const frame of [8, 24, 4096]) {
      it(`stops a stack of ${frame}-byte frames before it damages the code`, () => {
        using machine = bootProgram(
          `${SETUP}; deeper: addiu sp, sp, -${frame}; push: sw ra, 4(sp); jal deeper; nop`,
          { engine },
        );
        const code = machine.ram.read(0x20000, 28);
        machine.run(1e7);
        assert.ok(machine.crash?.kind === "stack_overflow");
        assert.equal(machine.crash.pc, machine.labels.push);
        assert.deepEqual(machine.ram.read(0x20000, 28), code);
      });
    }

    it("leaves alone a stack that was put among the code, and code that is patched", () => {
      using machine = bootProgram(
        `li sp, top; sw sp, -4(sp); li t0, patched; sw zero, 0(t0); patched: break; ${HALT}
         ${"nop;".repeat(64)} top: break`,
        { engine },
      );
      assert.equal(machine.run(1e6).reason, "halted");
    });

    it("leaves alone processes that fault at the start of every time slice and get on", () => {
      const handler = switching("mtc0 s2, EPC; eret");
      using machine = bootProgram(TWO_PROCESSES, { engine, handler });
      assert.equal(machine.run(1e6).reason, "budget");
      assert.ok(machine.getRegister("v0") > 1e5);
    });

    it("leaves alone a guest that takes one exception many times and gets on", () => {
      using machine = bootProgram(
        `${SETUP}; li t0, 10000; again: break; bne t0, zero, again; addiu t0, t0, -1; ${HALT}`,
        { engine, handler: SKIP },
      );
      assert.equal(machine.run(1e6).reason, "halted");
    });

    it("leaves alone a system call that is retried until the clock has moved on", () => {
      using machine = bootProgram(`${SETUP}; syscall; ${HALT}`, {
        engine,
        handler: `mfc0 k0, Count; srl k0, k0, 14; bne k0, zero, done; nop; eret; done: ${SKIP}`,
      });
      assert.equal(machine.run(1e6).reason, "halted");
    });

    it("slides from an empty refill vector into the general one", () => {
      using machine = bootProgram(`${SETUP}; lui t0, 0x40; lw t0, 0(t0)`, {
        engine,
        handler: HALT,
      });
      assert.equal(machine.run(1e6).reason, "halted");
    });
  });
}
