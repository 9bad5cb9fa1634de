import { frameUsage, Machine, PAGE_BYTES } from "../../src/machine/mod.ts";
import { assert, describe, it } from "../support/bdd.ts";
import { bootProgram, HALT } from "./support/assembler.ts";

const FIRST = 0x400000;
const PAGES = 1000;

const eachPage = (label: string, body: string) => `
  li t0, ${0x80000000 + FIRST}; li t1, ${0x80000000 + FIRST + PAGES * PAGE_BYTES}
  ${label}: ${body}; addiu t0, t0, ${PAGE_BYTES}; bne t0, t1, ${label}; nop`;

/** Maps address 0 as `entryLo` says, as a refill handler would, and stores there in user mode. */
const storeAfterRefill = (entryLo: number) => `
  li t0, 0x00020000; mtc0 t0, EntryHi
  li t0, ${0x20 << 6 | 2}; mtc0 t0, EntryLo0; mtc0 zero, Index; tlbwi
  li t0, user; andi t0, t0, 0xfff; lui t1, 2; or t0, t0, t1; mtc0 t0, EPC
  mtc0 zero, EntryHi; li t0, ${entryLo}; mtc0 t0, EntryLo0; tlbwr
  li t0, 0x12; mtc0 t0, Status; li t2, 7; eret
  user: sw t2, 0(zero); syscall`;

const [READ_ONLY, WRITABLE] = [FIRST >> 6 | 2, FIRST >> 6 | 6];
const exceptionCode = (machine: Machine) => machine.registers().cp0.cause >> 2 & 31;

function bootRefill(entryLo: number) {
  const machine = bootProgram(storeAfterRefill(entryLo), { handler: HALT });
  machine.ram.write32(FIRST, 1);
  return machine;
}

for (const engine of ["interpreter", "jit-forced"] as const) {
  describe(`pages that are only cleared, on ${engine}`, () => {
    const clear = eachPage("clear", "sw zero, 0(t0)");

    it("take next to no memory", () => {
      const before = frameUsage().usedBytes;
      using machine = bootProgram(`${clear}; ${HALT}`, { engine });
      assert.equal(machine.run(1e6).reason, "halted");
      assert.ok(frameUsage().usedBytes - before < PAGES * PAGE_BYTES / 10);
    });

    it("keep what is stored among them, where RAM lies in order", () => {
      const some = "srl t2, t0, 18; srl t3, t0, 17; and t2, t2, t3; andi t2, t2, 1; sw t2, 8(t0)";
      const source = `${eachPage("some", some)}; ${
        eachPage("sum", "lw t2, 8(t0); addu v0, v0, t2")
      }`;
      using machine = bootProgram(`${source}; ${HALT}`, { engine, alone: true });
      assert.equal(machine.run(1e6).reason, "halted");
      // Of every 128 pages, the last 32.
      assert.equal(machine.getRegister("v0"), 7 * 32 + 8);
    });

    it("each keep what is stored in them later", () => {
      const mark = eachPage("mark", "sw t0, 4092(t0)");
      using machine = bootProgram(`${clear}; ${mark}; ${HALT}`, { engine });
      assert.equal(machine.run(1e6).reason, "halted");
      for (let address = FIRST; address < FIRST + PAGES * PAGE_BYTES; address += PAGE_BYTES) {
        assert.equal(machine.ram.read32(address + 4092), 0x80000000 + address);
      }
    });
  });
}

describe("the first store after a TLB refill", () => {
  it("leaves a snapshot of the page alone", () => {
    using machine = bootRefill(WRITABLE);
    using snapshot = machine.snapshot();
    machine.run(1000);
    using earlier = Machine.from(snapshot);
    assert.deepEqual([machine.ram.read32(FIRST), earlier.ram.read32(FIRST)], [7, 1]);
  });

  it("faults on a read-only page", () => {
    using machine = bootRefill(READ_ONLY);
    machine.run(1000);
    assert.deepEqual([machine.ram.read32(FIRST), exceptionCode(machine)], [1, 1]);
  });

  it("stops at a watchpoint", () => {
    using machine = bootRefill(WRITABLE);
    machine.setWatchpoints([{ address: 0, length: 4, on: "write" }]);
    assert.equal(machine.run(1000).reason, "watchpoint");
  });
});
