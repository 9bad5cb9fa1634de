import { assert, describe, it } from "../support/bdd.ts";
import { spinningKernel } from "../support/busy_guests.ts";
import { assertError, type Json, Lab, until } from "../support/client.ts";
import { buildGuest } from "../support/guest.ts";
import { ownServer } from "../support/shared_server.ts";
import { needs } from "../support/tools.ts";

describe("a session's machine", () => {
  const server = ownServer({ args: ["--guest-cpu", "1s"] });
  const running = async (c: string) =>
    Lab.create(server, { kernel: (await buildGuest({ c })).bytes });

  it("shows its registers and TLB", async () => {
    const lab = await Lab.create(server, undefined, "?stopAt=entry");
    const { gpr, cp0 } = await lab.get("/registers");
    assert.deepEqual([gpr.a3, gpr.sp, cp0.status], ["0x04000000", "0x80001fc0", "0x00400000"]);
    assert.equal((await lab.get("/tlb")).entries.length, 16);
    assert.equal(await lab.get("/console"), "");
    assertError(await lab.send("POST", "/alloc", "1"), 409, "held");
    assert.equal((await (await lab.socket("/console?from=x")).closed).code, 4400);
    await lab.post("/console", "\n");
    await lab.untilPrinted("passed!");
  });

  it("reads and disassembles memory by symbol or address", async () => {
    const lab = await Lab.create(server);
    assert.equal((await lab.get("/memory?address=npage&length=4")).bytes, "00400000");
    const [first] = (await lab.get("/disassembly?address=buddy_alloc&count=1")).instructions;
    assert.equal(first.symbol, "buddy_alloc");
    const { bytes } = await lab.get(`/memory?address=${first.address.slice(2)}&length=4`);
    assert.equal(`0x${Uint8Array.fromHex(bytes).reverse().toHex()}`, first.word);
    assertError(await lab.send("GET", "/memory?address=nowhere"), 400, "no_symbol", /nowhere/);
    assertError(await lab.send("GET", "/memory?address=0x400000"), 400, "unmapped_address");
    assertError(await lab.send("GET", "/memory?address=0&length=1e9"), 400, "bad_parameter");
  });

  it("steps back and forward through its calls, and branches on a command", async () => {
    const lab = await Lab.create(server);
    const states = [await lab.get("/buddy")];
    for (const [path, body] of [["/alloc", "1"], ["/console", "alloc 8192\n"], ["/alloc", "1"]]) {
      await lab.post(path, body);
      states.push(await lab.get("/buddy"));
    }
    const origins = async () => (await lab.get("/timeline")).calls.map((it: Json) => it.origin);
    assert.deepEqual(await origins(), ["host", "guest", "host"]);
    for (const position of [2, 0, 3, 1]) {
      await lab.post("/timeline", { position });
      assert.deepEqual(await lab.get("/buddy"), states[position]);
    }
    assertError(await lab.send("POST", "/free", "0x03c00000"), 409, "not_allocated");
    assert.equal((await origins()).length, 3);
    await lab.alloc(5000);
    assert.deepEqual(await origins(), ["host", "host"]);
    assert.equal((await lab.get()).rewound, false);
  });

  it("finds any position of a long timeline", async () => {
    const lab = await Lab.create(server);
    const steps = Array.from({ length: 2500 }, (_, i) => {
      return i % 5 === 4
        ? { op: "alloc", size: 1 }
        : [{ op: "alloc", size: 1 }, { op: "free", step: i - 1 }][i % 5 % 2];
    });
    for (let round = 0; round < 2; round++) await lab.post("/batch", { steps });
    for (const position of [5, 2500, 2505, 4995]) {
      await lab.post("/timeline", { position });
      assert.equal((await lab.allocated()).length, position / 5);
    }
    const { calls } = await lab.get("/timeline?from=2499&limit=2");
    assert.deepEqual(calls.map((call: Json) => call.index), [2499, 2500]);
  });

  it("takes one debugger, and no allocator calls until it leaves", async () => {
    const lab = await Lab.create(server);
    {
      await using gdb = await lab.socket("/gdb");
      gdb.raw.send("$?#3f");
      await gdb.untilText("05");
      assertError(await lab.send("POST", "/alloc?size=1"), 409, "debugger_attached");
      assert.equal((await (await lab.socket("/gdb")).closed).code, 4409);
    }
    await until(async () => !(await lab.get()).debugging);
    assert.equal(await lab.alloc(1), "0x03ffe000");
  });

  describe("in trouble", needs("gcc"), () => {
    it("explains a crash", async () => {
      const lab = await running("void main(void) {\n*(volatile int *)4 = 1;\n}");
      const { message, symbol, line } = (await lab.untilState("crashed")).diagnosis;
      assert.deepEqual([symbol, line], ["main", 2]);
      assert.match(message, /0x00000004/);
    });

    it("explains a loop that nothing can end", async () => {
      const lab = await running("void main(void) { for (;;); }");
      const { cause, symbol } = (await lab.untilState("idle")).diagnosis;
      assert.deepEqual([cause, symbol], ["endless_loop", "main"]);
    });

    it("is paused past its CPU limit, until a key", async () => {
      const lab = await Lab.create(server, { kernel: await spinningKernel() });
      const { paused, instructions } = await lab.untilState("idle");
      assert.equal(paused, "cpu_limit");
      await lab.post("/console", " ");
      assert.ok((await lab.get()).instructions > instructions);
    });
  });
});
