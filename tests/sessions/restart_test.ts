import { assert, describe, it } from "../support/bdd.ts";
import { type Answer, assertError, bodyOf, Lab, request, until } from "../support/client.ts";
import { scratchFolder } from "../support/guest.ts";
import { seededRandom } from "../support/random.ts";
import { startServer } from "../support/server.ts";
import { spoilJournals } from "./support.ts";

/** A server that can be ended and started again on the same folder. */
async function restartable(args: string[] = []) {
  const data = scratchFolder();
  // Without a compiler, a start has no trial build.
  const start = () => startServer({ data, args, env: { PATH: "/nonexistent" } });
  let process = await start();
  return {
    get url() {
      return process.url;
    },
    async restart(how: "stop" | "kill", meanwhile?: (data: string) => void) {
      await process[how]();
      meanwhile?.(data);
      process = await start();
    },
    [Symbol.asyncDispose]: async () => void await process.kill(),
  };
}

describe("a restart", () => {
  it("keeps every acknowledged command through kill -9 at 20 random moments", async () => {
    await using server = await restartable(["--workers", "2"]);
    let [acknowledged, finished] = [0, false];

    // A command that a kill cuts off is sent again with its key, so each must act exactly once.
    const work = async (lab: Lab, seed: number) => {
      const random = seededRandom(seed);
      const held: string[] = [];
      let sent = 0;
      const post = async (path: string, body: unknown) => {
        const headers = { "idempotency-key": `${sent++}` };
        const answer = await until(() => lab.send("POST", path, body, headers).catch(() => null));
        acknowledged++;
        return bodyOf(answer as Answer);
      };
      while (!finished) {
        if (random.below(200) < held.length) {
          await post("/free", { address: held.splice(random.below(held.length), 1)[0] });
        } else if (random.below(8) === 0) {
          await post("/console", "stats\n");
        } else held.push((await post("/alloc", { size: 1 + random.below(8192) })).address);
      }
      assert.deepEqual(await lab.allocated(), held.sort());
      const typed = (await lab.get("/console")).split("stats\r\n").length - 1;
      assert.equal((await lab.get()).timeline.length + typed, sent);
    };

    const killRepeatedly = async () => {
      const random = seededRandom(0);
      for (let kill = 0; kill < 20 && !finished; kill++) {
        const moment = acknowledged + 1 + random.below(200);
        await until(() => acknowledged >= moment || finished);
        await server.restart("kill");
      }
      finished = true;
    };

    const labs = await Promise.all(Array.from({ length: 8 }, () => Lab.create(server)));
    const killing = killRepeatedly();
    await Promise.all(labs.map(work)).finally(() => (finished = true, killing));
  });

  it("remembers the Idempotency-Keys of sessions and commands", async () => {
    await using server = await restartable();
    const key = { "idempotency-key": "once" };
    const create = async () =>
      bodyOf(await request("POST", `${server.url}/api/sessions`, undefined, key)).id;
    const [id, twin] = await Promise.all([create(), create()]);
    const lab = new Lab(server, id);
    const send = () => lab.post("/alloc", { size: 1 }, key);
    const [first, second] = await Promise.all([send(), send()]);
    await server.restart("kill");
    assert.deepEqual([twin, await create(), second, await send()], [id, id, first, first]);
    assert.deepEqual(await lab.allocated(), [first.address]);
    assertError(await lab.send("POST", "/alloc", { size: 2 }, key), 409, "idempotency_key_reused");
  });

  it("in good order leaves nothing to replay, not even from an earlier crash", async () => {
    await using server = await restartable();
    const [unused, used] = [await Lab.create(server), await Lab.create(server)];
    await unused.alloc(8192);
    await server.restart("kill");
    await used.alloc(8192);
    const socket = await used.socket();
    await socket.untilText("0x03ffe000");
    await server.restart("stop", spoilJournals);
    assert.equal((await socket.closed).code, 1001);
    for (const lab of [unused, used]) assert.deepEqual(await lab.allocated(), ["0x03ffe000"]);
  });

  it("says so when a replay differs from what was acknowledged", async () => {
    await using server = await restartable();
    const lab = await Lab.create(server);
    await lab.alloc(8192);
    await server.restart("kill", spoilJournals);
    assertError(await lab.send("GET", "/buddy"), 409, "session_damaged", /other results/);
    assert.match(await lab.get("/console"), /0x03ffe000/);
    assert.equal((await (await lab.socket("/events")).closed).code, 4409);
  });
});
