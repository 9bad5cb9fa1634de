import { DRIVES, ENGINES, Machine, parseElf } from "../../../src/machine/mod.ts";
import { assert, describe, it } from "../../support/bdd.ts";
import { buildGuest, type GuestOptions, scratchFolder } from "../../support/guest.ts";
import { runQemu } from "../../support/qemu.ts";
import { seededRandom } from "../../support/random.ts";
import { runToRest } from "../../support/run_guest.ts";
import { needs } from "../../support/tools.ts";
import { buildPrograms } from "../../bench/programs/mod.ts";

const GUESTS: Record<string, GuestOptions> = {
  "the registers at entry": { file: "board.S", flags: ["-e", "enter"] },
  "user mode": { file: "user_mode.c", traps: true },
  "ASIDs and global pages": { file: "asids.c", traps: true },
  "TLB Modified": { file: "copy_on_write.c", traps: true },
  "interrupts and refills in delay slots": { file: "interrupts.c", traps: true },
  "four disks": { file: "disks.c" },
  "CP0's selects and the alias of RAM": { file: "cp0.c", traps: true },
  "the devices' registers": { file: "devices.c" },
};

/** Runs a kernel on QEMU and on every engine, and returns the console that they agree on. */
async function agreedOutput(path: string) {
  const disks = [1, 2, 3, 4].map(seededRandom).map(({ word }) =>
    Uint8Array.from({ length: 32768 }, word)
  );
  const files = disks.map((contents) => {
    const file = `${scratchFolder()}/disk.img`;
    Deno.writeFileSync(file, contents);
    return file;
  });
  const expected = await runQemu(path, files);
  for (const engine of ENGINES) {
    using machine = Machine.boot(parseElf(Deno.readFileSync(path)), { engine, disks });
    const { stop, output } = runToRest(machine);
    assert.deepEqual([engine, ...output.split("\n")], [engine, ...expected.split("\n")]);
    assert.equal(stop.reason, "halted");
    for (const drive of DRIVES) {
      assert.deepEqual(machine.disk(drive), Deno.readFileSync(files[drive]));
    }
  }
  return expected;
}

describe("the engines agree with QEMU on", needs("gcc", "qemu"), () => {
  for (const [subject, options] of Object.entries(GUESTS)) {
    for (const level of ["O0", "O2"] as const) {
      it(`${subject} at -${level}`, async () => {
        const { path } = await buildGuest({ ...options, level });
        assert.match(await agreedOutput(path), /\ndone\n$/);
      });
    }
  }

  it("short runs of the benchmark's programs", async () => {
    for (const { name, path } of await buildPrograms(0.005)) {
      assert.match(await agreedOutput(path), /^checksum [0-9a-f]{8}\n$/, name);
    }
  });
});
