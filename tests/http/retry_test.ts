import { builtinKernel } from "../../src/toolchain/mod.ts";
import { assert, describe, it } from "../support/bdd.ts";
import { type Answer, assertError, bodyOf, form, Lab, request } from "../support/client.ts";
import { scratchFolder } from "../support/guest.ts";
import { startServer } from "../support/server.ts";
import { sharedServer } from "../support/shared_server.ts";

const newKey = () => ({ "idempotency-key": crypto.randomUUID() });
const essence = ({ status, body }: Answer) => ({ status, body });

describe("a request that is repeated with its Idempotency-Key", () => {
  const server = sharedServer();

  it("gets the session as it was created, also after its deletion and a crash", async () => {
    const [data, key] = [scratchFolder(), newKey()];
    const create = async (url: string, query = "") =>
      essence(await request("POST", `${url}/api/sessions${query}`, undefined, key));
    await using before = await startServer({ data });
    const first = await create(before.url);
    const lab = new Lab(before, first.body.id);
    await lab.alloc(1);
    assert.deepEqual(await create(before.url), first);
    await lab.send("DELETE", "");
    assert.deepEqual(await create(before.url), first);
    await before.kill();
    await using after = await startServer({ data });
    assert.deepEqual(await create(after.url), first);
    assert.equal((await create(after.url, "?stopAt=entry")).status, 409);
    assert.match(bodyOf(await request("GET", `${after.url}/metrics`)), /^moslab_sessions 0$/m);
  });

  it("gets a refusal again, though the request would now succeed", async () => {
    const lab = await Lab.create(server);
    await lab.post("/batch", { steps: Array(512).fill({ op: "alloc", size: 8192 }) });
    const repeats = [
      ["/alloc", { size: 1 }, 409],
      ["/timeline", { position: 514 }, 400],
    ] as const;
    const keys = repeats.map(newKey);
    const sendAll = async () => {
      const answers = [];
      for (const [i, [path, body]] of repeats.entries()) {
        answers.push(essence(await lab.send("POST", path, body, keys[i])));
      }
      return answers;
    };
    const first = await sendAll();
    assert.deepEqual(first.map(({ status }) => status), repeats.map(([, , status]) => status));
    await lab.post("/free", { address: "0x03ffe000" });
    assert.deepEqual(await sendAll(), first);
    assert.equal((await lab.get()).timeline.length, 514);
    assertError(await lab.send("POST", "/alloc", "2", keys[0]), 409, "idempotency_key_reused");
  });

  it("gets a refusal again that left a rewound session as it was", async () => {
    const [lab, key] = [await Lab.create(server), newKey()];
    const address = await lab.alloc(1);
    await lab.post("/timeline", { position: 0 });
    assertError(await lab.send("POST", "/free", { address }, key), 409, "not_allocated");
    await lab.post("/timeline", { position: 1 });
    assertError(await lab.send("POST", "/free", { address }, key), 409, "not_allocated");
    assert.deepEqual(await lab.allocated(), [address]);
  });

  it("gets a boot's first answer, whatever has happened since", async () => {
    const [lab, kernel] = [await Lab.create(server), await builtinKernel()];
    for (const [method, path] of [["POST", "/reset"], ["PUT", "/kernel"]]) {
      const key = newKey();
      const send = () => lab.send(method, path, method === "PUT" ? form({ kernel }) : "", key);
      const first = bodyOf(await send());
      const address = await lab.alloc(1);
      bodyOf(await request("POST", `${server.url}/api/grade?session=${lab.id}`));
      assert.deepEqual(bodyOf(await send()), first);
      assert.deepEqual(await lab.allocated(), [address]);
    }
  });

  it("has not used its key up if it was malformed, or went to another session", async () => {
    const [one, other, key] = [await Lab.create(server), await Lab.create(server), newKey()];
    assertError(await one.send("POST", "/alloc", { size: 0 }, key), 400, "bad_size");
    assert.equal((await one.post("/alloc", { size: 1 }, key)).pages, 1);
    assert.equal((await other.post("/alloc", { size: 8192 }, key)).pages, 2);
  });
});
