import { builtinKernel } from "../../src/toolchain/mod.ts";
import { sourceOf } from "../solutions/mod.ts";
import { COMMON_MISTAKES } from "../solutions/wrong.ts";
import { assert, describe, it } from "../support/bdd.ts";
import { assertError, bodyOf, form, type Json, Lab, metric, request } from "../support/client.ts";
import { buildGuest } from "../support/guest.ts";
import { sharedServer } from "../support/shared_server.ts";
import { needs } from "../support/tools.ts";
import { CHECKOUT, zip } from "../toolchain/samples.ts";

const kernel = await builtinKernel();
const CORRECT = sourceOf({ from: "list_scan", edits: [] });

describe("uploads", () => {
  const server = sharedServer();
  const create = (body: unknown, headers?: Record<string, string>) =>
    request("POST", `${server.url}/api/sessions`, body, headers);

  it("boots an ELF, whose allocator still answers after a halt", async () => {
    const lab = await Lab.create(server, { kernel });
    await lab.post("/console", "halt\n");
    assert.equal((await lab.untilState("halted")).kernel.kind, "elf");
    assert.equal(await lab.alloc(5000), "0x03ffe000");
    assert.deepEqual(await (await fetch(`${lab.url}/kernel`)).bytes(), kernel);
  });

  it("takes an ELF as the raw body, and an empty form as no body", async () => {
    assert.equal(bodyOf(await create(kernel)).kernel.kind, "elf");
    assert.equal(bodyOf(await create(new FormData())).kernel.kind, "builtin");
  });

  it("keeps a file's whole name", async () => {
    const name = '<b a="1">; 内核.elf';
    assert.equal(bodyOf(await create(form({ kernel }, name))).kernel.name, name);
    assert.equal((await (await Lab.create(server, { kernel }, "?name=x")).get()).kernel.name, "x");
  });

  it("names what is wrong with an upload, and keeps the old kernel", async () => {
    const lab = await Lab.create(server);
    const address = await lab.alloc(1);
    const sessions = await metric(server, "sessions");
    const mistakes: [unknown, RegExp][] = [
      [form({ kernel: kernel.subarray(0, 2000) }), /truncated/],
      [form({ kernel: kernel.with(5, 2) }), /big-endian/],
      [form({ kernel: kernel.with(18, 40) }), /ARM/],
      [form({ kernel: "hello" }), /ELF/],
      [form({ kernel, source: CORRECT }), /not both/],
      [form({ file: kernel }), /"file" is unknown/],
      ["kernel=@target/mos", /-F kernel=@FILE/],
      ["#include <pmap.h>int buddy_alloc();", /--data-binary/],
    ];
    for (const [body, says] of mistakes) {
      for (const answer of [await create(body), await lab.send("PUT", "/kernel", body)]) {
        assert.equal(answer.status, 400);
        assert.match(answer.body.error.message, says);
      }
    }
    const multipart = { "content-type": "multipart/form-data; boundary=x" };
    assertError(await create("--x\r\nbroken", multipart), 400, "bad_multipart");
    assert.deepEqual(await lab.allocated(), [address]);
    assert.equal(await metric(server, "sessions"), sessions);
  });

  describe("that need the compiler", needs("gcc"), () => {
    it("runs source, and gives it back", async () => {
      const lab = await Lab.create(server);
      assertError(await lab.send("GET", "/source"), 404, "no_source");
      const state = bodyOf(await lab.send("PUT", "/kernel", form({ source: CORRECT })));
      assert.deepEqual([state.kernel, state.buddy], [{ kind: "source", name: "mine.c" }, "ready"]);
      assert.equal(await lab.get("/source"), CORRECT);
      assert.equal(await lab.alloc(5000), "0x03ffe000");
    });

    it("runs a checkout from a zip", async () => {
      const lab = await Lab.create(server, { source: zip(CHECKOUT) });
      assert.equal(await lab.alloc(5000), "0x03ffe000");
    });

    it("places a compiler error in the student's file", async () => {
      const answer = await create(form({ source: "\nint x = nowhere;\n" }));
      assertError(answer, 422, "compile_error", /mine\.c:2:9.*nowhere/);
      assert.equal(answer.body.error.diagnostics[0].line, 2);
    });

    it("shows live the violation that the grader finds", async () => {
      const source = sourceOf(COMMON_MISTAKES["merging any two neighbours"]);
      const { points } = bodyOf(await request("POST", `${server.url}/api/grade`, source));
      const { rule, steps } = points.find((point: Json) => point.failure?.steps.length).failure;
      const lab = await Lab.create(server, { source }, "?stopAt=buddy_init");
      const { results } = await lab.post("/batch", { steps });
      assert.equal(results.at(-1).violations[0].rule, rule);
      assert.equal((await lab.get("/buddy")).violations[0].rule, "wrong_merge");
    });

    it("answers 422 for a call that hangs, and goes on", async () => {
      const source = CORRECT.replace(/buddy_alloc\(.*\) {/, "$& while (size == 77);");
      const lab = await Lab.create(server, { source });
      assertError(await lab.send("POST", "/alloc", { size: 77 }), 422, "hang", /buddy_alloc/);
      assert.equal(await lab.alloc(5000), "0x03ffe000");
    });

    it("gives each session its own copy of the disks, which outlives a reset", async () => {
      const { bytes } = await buildGuest({ file: "disks.c" });
      const disk = Uint8Array.from({ length: 64 * 512 }, (_, i) => i >> 9);
      const files = { kernel: bytes, disk0: disk, disk1: disk, disk2: disk, disk3: disk };
      const lab = await Lab.create(server, files, "?stopAt=entry");
      assert.equal((await lab.get()).disksWritten, false);
      await lab.post("/console", "\n");
      await lab.untilState("halted");
      const { disks, disksWritten } = await lab.post("/reset", { stopAt: "entry" });
      assert.deepEqual([disks, disksWritten], [[0, 1, 2, 3], true]);
      const written = disk.slice().fill(0, 63 * 512);
      const download = async (drive: number) => (await fetch(`${lab.url}/disks/${drive}`)).bytes();
      assert.deepEqual(await download(0), written);
      assert.deepEqual((await download(3)).slice(30 * 512, 32 * 512), disk.slice(7 * 512, 9 * 512));
      assertError(await (await Lab.create(server)).send("GET", "/disks/1"), 404, "no_disk");
    });

    it("says which symbols a kernel lacks", async () => {
      const lab = await Lab.create(server, {
        kernel: (await buildGuest({ file: "echo.c" })).bytes,
      });
      assertError(await lab.send("POST", "/alloc?size=1"), 422, "missing_symbol", /buddy_alloc/);
      assertError(await lab.send("GET", "/buddy"), 422, "missing_symbol", /buddy_alloc/);
    });
  });
});
