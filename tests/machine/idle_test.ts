import { ENGINES, type Machine } from "../../src/machine/mod.ts";
import { assert, describe, it } from "../support/bdd.ts";
import { bootProgram, HALT, runTo, stateOf } from "./support/assembler.ts";

const POLL = "lbu t0, 5(s0); andi t0, t0, 1";
const UART = "li s0, 0xb80003f8";
const TIMER_ON = "li t0, 12500; mtc0 t0, Compare; li t0, 0x8001; mtc0 t0, Status";
const TICK = "addiu s7, s7, 1; mtc0 zero, Count; li k0, 12500; mtc0 k0, Compare; eret";

function runUntilStop(machine: Machine, limit = 30_000_000) {
  for (const end = machine.instructions + limit; machine.instructions < end;) {
    const stop = machine.run(500_000);
    if (stop.reason !== "budget") return stop;
  }
  return { reason: "budget" };
}

for (const engine of ENGINES) {
  describe(`waiting guests on the ${engine}`, () => {
    it("parks a guest that polls with interrupts off, and wakes it for a key", () => {
      using machine = bootProgram(
        `${UART}; li sp, 0x80100000
         poll: jal look; nop; beq t0, zero, poll; nop
         lbu t1, 0(s0); sb t1, 0(s0); b poll; nop
         look: sw ra, 0(sp); ${POLL}; jr ra; nop`,
        { engine },
      );
      for (const key of [65, 66]) {
        assert.deepEqual(machine.run(1e6), { reason: "idle", waitingFor: "input" });
        machine.type(Uint8Array.of(key));
      }
      machine.run(1e6);
      assert.deepEqual(machine.takeOutput(), Uint8Array.of(65, 66));
      assert.ok(machine.instructions < 1000);
    });

    for (
      const [where, work] of Object.entries({
        "a register": "addiu t2, t2, 1; or t1, t2, zero",
        "memory only": "lw t1, 0(s1); addiu t1, t1, 1; sw t1, 0(s1)",
        "the clock": "mfc0 t1, Count; srl t1, t1, 4",
      })
    ) {
      it(`keeps running a guest that polls while it counts in ${where}`, () => {
        using machine = bootProgram(
          `${UART}; li s1, 0x80100000; li s2, 50000
           poll: ${POLL}; ${work}; sltu t1, t1, s2; bne t1, zero, poll; or t1, zero, zero; ${HALT}`,
          { engine },
        );
        assert.equal(runUntilStop(machine).reason, "halted");
      });
    }

    it("parks an empty loop with interrupts off for good", () => {
      using machine = bootProgram("spin: b spin; nop", { engine });
      assert.deepEqual(runUntilStop(machine), { reason: "idle", waitingFor: "nothing" });
    });

    it("does not park a guest that watches Cause for the timer", () => {
      using machine = bootProgram(
        `li t0, 1125000; mtc0 t0, Compare
         spin: mfc0 t0, Cause; andi t0, t0, 0x8000; beq t0, zero, spin; nop; ${HALT}`,
        { engine },
      );
      assert.equal(runUntilStop(machine).reason, "asleep");
      assert.equal(runUntilStop(machine).reason, "halted");
      assert.ok(machine.instructions > 9_000_000 && machine.instructions < 9_000_020);
    });

    for (const [name, loop] of [["polls", POLL], ["uses wait", "wait"]]) {
      it(`lets a guest that ${name} under a timer sleep, without changing its state`, () => {
        const source = `${UART}; ${TIMER_ON}; idle: ${loop}; b idle; nop`;
        using machine = bootProgram(source, { engine, handler: TICK });
        const stop = machine.run(1e6);
        assert.ok(
          stop.reason === "asleep" && Math.abs(stop.milliseconds - 12500 / 160_000) < 0.001,
        );
        runTo(machine, 250_000);
        using stepped = bootProgram(source, { engine: "interpreter", handler: TICK });
        for (let time = 1; time <= 250_000; time++) runTo(stepped, time);
        assert.equal(machine.getRegister("s7"), 2);
        assert.deepEqual(stateOf(machine), stateOf(stepped));
      });
    }

    for (const loop of ["b idle; nop", "lw t1, 0(s1); beq t1, zero, idle; nop"]) {
      it(`sleeps at every tick in "${loop}", while the handler counts in memory`, () => {
        const source = `li s1, 0x80100000; li t0, 500000; mtc0 t0, Compare
          li t0, 0x8001; mtc0 t0, Status; idle: ${loop}`;
        const handler = `lw k0, 4(s1); addiu k0, k0, 1; sw k0, 4(s1)
          mtc0 zero, Count; li k0, 500000; mtc0 k0, Compare; eret`;
        using machine = bootProgram(source, { engine, handler });
        machine.run(4e6);
        for (let tick = 1; tick <= 5; tick++) {
          const stop = machine.run(1e7);
          // Nearly all of the 3.125 ms are slept, not spun.
          assert.ok(stop.reason === "asleep" && stop.milliseconds > 3.1, JSON.stringify(stop));
          assert.equal(machine.ram.read32(0x100004), tick);
        }
      });
    }

    it("wakes a sleeping guest when its memory is written from outside", () => {
      using machine = bootProgram(
        `${UART}; ${TIMER_ON}; li s1, 0x80100000
         idle: ${POLL}; lw t1, 0(s1); beq t1, zero, idle; nop; ${HALT}`,
        { engine, handler: TICK },
      );
      assert.equal(machine.run(1e6).reason, "asleep");
      machine.ram.write32(0x100000, 1);
      assert.equal(machine.run(1e6).reason, "halted");
      assert.equal(machine.getRegister("s7"), 0);
    });
  });
}
