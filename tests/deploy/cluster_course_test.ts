// A course on node a, with node b asking it, behind deploy/haproxy.cfg under a path prefix.
import { randomBytes } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import { ENV, Member, RIGHT, WRONG } from "../course/support.ts";
import { after, assert, before, describe, it } from "../support/bdd.ts";
import { assertError, bodyOf, form, until } from "../support/client.ts";
import { scratchFolder } from "../support/guest.ts";
import { startServer, type TestServer } from "../support/server.ts";
import { needs, toolPath } from "../support/tools.ts";
import { type Proxy, startProxy } from "./proxy.ts";

const TIMEOUT_MS = 3000;

describe("a course behind HAProxy", needs("haproxy", "git", "gcc", "bwrap"), () => {
  const lab = { url: "" };
  const admin = Member.admin(lab);
  const gate = `${scratchFolder()}/gate`;
  let a: TestServer, b: TestServer, proxy: Proxy, ann: Member, bo: Member;

  before(async () => {
    // Node a's builds wait for as long as the gate is there.
    const tools = scratchFolder();
    const script = `#!/bin/sh\nwhile [ -e ${gate} ]; do /bin/sleep 0.1; done\nexec ${
      toolPath("bwrap")
    } "$@"\n`;
    Deno.writeTextFileSync(`${tools}/bwrap`, script, { mode: 0o755 });
    const env = { ...ENV, MOSLAB_CLASS_TOKEN: "class" };
    const args = ["--public-url", "https://lab.example.edu/os/", "--trust-proxy", "127.0.0.1"];
    a = await startServer({
      args: [...args, "--node", "a"],
      env: { ...env, PATH: `${tools}:${Deno.env.get("PATH")}` },
    });
    b = await startServer({ args: [...args, "--node", "b", "--course-at", a.url], env });
    proxy = await startProxy(a, b);
    lab.url = `${proxy.origin}/os`;
    [ann, bo] = await admin.enrol("ann", "bo");
    await admin.assign("lab");
  });

  after(async () => {
    await proxy?.[Symbol.asyncDispose]();
    await Promise.all([a?.kill(), b?.kill()]);
  });

  it("takes a push of several MiB, and links to its report under the prefix", async () => {
    const clone = await ann.clone();
    const commit = await clone.commit({ "buddy.c": RIGHT, "disk.img": randomBytes(6 << 20) });
    assert.match(
      await clone.push("lab"),
      /100\/100[^]*https:\/\/lab\.example\.edu\/os\/course#submission=1/,
    );
    assert.equal(await (await ann.clone()).git("rev-parse", "HEAD"), commit);
    for (const _ of [1, 2]) {
      assert.equal((await ann.get("me")).repository, "https://lab.example.edu/os/git/ann.git");
      assert.equal((await admin.gradeOf(ann, "lab")).score, 100);
    }
  });

  it("sends every route of the course to its node, whichever node is asked for", async () => {
    const { paths } = await admin.get("openapi.json");
    const ofCourse = Object.entries<Record<string, { tags: string[] }>>(paths)
      .flatMap(([path, methods]) =>
        Object.entries(methods).filter(([, { tags }]) => ["Course", "Staff"].includes(tags[0]))
          .map(([method]) => [method.toUpperCase(), path.replace(/{\w+}/g, "0")])
      );
    assert.ok(ofCourse.length > 30);
    const astray = [];
    for (const [method, path] of ofCourse) {
      const headers = { authorization: `Bearer ${admin.token}`, "moslab-node": "b" };
      const answer = await fetch(lab.url + path, { method, headers });
      if ((await answer.text()).includes('"wrong_node"')) astray.push(`${method} ${path}`);
    }
    assert.deepEqual(astray, []);
  });

  it("gives a push its report after more than the proxy's timeout", async () => {
    await using hasty = await startProxy(a, b, { MOSLAB_TIMEOUT: `${TIMEOUT_MS}ms` });
    const clone = await bo.clone();
    await clone.git(
      "remote",
      "set-url",
      "origin",
      new Member({ url: `${hasty.origin}/os` }, bo.id, bo.token).remote(),
    );
    await clone.commit({ "buddy.c": `${RIGHT}/* not in the cache */` });
    Deno.writeTextFileSync(gate, "");
    const push = clone.push("lab");
    await until(async () => (await admin.get("admin/queue")).total === 1);
    await sleep(TIMEOUT_MS + 1000);
    assert.equal((await admin.get("admin/queue")).total, 1);
    Deno.removeSync(gate);
    assert.match(await push, /Score: 100\/100/);
  });

  it("holds both nodes to an exam's room", async () => {
    await admin.assign("room", { exercise: "malloc", networks: ["10.1.0.0/16"] });
    for (const node of ["a", "b"]) {
      // The test stands for a campus proxy before ours.
      const from = (address: string) =>
        ann.send("GET", "exercises/malloc", undefined, {
          "moslab-node": node,
          "x-forwarded-for": address,
        });
      assert.deepEqual([(await from("10.1.2.3")).status, (await from("192.0.2.7")).status], [
        200,
        403,
      ]);
    }
    await admin.send("DELETE", "admin/assignments/room");
  });

  it("spreads students' sessions, and holds the other node to the exam's rules", async () => {
    await admin.assign("lab", { feedback: "score", cooldownSeconds: 3600 });
    const [cy] = await admin.enrol("cy");
    const ids = [
      bodyOf(await cy.send("POST", "sessions")).id,
      bodyOf(await cy.send("POST", "sessions")).id,
    ];
    assert.deepEqual(ids.map((id) => id[0]).sort(), ["a", "b"]);
    for (const id of ids) {
      assertError(await cy.send("GET", `sessions/${id}/kernel`), 403, "solution_hidden");
    }

    const gradeOn = (node: string) =>
      cy.send("POST", "grade", form({ source: WRONG }), { "moslab-node": node });
    const { feedback, points } = bodyOf(await gradeOn("b"));
    assert.deepEqual([feedback, points], ["score", []]);
    for (const node of ["a", "b"]) assertError(await gradeOn(node), 429, "cooldown");
    assertError(await Member.admin(b).send("PUT", "admin/roster", "x,X"), 409, "wrong_node");

    await a.kill();
    assertError(await gradeOn("b"), 503, "course_down");
    assert.equal((await new Member(b, "", "class").send("POST", "sessions")).status, 201);
  });
});
