import { frameUsage, Machine, Snapshot } from "../../src/machine/mod.ts";
import { assert, describe, it } from "../support/bdd.ts";
import { bootProgram, HALT, runTo, stateOf } from "./support/assembler.ts";

/** Gives one sector's command to the master of the second channel. */
const command = (code: number, sector: number) =>
  `li s0, 0xb8000170; ` +
  [1, sector & 0xff, sector >> 8 & 0xff, sector >> 16, 0xe0, code]
    .map((value, index) => `li t0, ${value}; sb t0, ${2 + index}(s0)`).join(";");
const wait = (label: string) => `${label}: lb t0, 7(s0); bltz t0, ${label}; nop`;
const asThird = <Disk>(disk: Disk) => [new Uint8Array(), new Uint8Array(), disk];

describe("the timer", () => {
  it("ticks once in 8 instructions", () => {
    using machine = bootProgram("li t0, 1000; mtc0 t0, Compare; again: b again; addiu v0, v0, 1");
    machine.run(7999);
    assert.deepEqual([machine.getRegister("count"), machine.getRegister("cause")], [999, 0]);
    machine.run(1);
    assert.deepEqual([machine.getRegister("count"), machine.getRegister("cause")], [1000, 0x8000]);
  });
});

describe("a drive", () => {
  const disks = asThird(new Uint8Array(4096).fill(7));
  const delay = "li t1, 6000; delay: bne t1, zero, delay; addiu t1, t1, -1";

  for (
    const [how, waiting, status, word] of [
      ["is busy at first, and gives no data", "", 0xd0, 0],
      ["is ready for a driver that polls", wait("busy"), 0x58, 0x07070707],
      ["is ready for a driver that lets time pass", delay, 0x58, 0x07070707],
    ]
  ) {
    it(`${how}`, () => {
      const source = `${command(0x20, 5)}; ${waiting}; lbu v0, 7(s0); lw v1, 0(s0); ${HALT}`;
      using machine = bootProgram(source, { disks });
      assert.equal(machine.run(1e6).reason, "halted");
      assert.deepEqual([machine.getRegister("v0"), machine.getRegister("v1")], [status, word]);
    });
  }

  describe("in the middle of a sector", () => {
    const contents = Uint8Array.from({ length: 2048 }, (_, index) => index * 7 % 251);
    // Copies sector 1 to sector 2 through RAM, with a look at the status and two halves in between.
    const words = (label: string, count: number, move: string) =>
      `li t1, ${count - 1}; ${label}: ${move}; addiu s1, s1, 4; bne t1, zero, ${label}
       addiu t1, t1, -1`;
    const [take, give] = ["lw t0, 0(s0); sw t0, 0(s1)", "lw t0, 0(s1); sw t0, 0(s0)"];
    const source = `${command(0x20, 1)}; ${wait("read")}; li s1, 0x80100000
      ${words("a", 50, take)}; lbu v0, 7(s0)
      ${words("b", 1, "lhu t0, 0(s0); sh t0, 0(s1); lhu t0, 0(s0); sh t0, 2(s1)")}
      ${words("c", 77, take)}; lbu v1, 7(s0); ${command(0x30, 2)}; li s1, 0x80100000
      ${words("d", 128, give)}; ${wait("written")}; ${HALT}`;
    const boot = () => bootProgram(source, { disks: asThird(contents) });

    it("takes words and halves in any mix, and ends with the last word", () => {
      using machine = boot();
      assert.equal(machine.run(1e6).reason, "halted");
      assert.deepEqual([machine.getRegister("v0"), machine.getRegister("v1")], [0x58, 0x50]);
      assert.deepEqual(machine.disk(2), contents.slice().copyWithin(1024, 512, 1024));
    });

    it("is in the same state after one long run as after single steps", () => {
      using stepped = boot();
      for (let time = 97; !stepped.halted; time += 97) {
        while (stepped.instructions < time && !stepped.halted) stepped.run(1);
        using machine = boot();
        runTo(machine, time);
        assert.deepEqual(stateOf(machine), stateOf(stepped), `at ${time}`);
      }
    });

    it("stops at a watchpoint on its data port for every word", () => {
      using machine = boot();
      machine.setWatchpoints([{ address: 0xb8000170, length: 1, on: "write" }]);
      let stops = 0;
      while (stops <= 128 && machine.run(1e6).reason === "watchpoint") stops++;
      assert.equal(stops, 128);
    });
  });

  /** Reads the last sector, and overwrites the one before it with zeros. */
  function useEndOfDisk(size: number) {
    const touched = new Set<number>();
    const last = size / 512 - 1;
    const page = (index: number) => (touched.add(index), new Uint8Array(4096).fill(9));
    const machine = bootProgram(
      `${command(0x30, last - 1)}; li t1, 127; out: sw zero, 0(s0); bne t1, zero, out
       addiu t1, t1, -1; ${wait("written")}; ${command(0x20, last)}; ${wait("read")}
       lw v0, 0(s0); ${HALT}`,
      { disks: asThird({ size, page }) },
    );
    assert.equal(machine.run(1e6).reason, "halted");
    return Object.assign(machine, { touched });
  }

  it("of 2 GiB is read only where the guest touches it", () => {
    const { usedBytes } = frameUsage();
    using machine = useEndOfDisk(2 ** 31);
    assert.equal(machine.getRegister("v0"), 0x09090909);
    assert.deepEqual(machine.disk(2, 2 ** 31 - 513, 2), Uint8Array.of(0, 9));
    assert.deepEqual([...machine.touched], [2 ** 19 - 1]);
    assert.ok(frameUsage().usedBytes - usedBytes < 1 << 20);
  });

  it("is whole in a stored snapshot, touched or not", () => {
    using machine = useEndOfDisk(16384);
    using snapshot = Snapshot.fromBytes(stateOf(machine));
    using copy = Machine.from(snapshot);
    assert.deepEqual(copy.disk(2), new Uint8Array(16384).fill(9).fill(0, 15360, 15872));
  });
});
