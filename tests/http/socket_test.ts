import { LIMITS } from "../../src/sessions/mod.ts";
import { assert, describe, it } from "../support/bdd.ts";
import { floodingKernel, floodText } from "../support/busy_guests.ts";
import { assertError, Lab, metric, until } from "../support/client.ts";
import { buildGuest } from "../support/guest.ts";
import { sharedServer } from "../support/shared_server.ts";
import { needs } from "../support/tools.ts";

describe("sockets", () => {
  const server = sharedServer();

  it("give every viewer the same bytes, however late it comes", async () => {
    const lab = await Lab.create(server);
    await using early = await lab.socket();
    const allocations = Promise.all(Array.from({ length: 200 }, () => lab.alloc(1)));
    await using meanwhile = await lab.socket();
    await allocations;
    await using late = await lab.socket();
    const history = await lab.get("/console");
    for (const socket of [early, meanwhile, late]) {
      await socket.untilText(history);
      assert.equal(socket.text, history);
    }
  });

  it("resume from an offset with no loss and no repeat", async () => {
    const lab = await Lab.create(server);
    const seen = await lab.get("/console");
    await lab.alloc(5000);
    await using socket = await lab.socket(`/console?from=${seen.length}&offsets=1`);
    await socket.untilText("0x03ffe000");
    assert.equal(seen + socket.text, await lab.get("/console"));
    assert.deepEqual(socket.messages, [{ offset: seen.length }]);
  });

  it("mark where each later boot starts, live and in the history", async () => {
    const lab = await Lab.create(server);
    const boot = await lab.get("/console");
    await using live = await lab.socket("/console?offsets=1");
    await live.untilText(boot);
    await lab.post("/reset");
    await lab.post("/reset");
    await using resumed = await lab.socket(`/console?offsets=1&from=${boot.length}`);
    await Promise.all([live.untilText(boot.repeat(3)), resumed.untilText(boot.repeat(2))]);
    assert.deepEqual(live.messages, [{ offset: 0 }, { boot: 2 }, { boot: 3 }]);
    assert.deepEqual(resumed.messages, [{ offset: boot.length }, { boot: 2 }, { boot: 3 }]);
  });

  it("push each change, wherever it came from", async () => {
    const lab = await Lab.create(server);
    await using events = await lab.socket("/events");
    await events.untilMessage(({ buddy }) => buddy.freeLists[1].length === 512);
    await lab.alloc(1);
    await events.untilMessage(({ calls }) => calls.at(-1)?.split);
    await lab.post("/console", "alloc 1\nhalt\n");
    const last = await events.untilMessage(({ session }) => session.state === "halted");
    assert.deepEqual(last.buddy, await lab.get("/buddy"));
    assertError(await lab.send("GET", "/events"), 400, "websocket_needed");
  });

  it("leave room for the owner when an audience fills the session", async () => {
    const lab = await Lab.create(server);
    const link = new Lab(server, (await lab.get()).viewId);
    {
      await using audience = new AsyncDisposableStack();
      for (let i = 1; i < LIMITS.socketsPerSession; i++) audience.use(await link.socket());
      assert.equal((await audience.use(await link.socket()).closed).code, 4429);
      await audience.use(await lab.socket()).untilText("passed!");
    }
    await until(async () => await metric(server, "sockets") === 0);
  });

  it("refuse more input than may wait", async () => {
    const lab = await Lab.create(server);
    await lab.post("/console", "halt\n");
    await lab.post("/console", new Uint8Array(LIMITS.inputBurstBytes - 100));
    const refused = await lab.send("POST", "/console", new Uint8Array(1000));
    assertError(refused, 429, "input_backlog");
    assert.ok(refused.headers.has("retry-after"));
    const socket = await lab.socket();
    socket.raw.send(new Uint8Array(LIMITS.inputBurstBytes + 1));
    assert.equal((await socket.closed).code, 4413);
  });

  describe("to other guests", needs("gcc"), () => {
    it("carry a paste, and characters that are split between frames", async () => {
      const lab = await Lab.create(server, {
        kernel: (await buildGuest({ file: "echo.c" })).bytes,
      });
      await using socket = await lab.socket();
      for (const byte of new TextEncoder().encode("伙伴")) socket.raw.send(Uint8Array.of(byte));
      const paste = floodText(0, 100_000);
      socket.raw.send(`${paste}END`);
      await socket.untilText("END");
      assert.equal(socket.text, `ready\n伙伴${paste}END`);
    });

    it("keep the end of a flood, and say where it starts", async () => {
      const lab = await Lab.create(server, { kernel: await floodingKernel() });
      await until(async () => (await lab.get()).consoleStart > LIMITS.consoleHistoryBytes * 2);
      const { body, headers } = await lab.send("GET", "/console");
      const offset = Number(headers.get("x-console-offset"));
      assert.equal(body, floodText(offset, LIMITS.consoleHistoryBytes));
      await lab.send("DELETE", "");
    });
  });
});
