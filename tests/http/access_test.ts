import { assert, describe, it } from "../support/bdd.ts";
import { assertError, bodyOf, type Json, Lab, rawRequest, request } from "../support/client.ts";
import { startServer } from "../support/server.ts";
import { ownServer } from "../support/shared_server.ts";

const [CLASS, ADMIN] = ["secret of the class!", "secret-of-the-admin"];
const PUBLIC = ["--public-url", "https://lab.example.edu/os/"];
const bearer = (token: string) => ({ authorization: `Bearer ${token}` });

describe("a server on loopback", () => {
  const server = ownServer();
  const create = (headers: Record<string, string>) =>
    rawRequest("POST", `${server.url}/api/sessions`, { ...headers, "content-length": 0 });

  it("refuses a foreign Origin or Host", async () => {
    for (const origin of ["https://other.example", "null", "http://127.0.0.1:1"]) {
      assertError(await create({ origin }), 403, "foreign_origin", /--public-url/);
    }
    for (const host of ["other.example", "127.0.0.1.other.example", "192.0.2.1"]) {
      assertError(await create({ host, origin: `http://${host}` }), 403, "foreign_host");
    }
    const own = `localhost:${new URL(server.url).port}`;
    assert.equal((await create({ host: own, origin: `http://${own}` })).status, 201);
  });

  it("refuses a socket from a foreign Origin", async () => {
    const answer = await rawRequest("GET", `${(await Lab.create(server)).url}/console`, {
      origin: "https://other.example",
      connection: "upgrade",
      upgrade: "websocket",
      "sec-websocket-version": 13,
      "sec-websocket-key": btoa("0123456789abcdef"),
    });
    assertError(answer, 403, "foreign_origin");
  });

  it("shows its metrics, but not its sessions, without an admin token", async () => {
    assert.match(bodyOf(await request("GET", `${server.url}/metrics`)), /^moslab_sessions \d+$/m);
    assertError(await request("GET", `${server.url}/api/admin/sessions`), 401, "no_admin_token");
  });

  it("lets a read-only link see everything but the key, and change nothing", async () => {
    const lab = await Lab.create(server);
    const link = new Lab(server, (await lab.get()).viewId);
    await using terminal = await link.socket();
    await using events = await link.socket("/events");
    terminal.raw.send("alloc 8192\n");
    const address = await lab.alloc(1);
    await terminal.untilText(address);
    await events.untilMessage(({ calls }) => calls.length > 0);
    assert.ok(!JSON.stringify([await link.get(), events.messages]).includes(lab.id));
    const posts = ["/alloc", "/free", "/batch", "/console", "/reset", "/timeline"];
    for (
      const [method, path] of [
        ["DELETE", ""],
        ["PUT", "/kernel"],
        ...posts.map((it) => ["POST", it]),
      ]
    ) {
      assertError(await link.send(method, path), 403, "read_only");
    }
    assertError(
      await request("POST", `${server.url}/api/grade?session=${link.id}`),
      403,
      "read_only",
    );
    assert.equal((await (await link.socket("/gdb")).closed).code, 4403);
    assert.deepEqual(await link.allocated(), [address]);
  });
});

describe("a server that others can reach", () => {
  const env = { MOSLAB_CLASS_TOKEN: CLASS, MOSLAB_ADMIN_TOKEN: ADMIN };
  const server = ownServer({ args: PUBLIC, env });
  const send = (method: string, path: string, token?: string) =>
    request(method, server.url + path, undefined, token ? bearer(token) : {});
  const newLab = async () => new Lab(server, bodyOf(await send("POST", "/api/sessions", CLASS)).id);

  it("does not start without a class token", async () => {
    await assert.rejects(startServer({ args: PUBLIC }), /MOSLAB_CLASS_TOKEN.*--no-token/);
  });

  it("needs the class token to create and to grade, and only the key after that", async () => {
    for (const path of ["/api/sessions", "/api/grade"]) {
      assertError(await send("POST", path), 401, "no_token");
      assertError(await send("POST", path, "guess"), 401, "bad_token");
    }
    assert.equal(await (await newLab()).alloc(1), "0x03ffe000");
  });

  it("answers under its public name", async () => {
    const headers = { host: "lab.example.edu", origin: "https://lab.example.edu" };
    assert.ok(bodyOf(await rawRequest("GET", `${server.url}/api/info`, headers)).tokenRequired);
  });

  it("lets only the admin list and end sessions, export grades and read metrics", async () => {
    for (const path of ["/api/admin/sessions", "/api/admin/grades", "/metrics"]) {
      assertError(await send("GET", path, CLASS), 401, "bad_token");
      assert.equal((await send("GET", path, ADMIN)).status, 200);
    }
    const lab = await newLab();
    const { sessions } = bodyOf(await send("GET", "/api/admin/sessions", ADMIN));
    assert.ok(sessions.some(({ id }: Json) => id === lab.id));
    assertError(await send("DELETE", `/api/admin/sessions/${lab.id}`, CLASS), 401, "bad_token");
    assert.equal((await send("DELETE", `/api/admin/sessions/${lab.id}`, ADMIN)).status, 204);
    assertError(await lab.send("GET", ""), 404, "no_session");
  });

  it("logs no token and no key", async () => {
    const lab = await newLab();
    await lab.send("POST", "/alloc", "{");
    await lab.send("GET", "/nothing", undefined, bearer(ADMIN));
    assert.equal(await server.stop(), 0);
    assert.doesNotMatch(server.log(), /secret|[0-9a-f]{32}/);
  });
});
