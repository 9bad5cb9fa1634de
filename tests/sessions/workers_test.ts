import type { ConsoleChunk, SessionHandle } from "../../src/sessions/mod.ts";
import { LIMITS } from "../../src/sessions/mod.ts";
import { assert, describe, it } from "../support/bdd.ts";
import { floodingKernel, floodText, spinningKernel } from "../support/busy_guests.ts";
import { until } from "../support/client.ts";
import { needs } from "../support/tools.ts";
import { alloc, allocated, consoleText, openSessions } from "./support.ts";

const workerModule = new URL("faulty_worker.ts", import.meta.url);

function watch(session: SessionHandle) {
  const seen = { text: "", start: 0, backlog: 0 };
  const stop = session.watchConsole({
    send({ bytes, jumpTo }: ConsoleChunk) {
      if (jumpTo !== undefined) Object.assign(seen, { text: "", start: jumpTo });
      seen.text += new TextDecoder().decode(bytes);
    },
    backlog: () => seen.backlog,
    end: () => {},
  }, 0);
  return Object.assign(seen, { [Symbol.dispose]: stop });
}

describe("workers", () => {
  for (const [fault, size] of [["dies", 13], ["stops answering", 14]] as const) {
    it(`replace one that ${fault}, and its sessions and viewers go on`, async () => {
      let now = 0;
      const workerClock = () => now;
      await using sessions = await openSessions({
        workerModule,
        workerSilenceMs: 200,
        workerClock,
      });
      const [victim, neighbour] = [await sessions.add(), await sessions.add()];
      using viewer = watch(neighbour);
      const [own, other] = [await alloc(victim), await alloc(neighbour)];
      let isAnswered = false;
      const fatal = alloc(victim, size).finally(() => isAnswered = true);
      const refusal = assert.rejects(fatal, { code: "worker_restarted" });
      await until(() => {
        if (fault === "stops answering" && !isAnswered) now += 1000;
        return isAnswered;
      }, "the worker to be replaced");
      await refusal;
      assert.deepEqual([await allocated(victim), await allocated(neighbour)], [[own], [other]]);
      await alloc(neighbour);
      const history = await consoleText(neighbour);
      await until(() => viewer.text === history);
      assert.equal((await sessions.stats())[0].restarts, 1);
    });
  }

  it("refuse commands past a session's queue, and run the rest in order", async () => {
    await using sessions = await openSessions();
    const session = await sessions.add();
    const accepted = Array.from({ length: LIMITS.queuedCommands }, () => alloc(session));
    await assert.rejects(alloc(session), { code: "too_many_commands" });
    assert.deepEqual((await Promise.all(accepted)).reverse(), await allocated(session));
  });

  it("let a short command overtake another session's long batch", async () => {
    await using sessions = await openSessions();
    const [busy, quick] = [await sessions.add(), await sessions.add()];
    const steps = Array(LIMITS.batchSteps).fill({ op: "alloc", size: 1 });
    const batch = busy.run("batch", [steps]).then(() => "batch");
    assert.equal(await Promise.race([batch, alloc(quick)]), "0x03ffe000");
    await batch;
  });

  describe("with guests that never rest", needs("gcc"), () => {
    it("answer commands, and give every guest its turns", async () => {
      await using sessions = await openSessions();
      const kernels = await Promise.all([spinningKernel(), floodingKernel()]);
      const busy = await Promise.all([0, 0, 0, 0, 1, 1].map((i) => sessions.add(kernels[i])));
      const clocks = () =>
        Promise.all(busy.map(async (it) => (await it.run("state", [])).instructions));
      const [before, session] = [await clocks(), await sessions.add()];
      for (let i = 0; i < 50; i++) await alloc(session);
      assert.equal((await allocated(session)).length, 50);
      await until(async () => (await clocks()).every((now, i) => now > before[i]));
    });

    it("send nothing to a viewer that is behind, and resume it where history starts", async () => {
      await using sessions = await openSessions();
      const session = await sessions.add(await floodingKernel());
      using fast = watch(session);
      using slow = watch(session);
      await until(() => slow.text);
      slow.backlog = Infinity;
      await session.run("console", [0]);
      const stalledAt = slow.start + slow.text.length;
      await until(() => fast.start + fast.text.length > stalledAt + LIMITS.consoleHistoryBytes);
      assert.equal(slow.start + slow.text.length, stalledAt);
      slow.backlog = 0;
      await until(() => slow.start > stalledAt);
      for (const { start, text } of [fast, slow]) assert.equal(text, floodText(start, text.length));
    });
  });
});
