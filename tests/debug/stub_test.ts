import { encodeText, frame, MAX_PACKET_BYTES } from "../../src/debug/packets.ts";
import { frameUsage } from "../../src/machine/mod.ts";
import { assert, describe, it } from "../support/bdd.ts";
import { buildGuest } from "../support/guest.ts";
import { mutate } from "../support/mutate.ts";
import { seededRandom } from "../support/random.ts";
import { repeatWhile } from "../support/repeat.ts";
import { needs } from "../support/tools.ts";
import { Client, debuggee } from "./support.ts";

const KERNEL = Deno.readFileSync(new URL("../../kernel/mos.elf", import.meta.url));
const CASES = Number(Deno.env.get("FUZZ_CASES") ?? 1500);
const TRAPPED = "T05thread:1;";
const AT_START = `${TRAPPED}replaylog:begin;`;

describe("gdb packets", () => {
  it("may arrive a byte at a time, and are acknowledged until gdb says to stop", () => {
    using gdb = new Client(KERNEL);
    assert.equal([..."+$qC#b4"].map((byte) => gdb.send(byte)).join(""), "+$QC1#c5");
    assert.equal(gdb.send("$qC#00"), "-");
    assert.equal(gdb.send("-"), "$QC1#c5");
    assert.equal(gdb.send(frame("QStartNoAckMode") + frame("qC")), "+$OK#9a$QC1#c5");
  });

  it("get an error or an empty reply when they make no sense", () => {
    using gdb = new Client(KERNEL);
    for (
      const packet of ["m", "mzz,4", "m0,4", "p999", "P1=0", "M80000000,2:00", "G0", "Z0", "cq"]
    ) {
      assert.match(gdb.ask(packet)!, /^E\w\w$/, packet);
    }
    for (const packet of ["", "qUnknown", "Z9,0,4", "__proto__"]) {
      assert.equal(gdb.ask(packet), "", packet);
    }
  });

  it("cannot make the stub hold or send more than its limits", () => {
    using gdb = new Client(KERNEL);
    assert.equal(gdb.ask("q".repeat(10 * MAX_PACKET_BYTES)), "E16");
    assert.equal(gdb.ask("mffffffff80000000,ffffffff")?.length, MAX_PACKET_BYTES);
    assert.equal(gdb.ask("Z2,0,ffffffff"), "E1c");
    const replies = Array.from({ length: 1025 }, (_, n) => gdb.ask(`Z0,${(4 * n).toString(16)},4`));
    assert.equal(replies.indexOf("E1c"), 1024);
    for (let count = 0; count < 600; count++) {
      gdb.ask(`M81000000,1f00:${"ab".repeat(0x1f00)}`);
      gdb.ask("s");
    }
    const present = gdb.machine.instructions;
    repeatWhile(() => gdb.ask("bs") === TRAPPED);
    assert.ok(gdb.machine.instructions > 0 && gdb.machine.instructions < present);
  });

  it("with random damage never break the stub or leak memory", () => {
    const samples = [
      ...["?", "g", `G${"0".repeat(64)}`, "p25", "P25=00000280", "P20=01ff0000", "m80020000,40"],
      ...["M80020000,4:0d000000", "Z0,80020010,4", "z0,80020010,4", "Z2,803ff000,1000", "Z4,0,4"],
      ...["c", "s", "bs", "bc", "c80020000", "vCont;s:1;c", "C0b;80020000", "qSupported:x+"],
      ...["qXfer:features:read:target.xml:0,fff", `qRcmd,${encodeText("tlb")}`],
    ];
    const before = frameUsage().usedBytes;
    for (let seed = 0; seed < CASES / 50; seed++) {
      const random = seededRandom(seed);
      const damaged = (text: string) =>
        String.fromCharCode(...mutate(random, new TextEncoder().encode(text)));
      using gdb = new Client(KERNEL);
      for (let count = 0; count < 200 && !gdb.stub.detached; count++) {
        const sample = random.pick(samples);
        gdb.send(random.pick([frame(sample), frame(damaged(sample)), damaged(frame(sample))]));
        gdb.stub.run(20_000);
        assert.match(gdb.received, /^([+-]|\$[^$#]{0,16384}#[0-9a-f]{2})*$/, `seed ${seed}`);
        if (random.below(2)) gdb.send("#00\x03");
      }
      gdb.send("#00\x03");
      if (!gdb.stub.detached) assert.equal(gdb.ask("qC"), "QC1", `seed ${seed}`);
    }
    assert.equal(frameUsage().usedBytes, before);
  });
});

for (const engine of ["interpreter", "jit"] as const) {
  describe(`reverse execution on the ${engine}`, needs("gcc"), () => {
    it("steps back through the very states it stepped through, exceptions included", async () => {
      const { bytes } = await buildGuest({ file: "interrupts.c", traps: true });
      using gdb = new Client(bytes, { engine });
      const states = Array.from({ length: 6000 }, () => [gdb.ask("g"), gdb.ask("s")][0]);
      assert.match(gdb.console, /software.*refill/s);
      for (const state of states.reverse()) {
        assert.equal(gdb.ask("bs"), TRAPPED);
        assert.equal(gdb.ask("g"), state);
      }
      assert.equal(gdb.ask("bs"), AT_START);
    });

    it("meets every breakpoint again on the way back, even on an interrupt's vector", async () => {
      const { bytes } = await buildGuest({ file: "interrupts.c", traps: true });
      using gdb = new Client(bytes, { engine });
      gdb.ask("Z0,80000180,4");
      const states = Array.from(
        { length: 12 },
        () => [gdb.ask("c"), gdb.ask("g"), gdb.ask("s")][1],
      );
      for (const state of states.reverse()) {
        assert.equal(gdb.ask("bc"), TRAPPED);
        assert.equal(gdb.ask("g"), state);
      }
      assert.equal(gdb.ask("bc"), AT_START);
    });

    it("replays keys, and keeps those typed in the past for the present", async () => {
      using gdb = new Client((await buildGuest({ file: "echo.c" })).bytes, { engine });
      gdb.ask("c");
      gdb.stub.type(Uint8Array.of(0x61));
      repeatWhile(() => gdb.stub.run(1000).reason !== "idle");
      assert.match(gdb.send("\x03"), /^\$T02/);
      assert.equal(gdb.ask("bc"), AT_START);
      gdb.stub.type(new TextEncoder().encode("bEND"));
      assert.equal(gdb.ask("c"), "W00");
      assert.equal(gdb.console, "ready\nabEND");
    });

    it("replays edits, and an edit in the past replaces the future", async () => {
      using gdb = new Client((await debuggee()).bytes, { engine });
      gdb.ask(`Z0,${gdb.addressOf("square")},4`);
      const next = () => (gdb.ask("s"), gdb.ask("c"));
      next(), next();
      gdb.ask(`M${gdb.addressOf("total")},4:00010000`);
      next();
      gdb.ask("bc"), gdb.ask("bc");
      gdb.assertWord("total", 0);
      next(), next();
      gdb.assertWord("total", 0x104);
      gdb.ask("bc");
      gdb.ask(`M${gdb.addressOf("total")},4:00020000`);
      next();
      gdb.assertWord("total", 0x204);
      assert.equal(gdb.console, "total 00000001\ntotal 00000104\ntotal 00000204\n");
    });

    it("keeps a disk's file in step with the present", async () => {
      const files = [1, 2].map((fill) => new Uint8Array(32768).fill(fill));
      const disks = files.map((file) => file.slice());
      using gdb = new Client((await buildGuest({ file: "disks.c" })).bytes, { engine, disks });
      let writes = 0;
      gdb.machine.onDiskWrite = (
        drive,
        offset,
        bytes,
      ) => (writes++, files[drive].set(bytes, offset));
      gdb.ask(`Z0,${gdb.addressOf("run_from_disk")},4`);
      gdb.ask("c");
      const written = writes;
      assert.notDeepEqual(files, disks);
      assert.deepEqual([gdb.ask("bc"), gdb.ask("c"), gdb.ask("bc")], [AT_START, TRAPPED, AT_START]);
      assert.equal(writes, written);
      gdb.ask("P8=01000000");
      assert.deepEqual(files, disks);
    });
  });
}

describe("a long history", needs("gcc"), () => {
  it("reaches back to its start in bounded memory", async () => {
    const c = "u32 once, count;\nvoid main(void) { once = 1; for (;;) count++; }";
    using gdb = new Client((await buildGuest({ c })).bytes);
    const before = frameUsage().usedBytes;
    gdb.send(frame("c"));
    gdb.stub.run(600_000_000);
    gdb.send("\x03");
    assert.ok(frameUsage().usedBytes - before < 100 * 4096);
    assert.equal(gdb.ask("bc"), AT_START);
    gdb.assertWord("once", 0);
  });
});
