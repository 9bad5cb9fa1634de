import { ENGINES } from "../../src/machine/mod.ts";
import { assert, describe, it } from "../support/bdd.ts";
import { bootProgram, HALT } from "./support/assembler.ts";

const PROGRAM = `
  lui s0, 0x8010; li s1, 20000
  again: addiu t0, t0, 1
  store: sw t0, 16(s0)
  load: lbu t1, 33(s0)
  bne t0, s1, again
  slot: addiu t2, t2, 1
  ${HALT}`;

for (const engine of ENGINES) {
  describe(`breakpoints and watchpoints, on the ${engine}`, () => {
    it("stops in code that is already hot, once for each pass", () => {
      using machine = bootProgram(PROGRAM, { engine });
      machine.run(3 + 5 * 5000);
      machine.setBreakpoints([machine.labels.slot]);
      for (const pass of [5000, 5001]) {
        assert.deepEqual(machine.run(1e6), { reason: "breakpoint" });
        assert.deepEqual([machine.getRegister("t2"), machine.inDelaySlot], [pass, true]);
      }
      machine.setBreakpoints([]);
      assert.equal(machine.run(1e6).reason, "halted");
      assert.equal(machine.instructions, 3 + 5 * 20000 + 4);
    });

    it("keeps a breakpoint when its twin goes, or one at the same place in another page", () => {
      using machine = bootProgram(PROGRAM, { engine });
      const { load, slot } = machine.labels;
      machine.setBreakpoints([slot, slot, slot + 0x1000, load]);
      machine.setBreakpoints([slot]);
      assert.deepEqual(machine.run(1e6), { reason: "breakpoint" });
      assert.equal(machine.getRegister("pc"), slot);
      machine.setBreakpoints([]);
      assert.equal(machine.run(1e6).reason, "halted");
    });

    it("keeps a breakpoint to its own machine", () => {
      using first = bootProgram(PROGRAM, { engine });
      using second = bootProgram(PROGRAM, { engine });
      first.setBreakpoints([first.labels.load]);
      assert.equal(second.run(1e6).reason, "halted");
      assert.equal(first.run(1e6).reason, "breakpoint");
    });

    it("stops before a watched access of the right kind, and not at its neighbours", () => {
      using machine = bootProgram(PROGRAM, { engine });
      machine.run(3 + 5 * 5000);
      machine.setWatchpoints([{ address: 0x80100012, length: 1, on: "write" }]);
      assert.deepEqual(machine.run(1e6), {
        reason: "watchpoint",
        address: 0x80100012,
        on: "write",
      });
      assert.equal(machine.ram.read32(0x100010), 5000);
      machine.setWatchpoints([{ address: 0x80100020, length: 4, on: "read" }]);
      assert.equal(machine.run(1e6).reason, "watchpoint");
      assert.equal(machine.getRegister("pc"), machine.labels.load);
      machine.setWatchpoints([
        { address: 0x80100010, length: 4, on: "read" },
        { address: 0x80100022, length: 4, on: "access" },
      ]);
      assert.equal(machine.run(1e6).reason, "halted");
    });
  });
}
