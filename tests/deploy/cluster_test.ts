// deploy/haproxy.cfg as it is shipped, before two real nodes and under a path prefix.
import { Buffer } from "node:buffer";
import { builtinKernel } from "../../src/toolchain/mod.ts";
import { after, assert, before, describe, it } from "../support/bdd.ts";
import { until } from "../support/client.ts";
import { startServer, type TestServer } from "../support/server.ts";
import { needs } from "../support/tools.ts";
import { type Proxy, startProxy } from "./proxy.ts";

const TOKENS = {
  MOSLAB_CLASS_TOKEN: "class-token-for-tests",
  MOSLAB_ADMIN_TOKEN: "admin-token-for-tests",
};
const AS_STUDENT = { authorization: `Bearer ${TOKENS.MOSLAB_CLASS_TOKEN}` };
const AS_ADMIN = { authorization: `Bearer ${TOKENS.MOSLAB_ADMIN_TOKEN}` };

describe("two nodes behind HAProxy", needs("haproxy"), () => {
  const nodes: Record<string, TestServer> = {};
  const ids: Record<string, string> = {};
  let scratch: string, origin: string, proxy: Proxy;

  const startNode = async (name: string, port = "0") => {
    const args = ["--node", name, "--port", port, "--public-url", "https://lab.example.edu/os/"];
    nodes[name] = await startServer({ args, data: `${scratch}/${name}`, env: TOKENS });
  };
  const request = async (method: string, path: string, init: RequestInit = {}) => {
    const response = await fetch(`${origin}/os/${path}`, { method, ...init });
    const { status, headers } = response;
    const text = await response.text();
    return { status, headers, text, json: () => JSON.parse(text) };
  };
  const create = async (headers = {}) =>
    (await request("POST", "api/sessions", { headers: { ...AS_STUDENT, ...headers } })).json();
  const alloc = (id: string, size: number) =>
    request("POST", `api/sessions/${id}/alloc`, { body: JSON.stringify({ size }) });
  const answers = (name: string) =>
    request("GET", "healthz", { headers: { "moslab-node": name } })
      .then(({ status }) => status === 200, () => false);

  function attach(id: string) {
    const socket = new WebSocket(`${origin.replace("http", "ws")}/os/api/sessions/${id}/console`);
    socket.binaryType = "arraybuffer";
    let text = "";
    socket.onmessage = ({ data }) => text += Buffer.from(data).toString();
    return {
      socket,
      sees: (expected: string) => until(() => text.includes(expected)),
      [Symbol.dispose]: () => socket.close(),
    };
  }

  before(async () => {
    scratch = Deno.makeTempDirSync();
    await Promise.all([startNode("a"), startNode("b")]);
    proxy = await startProxy(nodes.a, nodes.b);
    origin = proxy.origin;
    for (const { id } of [await create(), await create()]) ids[id[0]] = id;
  });

  after(async () => {
    await proxy?.[Symbol.asyncDispose]();
    await Promise.all(Object.values(nodes).map((node) => node.stop()));
    Deno.removeSync(scratch, { recursive: true });
  });

  it("serves the page under the prefix, and nothing outside it", async () => {
    const page = await fetch(`${origin}/os`);
    assert.equal(page.url, `${origin}/os/`);
    const [, script] = /<script[^>]* src="([^"]+)"/.exec(await page.text())!;
    assert.match((await request("GET", script)).headers.get("content-type")!, /javascript/);
    assert.equal((await request("GET", "../healthz")).status, 404);
  });

  it("shares out new sessions, and finds each again by either of its keys", async () => {
    const sessions = [];
    for (let count = 0; count < 6; count++) {
      sessions.push(await create());
      await request("GET", "api/info");
    }
    assert.equal(sessions.map(({ id }) => id[0]).sort().join(""), "aaabbb");
    for (const { id, viewId } of sessions) {
      assert.equal((await request("GET", `api/sessions/${id}`)).json().id, id);
      assert.equal((await request("GET", `api/sessions/${viewId}`)).json().readOnly, true);
    }
    for (const { id } of sessions) {
      const ended = await request("DELETE", `api/admin/sessions/${id}`, { headers: AS_ADMIN });
      assert.equal(ended.status, 204);
    }
    assert.equal((await request("GET", "api/sessions/z-unknown")).status, 404);
  });

  it("sends a retried request to the node that saw it first", async () => {
    const retry = { "idempotency-key": crypto.randomUUID() };
    assert.equal((await create(retry)).id, (await create(retry)).id);
  });

  it("shares out grades, but keeps a session's grade with the session", async () => {
    const body = new FormData();
    body.set("kernel", new Blob([new Uint8Array(await builtinKernel())]), "mos.elf");
    const grade = async (query: string) =>
      (await request("POST", `api/grade${query}`, { body, headers: AS_STUDENT })).json().score;
    const gradesOn = async (name: string) =>
      (await request("GET", "api/admin/grades", { headers: { ...AS_ADMIN, "moslab-node": name } }))
        .text.split("\n").length - 1;

    for (const query of ["", "", `?session=${ids.b}`, `?session=${ids.b}`]) {
      assert.equal(await grade(query), 100);
    }
    assert.deepEqual([await gradesOn("a"), await gradesOn("b")], [1, 3]);
    assert.equal((await request("GET", `api/sessions/${ids.b}/report`)).json().score, 100);
  });

  it("finds the session of a grade that names it in its body", async () => {
    const kernel = new Blob([new Uint8Array(await builtinKernel())]);
    const formOf = (...fields: [string, string | Blob][]) => {
      const form = new FormData();
      for (const [name, value] of fields) form.set(name, value);
      return form;
    };
    for (const session of [ids.a, ids.a, ids.b, ids.b]) {
      const bodies = [
        formOf(["source", new Blob(["int x;"])], ["session", session]),
        formOf(["session", session], ["kernel", kernel]),
        // Past what the proxy reads: the wrong node sends the client on.
        formOf(["kernel", new Blob([kernel, new Uint8Array(200_000)])], ["session", session]),
        JSON.stringify({ session }),
        new URLSearchParams({ session }),
      ];
      for (const [index, body] of bodies.entries()) {
        const redirect = index === 2 ? "follow" : "manual";
        const answer = await request("POST", "api/grade", { body, headers: AS_STUDENT, redirect });
        assert.equal(answer.status, 200, `${index}: ${answer.text}`);
      }
    }
  });

  it("refuses a node's name that it does not know", async () => {
    const headers = { ...AS_ADMIN, "moslab-node": "c" };
    const answer = await request("GET", "api/admin/grades", { headers });
    assert.deepEqual([answer.status, answer.json().error.code], [404, "no_node"]);
  });

  it("answers in JSON when a node takes too long", async () => {
    await using hasty = await startProxy(nodes.a, nodes.b, { MOSLAB_TIMEOUT: "500ms" });
    Deno.kill(nodes.b.pid, "SIGSTOP");
    const answer = await fetch(`${hasty.origin}/os/api/sessions/${ids.b}`)
      .finally(() => Deno.kill(nodes.b.pid, "SIGCONT"));
    assert.deepEqual([answer.status, (await answer.json()).error.code], [504, "node_timeout"]);
    await until(() => answers("b"));
  });

  it("does not run as root", () => {
    assert.doesNotMatch(Deno.readTextFileSync(`/proc/${proxy.pid}/status`), /^Uid:\s+0\s/m);
  });

  it("acts once on a key, whichever node goes and returns", async () => {
    const newKeys = () => Array.from({ length: 24 }, () => crypto.randomUUID());
    const createWith = (key: string) => create({ "idempotency-key": key });
    const early = newKeys();
    const late = newKeys();
    const earlyIds = (await Promise.all(early.map(createWith))).map(({ id }) => id);
    assert.deepEqual(new Set(earlyIds.map((id) => id[0])), new Set("ab"));

    await nodes.a.kill();
    // At once, before the proxy's checks have noticed.
    const lateIds = (await Promise.all(late.map(createWith))).map(({ id }) => id);
    assert.deepEqual(new Set(lateIds.map((id) => id?.[0])), new Set("b"));
    assert.deepEqual(
      (await Promise.all(early.map(createWith))).map(({ id, error }) => id ?? error.code),
      earlyIds.map((id) => id[0] === "a" ? "node_down" : id),
    );

    await startNode("a", new URL(nodes.a.url).port);
    await until(() => answers("a"));
    const again = await Promise.all([...early, ...late].map(createWith));
    assert.deepEqual(again.map(({ id }) => id), [...earlyIds, ...lateIds]);
  });

  it("keeps one node's sessions working while the other is lost, and gets those back", async () => {
    using lost = attach(ids.a);
    using kept = attach(ids.b);
    await lost.sees("Buddy page test passed!");
    await kept.sees("Buddy page test passed!");
    assert.equal((await alloc(ids.a, 5000)).json().address, "0x03ffe000");
    await lost.sees("alloc 5000: 0x03ffe000");

    await nodes.a.kill();
    await until(() => lost.socket.readyState === WebSocket.CLOSED);
    const refused = await alloc(ids.a, 1);
    assert.deepEqual(
      [refused.status, refused.json().error.code, refused.headers.get("retry-after")],
      [503, "node_down", "2"],
    );
    assert.deepEqual([(await create()).id[0], (await create()).id[0]], ["b", "b"]);
    kept.socket.send("alloc 1\r");
    await kept.sees("alloc 1: 0x03ffe000, 1 page");

    await startNode("a", new URL(nodes.a.url).port);
    await until(() => answers("a"));
    using returned = attach(ids.a);
    await returned.sees("alloc 5000: 0x03ffe000");
    assert.equal((await alloc(ids.a, 5000)).json().address, "0x03ffc000");
    await until(async () => (await create()).id[0] === "a");
  });
});
