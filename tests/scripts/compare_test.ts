import { fileURLToPath } from "node:url";
import { describeDifferences, type Outcome } from "../../scripts/differences.ts";
import { assert, describe, it } from "../support/bdd.ts";
import { runProcess } from "../support/console_process.ts";
import { buildGuest, scratchFolder } from "../support/guest.ts";
import { needs } from "../support/tools.ts";

const SCRIPT = fileURLToPath(new URL("../../scripts/compare.ts", import.meta.url));
const compare = (...args: string[]) =>
  runProcess([Deno.execPath(), "run", "-A", SCRIPT, "--quiet", "60", ...args]);

describe("compare", needs("gcc", "qemu"), () => {
  it("finds no difference in a kernel that uses its disks, and leaves the files alone", async () => {
    const disk = `${scratchFolder()}/disk.img`;
    Deno.writeFileSync(disk, new Uint8Array(32768));
    const { path } = await buildGuest({ file: "disks.c" });
    // The guest uses all four, and QEMU puts a CD-ROM drive where a third disk is missing.
    const { code, output } = await compare(path, ...new Array(4).fill(`--disk=${disk}`));
    assert.match(output, /^The same: each printed \d+ bytes and halted/);
    assert.equal(code, 0);
    assert.deepEqual(Deno.readFileSync(disk), new Uint8Array(32768));
  });

  it("shows the first line that differs", async () => {
    // QEMU's Count follows its host's clock.
    const c = `void main(void) {
      put_text("one\\ntwo\\n");
      for (int turn = 0; turn < 8; turn++) put_hex(read_cp0(COUNT));
    }`;
    const { code, output } = await compare((await buildGuest({ c })).path);
    assert.match(
      output,
      /line 3:\n.*"one\\n"\n.*"two\\n"\n {2}moslab {2}"\w{64}"\n {2}QEMU +"\w{64}"/,
    );
    assert.equal(code, 1);
  });

  it("types its input on both, with \\r and \\n for Enter", async () => {
    const { path } = await buildGuest({ file: "echo.c" });
    const { output } = await compare(path, "--input", "a\\rb\\nEND");
    assert.equal(output, `The same: each printed ${"ready\na\rb\nEND".length} bytes and halted.\n`);
  });

  it("names a kernel that it cannot read", async () => {
    const { code, errors } = await compare("absent.elf");
    assert.match(errors, /Cannot read the kernel absent.elf/);
    assert.equal(code, 2);
  });
});

describe("the report of differences", () => {
  const outcome = (output: string, more: Partial<Outcome> = {}): Outcome => (
    { output, ending: "halted", errors: "", disks: [new Uint8Array(1024)], ...more }
  );

  it("tells lines in another order from other lines", () => {
    const report = (theirs: string) => describeDifferences(outcome("a\nb\nb\n"), outcome(theirs));
    assert.match(report("b\na\nb\n").text, /same lines in another order/);
    assert.match(report("b\nc\n").text, /2 only on moslab and 1 only on QEMU/);
  });

  it("covers the endings and the disks, whatever the consoles show", () => {
    const disks = [new Uint8Array(1024).fill(1, 600)];
    for (const output of ["a", "b"]) {
      const theirs = outcome(output, { ending: "did not halt", disks });
      const { same, text } = describeDifferences(outcome("a"), theirs);
      assert.match(text, /moslab halted and QEMU did not halt.\nDisk 0 .* byte 600, in sector 1/);
      assert.equal(same, false);
    }
  });

  it("compares runs that were cut off as far as both got", () => {
    const cutOff = (output: string) => outcome(output, { ending: "was cut off" });
    assert.equal(describeDifferences(cutOff("a\na\n"), cutOff("a\na\na")).same, true);
  });
});
