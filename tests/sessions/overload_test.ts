import { Shedding } from "../../src/http/shedding.ts";
import { Backlog, LATE_SESSIONS } from "../../src/sessions/backlog.ts";
import { assert, describe, it } from "../support/bdd.ts";
import { until } from "../support/client.ts";
import { startServer } from "../support/server.ts";
import { alloc, allocated, openSessions } from "./support.ts";

const OVERLOADED = { kind: "unavailable", code: "overloaded", details: { retryAfter: 2 } };

describe("past its capacity", () => {
  it("a worker's backlog refuses only while many sessions have waited long", () => {
    let now = 0;
    const backlog = new Backlog({ patienceMs: 10, commands: 1000 }, () => now);
    for (let session = 1; session < LATE_SESSIONS; session++) backlog.enter(session);
    now = 100;
    for (const session of [101, 102]) backlog.enter(session);
    now = 111;
    assert.throws(() => backlog.enter(103), OVERLOADED);
    for (const session of [1, 2]) backlog.leave(session);
    backlog.enter(103);
  });

  it("a few sessions' long queues do not shut the others out", () => {
    const backlog = new Backlog({ patienceMs: Infinity, commands: 3 }, () => 0);
    for (let i = 0; i < 3; i++) backlog.enter(1);
    assert.throws(() => backlog.enter(1), OVERLOADED);
    backlog.enter(2);
  });

  it("a stuck worker's commands are refused with no effect, and taken again after", async () => {
    const workerModule = new URL("faulty_worker.ts", import.meta.url);
    let now = 0;
    const workerClock = () => now;
    await using sessions = await openSessions({ workerModule, workerSilenceMs: 1200, workerClock });
    const all = await Promise.all(Array.from({ length: LATE_SESSIONS }, () => sessions.add()));
    const newcomer = await sessions.add();
    let isStuck = true;
    Promise.allSettled(all.map((session) => alloc(session, 14))).then(() => isStuck = false);
    now += 1100;
    await assert.rejects(alloc(newcomer), OVERLOADED);
    await assert.rejects(sessions.add(), OVERLOADED);
    await until(() => {
      if (isStuck) now += 1200;
      return !isStuck;
    }, "the worker to be replaced");
    assert.deepEqual(await until(() => allocated(newcomer).catch(() => null)), []);
  });

  it("a class that connects while the server stands still finds room to wait", async () => {
    await using server = await startServer();
    using stack = new DisposableStack();
    Deno.kill(server.pid, "SIGSTOP");
    stack.defer(() => Deno.kill(server.pid, "SIGCONT"));
    const address = { hostname: "127.0.0.1", port: Number(new URL(server.url).port) };
    for (let i = 0; i < 800; i++) {
      stack.use(await Deno.connect({ ...address, signal: AbortSignal.timeout(20_000) }));
    }
    Deno.kill(server.pid, "SIGCONT");
    const health = await fetch(`${server.url}/healthz`, { signal: AbortSignal.timeout(60_000) });
    assert.ok((await health.bytes()).length > 0);
  });

  it("the HTTP thread refuses all but hand-ins, and not after a single pause", () => {
    let now = 0;
    using shedding = new Shedding(() => now);
    const refusedAfter = (milliseconds: number) => {
      now += milliseconds;
      shedding.tick();
      return ["api/sessions", "git/1.git/git-receive-pack", "api/assignments/a/submissions"]
        .filter((path) => shedding.refuses(new Request(`http://127.0.0.1/${path}`)));
    };
    assert.deepEqual([1000, 1000, 100].map(refusedAfter), [[], ["api/sessions"], []]);
  });
});
