import { CALL_OUT_ADDRESS, ENGINES } from "../../src/machine/mod.ts";
import { assert, describe, it } from "../support/bdd.ts";
import { bootProgram, HALT, stateOf } from "./support/assembler.ts";

const MARK = "lui t0, 0x8010; sw t0, 0(t0)";
const PROGRAM = `
  ${HALT}
  sum: addu v0, a0, a1; lw t1, 0(a2); addu t1, t1, v0; sw t1, 0(a2); jr ra; addiu s0, s0, 1
  count: lui t0, 0x8010; lw v0, 4(t0); addiu v0, v0, 1; jr ra; sw v0, 4(t0)
  sixth: lw v0, 20(sp); jr ra; nop
  forgets: tlbwi; jr ra; nop
  peek: lw v0, -8(sp); jr ra; sw ra, -8(sp)
  spins: ${MARK}; forever: b forever; nop
  faults: ${MARK}; sw zero, 8(zero)
  halts: ${MARK}; ${HALT}
  strays: ${MARK}; lui t0, 0x8400; sw zero, 0(t0)
  jumps: ${MARK}; lui t0, 0x8030; jr t0; nop
  recurses: ${MARK}; addiu sp, sp, -24; jal recurses; sw ra, 20(sp)`;

for (const engine of ENGINES) {
  describe(`calls into the guest, on the ${engine}`, () => {
    it("returns the result and the out-parameter, and leaves a halted machine as it was", () => {
      using machine = bootProgram(PROGRAM, { engine });
      machine.run(100);
      const before = stateOf(machine);
      const result = machine.call(machine.labels.sum, [3, -10, CALL_OUT_ADDRESS], { out: 100 });
      assert.deepEqual(result, {
        outcome: "returned",
        instructions: 6,
        value: -7,
        out: 93,
        written: [],
      });
      assert.deepEqual(stateOf(machine), before);
    });

    it("keeps what a call stores, and reports the pages with their earlier contents", () => {
      using machine = bootProgram(PROGRAM, { engine });
      machine.setBreakpoints([machine.labels.count]);
      for (let calls = 0; calls < 3; calls++) {
        const result = machine.call(machine.labels.count, []);
        assert.ok(result.outcome === "returned");
        assert.deepEqual(result.written.map((x) => [x.page, x.before[1]]), [[0x100, calls]]);
        assert.equal(machine.ram.read32(0x100004), calls + 1);
      }
    });

    it("passes arguments after the fourth on the stack", () => {
      using machine = bootProgram(PROGRAM, { engine });
      const result = machine.call(machine.labels.sixth, [1, 2, 3, 4, 5, 6]);
      assert.equal(result.outcome === "returned" && result.value, 6);
    });

    it("keeps a call's change to the TLB only on request", () => {
      using machine = bootProgram(PROGRAM, { engine });
      machine.writeTlb(0, { entryHi: 0x400000, entryLo0: 5 << 6 | 2, entryLo1: 0, pageMask: 0 });
      machine.call(machine.labels.forgets, []);
      assert.equal(machine.translate(0x400010), 0x5010);
      machine.call(machine.labels.forgets, [], { keepTlb: true });
      assert.equal(machine.translate(0x400010), undefined);
    });

    it("gives every call the same stack, which is not zeros", () => {
      using machine = bootProgram(PROGRAM, { engine });
      for (let calls = 0; calls < 2; calls++) {
        const result = machine.call(machine.labels.peek, []);
        assert.ok(result.outcome === "returned" && result.value >>> 0 === 0xa5a5a5a5);
      }
    });

    for (
      const [name, expected] of Object.entries({
        spins: "hung",
        halts: "halted",
        faults: "TLBS",
        strays: "DBE",
        jumps: "NoCode",
        recurses: "StackOverflow",
      })
    ) {
      it(`reports ${expected} for a function that ${name}, and undoes it`, () => {
        using machine = bootProgram(PROGRAM, { engine });
        const before = stateOf(machine);
        const result = machine.call(machine.labels[name], [], { budget: 200_000 });
        assert.equal(result.outcome === "fault" ? result.fault.cause : result.outcome, expected);
        assert.deepEqual(stateOf(machine), before);
      });
    }
  });
}
