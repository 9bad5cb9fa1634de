import { assert, describe, it } from "../support/bdd.ts";
import { assertError, Lab, request, until } from "../support/client.ts";
import { seededRandom } from "../support/random.ts";
import { sharedServer } from "../support/shared_server.ts";

describe("a session of the built-in kernel", () => {
  const server = sharedServer();

  it("is ready as soon as it is created", async () => {
    const { status, body, headers } = await request("POST", `${server.url}/api/sessions`);
    assert.deepEqual([status, body.state, body.buddy], [201, "idle", "ready"]);
    assert.match(body.id, /^[0-9a-f]{32}$/);
    const location = new URL(headers.get("location")!, `${server.url}/api/sessions`);
    assert.equal((await request("GET", location.href)).body.id, body.id);
    const lab = new Lab(server, body.id);
    assert.deepEqual(await lab.post("/alloc", { size: 5000 }), { address: "0x03ffe000", pages: 2 });
  });

  it("hands out 1,024 pages, and has 512 pairs again once they are freed", async () => {
    const lab = await Lab.create(server);
    const addresses = [];
    for (let i = 0; i < 1024; i++) addresses.push(await lab.alloc(4096));
    assert.equal(new Set(addresses).size, 1024);
    assertError(await lab.send("POST", "/alloc", { size: 4096 }), 409, "E_NO_MEM", /4096/);
    for (const address of seededRandom(1).shuffled(addresses)) await lab.post("/free", { address });
    const { freeLists: [small, large], allocated, violations } = await lab.get("/buddy");
    assert.deepEqual([small, new Set(large).size, allocated, violations], [[], 512, [], []]);
  });

  it("reports splits and merges", async () => {
    const lab = await Lab.create(server);
    const [low, high] = ["0x03ffe000", "0x03fff000"];
    const { split } = await lab.post("/alloc", { size: 1 });
    assert.deepEqual(split, { block: low, kept: low, listed: high });
    assert.equal(await lab.alloc(1), high);
    assert.equal((await lab.post("/free", { address: low })).merged, false);
    const merge = await lab.post("/free", { address: high });
    assert.deepEqual(merge, { address: high, pages: 1, merged: true, block: low });
  });

  it("shares one allocator between the prompt and HTTP, and shows both", async () => {
    const lab = await Lab.create(server);
    await using socket = await lab.socket();
    await socket.untilText("buddy_init succeed!");
    await socket.untilText("Buddy page test passed!");
    socket.raw.send("alloc 5000\r");
    await socket.untilText("0x03ffe000");
    assert.equal(await lab.alloc(5000), "0x03ffc000");
    await socket.untilText("0x03ffc000");
    await lab.post("/free", { address: "0x03ffe000" });
    socket.raw.send("free 0x03ffc000\r");
    await until(async () => (await lab.allocated()).length === 0);
  });

  it("runs a batch past a step that fails", async () => {
    const lab = await Lab.create(server);
    const { results } = await lab.post("/batch", {
      steps: [
        { op: "alloc", size: "5K" },
        { op: "free", step: 0 },
        { op: "free", address: "0x03ffe000" },
        { op: "alloc", size: 1 },
      ],
    });
    assert.equal(results[1].address, results[0].address);
    assert.equal(results[2].error.code, "not_allocated");
    assert.deepEqual(await lab.allocated(), [results[3].address]);
  });

  it("keeps concurrent sessions apart", async () => {
    await Promise.all([1, 2, 3, 4, 5, 6].map(async (count) => {
      const lab = await Lab.create(server);
      const taken = await Promise.all(Array.from({ length: 10 * count }, () => lab.alloc(8192)));
      assert.deepEqual(await lab.allocated(), taken.sort());
    }));
  });

  it("boots again after a halt, and keeps the console's history", async () => {
    const lab = await Lab.create(server);
    await lab.post("/console", "alloc 1\nhalt\n");
    const { epoch } = await lab.untilState("halted");
    const booted = await lab.post("/reset");
    assert.deepEqual([booted.state, booted.epoch, booted.timeline.length], ["idle", epoch + 1, 0]);
    assert.deepEqual(await lab.allocated(), []);
    assert.match(await lab.get("/console"), /succeed![^]*halt[^]*succeed!/);
  });

  it("is gone after DELETE, for its viewers too", async () => {
    const lab = await Lab.create(server);
    const socket = await lab.socket();
    await socket.untilText("passed!");
    assert.equal((await lab.send("DELETE", "")).status, 204);
    assert.equal((await socket.closed).code, 4404);
    assertError(await lab.send("GET", ""), 404, "no_session");
    assert.equal((await (await lab.socket()).closed).code, 4404);
  });

  it("has a page with a strict content security policy", async () => {
    const { status, headers } = await request("GET", server.url);
    assert.equal(status, 200);
    assert.match(headers.get("content-security-policy")!, /default-src 'none'; script-src 'self';/);
    const again = await request("GET", server.url, undefined, {
      "if-none-match": headers.get("etag")!,
    });
    assert.equal(again.status, 304);
  });
});
