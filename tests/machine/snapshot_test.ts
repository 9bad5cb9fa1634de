import { Buffer } from "node:buffer";
import { gunzipSync } from "node:zlib";
import { ENGINES, frameUsage, Machine, MAX_DISK_BYTES, Snapshot } from "../../src/machine/mod.ts";
import { assert, describe, it } from "../support/bdd.ts";
import { seededRandom } from "../support/random.ts";
import { bootProgram, HALT, runTo, stateOf } from "./support/assembler.ts";
import { chaosImage } from "./support/chaos.ts";

// Copies sector 1 of drive 0 to the console, then echoes a key and writes it to sector 0.
const DISK_PROGRAM = `
  li s0, 0xb80001f0; li s1, 0xb80003f8; addiu t1, zero, 1; addiu t0, zero, 0xe0
  sb t1, 2(s0); sb t1, 3(s0); sb t0, 6(s0); addiu t0, zero, 0x20; sb t0, 7(s0); addiu t2, zero, 127
  busy: lb t0, 7(s0); bltz t0, busy; nop
  read: lw t0, 0(s0); sb t0, 0(s1); bne t2, zero, read; addiu t2, t2, -1
  lbu t3, 0(s1); sb t3, 0(s1)
  sb t1, 2(s0); sb zero, 3(s0); addiu t0, zero, 0x30; sb t0, 7(s0); addiu t2, zero, 127
  write: sw t3, 0(s0); bne t2, zero, write; addiu t2, t2, -1
  ${HALT}`;

const fixture = (name: string) =>
  gunzipSync(Deno.readFileSync(new URL(`fixtures/${name}`, import.meta.url)));

function midTransfer() {
  const disk = Uint8Array.from({ length: 1024 }, (_, i) => i >> 2);
  const machine = bootProgram(DISK_PROGRAM, { disks: [disk] });
  machine.type(Uint8Array.of(7));
  machine.run(12 + 3 * 3 + 4 * 125);
  return machine;
}

function assertFinishesTransfer(snapshot: Snapshot) {
  using machine = Machine.from(snapshot);
  assert.equal(machine.run(1e6).reason, "halted");
  assert.deepEqual(machine.takeOutput(), Uint8Array.of(253, 254, 255, 7));
  assert.deepEqual(machine.disk(0)!.subarray(508, 513), Uint8Array.of(7, 0, 0, 0, 128));
}

describe("snapshots", () => {
  it("carry on through bytes exactly as the machine does", () => {
    using machine = Machine.boot(chaosImage(3));
    runTo(machine, 40_000);
    using snapshot = Snapshot.fromBytes(stateOf(machine));
    using copy = Machine.from(snapshot);
    for (const each of [machine, copy]) runTo(each, 90_000);
    assert.deepEqual(stateOf(copy), stateOf(machine));
  });

  it("hold unread input, a disk transfer under way, and their own disks", () => {
    using machine = midTransfer();
    using snapshot = machine.snapshot();
    assertFinishesTransfer(snapshot);
    assertFinishesTransfer(snapshot);
    assert.equal(machine.disk(0)![0], 0);
  });

  for (const format of [1, 2]) {
    it(`open as stored by format ${format}`, () => {
      const stored = fixture(`snapshot_format_${format}.gz`);
      assert.equal(stored[4], format);
      using snapshot = Snapshot.fromBytes(stored);
      assertFinishesTransfer(snapshot);
    });

    // Each case is a guest at its start, with what it went on to do on the release of that format.
    it(`of format ${format} run on exactly as they did, also when stored again`, () => {
      const cases = JSON.parse(new TextDecoder().decode(fixture(`runs_format_${format}.json.gz`)));
      assert.ok(cases.length >= 8);
      for (const { name, start, end } of cases) {
        using stored = Snapshot.fromBytes(Buffer.from(start, "base64"));
        using again = Snapshot.fromBytes(stored.toBytes());
        for (const engine of ENGINES) {
          using machine = Machine.from(again, { engine });
          runTo(machine, end.instructions);
          assert.deepEqual(
            {
              instructions: machine.instructions,
              output: Buffer.from(machine.takeOutput()).toString("latin1"),
              registers: machine.registers(),
              halted: machine.halted,
              crash: machine.crash?.kind ?? null,
            },
            end,
            `${name} on the ${engine}`,
          );
        }
      }
    });
  }

  it("are untouched by what the machine does afterwards", () => {
    using machine = Machine.boot(chaosImage(4), { engine: "jit-forced" });
    runTo(machine, 20_000);
    using snapshot = machine.snapshot();
    const before = snapshot.toBytes();
    runTo(machine, 60_000);
    assert.ok(machine.writtenSince(snapshot).length > 0);
    machine.restore(snapshot);
    assert.deepEqual(machine.writtenSince(snapshot), []);
    assert.deepEqual(stateOf(machine), before);
  });

  it("share pages, and give them all back", () => {
    Machine.boot(chaosImage(5)).dispose();
    const { usedBytes } = frameUsage();
    {
      using machine = Machine.boot(chaosImage(5), { engine: "jit-forced" });
      runTo(machine, 20_000);
      using snapshot = machine.snapshot();
      const withOne = frameUsage().usedBytes;
      using copy = Machine.from(snapshot);
      assert.equal(frameUsage().usedBytes, withOne);
      runTo(copy, 40_000);
    }
    assert.equal(frameUsage().usedBytes, usedBytes);
  });

  it("are refused with a reason when cut short or of a later format", () => {
    using machine = midTransfer();
    const bytes = stateOf(machine);
    const { below } = seededRandom(1);
    for (const length of [0, 11, 200, bytes.length - 1, below(bytes.length)]) {
      assert.throws(() => Snapshot.fromBytes(bytes.subarray(0, length)), { code: "bad_snapshot" });
    }
    bytes[4] = 3;
    assert.throws(() => Snapshot.fromBytes(bytes), /format 3 needs a newer moslab/);
  });
});

describe("booting", () => {
  it("refuses a disk past the limit and a segment outside RAM, and keeps nothing", () => {
    const { usedBytes } = frameUsage();
    const disks = [Uint8Array.of(1), {
      size: MAX_DISK_BYTES + 1,
      page: () => new Uint8Array(4096),
    }];
    assert.throws(() => bootProgram("nop", { disks }), /Disk 1 .* 2 GiB/);
    const segments = [{ address: 0x83fffffc, bytes: new Uint8Array(4), size: 8 }];
    assert.throws(() => Machine.boot({ entry: 0, segments }), /0x83fffffc does not fit/);
    assert.ok(frameUsage().usedBytes <= usedBytes);
  });
});
