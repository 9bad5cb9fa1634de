import { LIMITS } from "../../src/sessions/mod.ts";
import { ENV, Member } from "../course/support.ts";
import { sourceOf } from "../solutions/mod.ts";
import { assert, describe, it } from "../support/bdd.ts";
import { assertError, bodyOf, type Json, Lab, request, until } from "../support/client.ts";
import { scratchFolder } from "../support/guest.ts";
import { startServer } from "../support/server.ts";
import { sharedServer } from "../support/shared_server.ts";
import { needs } from "../support/tools.ts";

const put = (lab: Lab, base: number, text: string, more = {}) =>
  lab.send("PUT", "/draft", { base, name: "a.c", files: { "a.c": text }, ...more });
const texts = async (lab: Lab) => {
  const { versions } = await lab.get("/drafts");
  const all = await Promise.all(versions.map((it: Json) => lab.get(`/drafts/${it.revision}`)));
  return all.map(({ files }) => files["a.c"]);
};

describe("a session's draft", () => {
  const server = sharedServer();

  it("makes one version of steady typing, but keeps what a save would lose", async () => {
    const lab = await Lab.create(server);
    assertError(await lab.send("GET", "/draft"), 404, "no_draft");
    const [long, pasted] = ["x".repeat(200), "y".repeat(200)];
    for (const [base, text] of ["x", "xx", long, pasted].entries()) {
      assert.deepEqual(bodyOf(await put(lab, base, text)), { revision: base + 1 });
    }
    await put(lab, 4, `${pasted}!`, { reason: "opened" });
    assert.deepEqual(await texts(lab), [`${pasted}!`, pasted, long]);
    assert.equal((await lab.get()).draftRevision, 5);
  });

  it("keeps both sides of a conflict, and tells the other browser", async () => {
    const lab = await Lab.create(server);
    await using events = await lab.socket("/events");
    await put(lab, 0, "old");
    await put(lab, 1, "newer");
    await events.untilMessage(({ session }) => session.draftRevision === 2);
    const key = { "idempotency-key": "stale" };
    for (let repeat = 0; repeat < 2; repeat++) {
      const body = { base: 1, name: "a.c", files: { "a.c": "stale" } };
      const answer = await lab.send("PUT", "/draft", body, key);
      assertError(answer, 409, "draft_changed");
      assert.deepEqual([answer.body.error.revision, answer.body.error.kept], [2, 3]);
    }
    assert.deepEqual(await texts(lab), ["stale", "newer"]);
    assert.deepEqual((await lab.get("/draft")).files, { "a.c": "newer" });
    assert.deepEqual(bodyOf(await put(lab, 1, "newer")), { revision: 2 });
  });

  it("is a tree that takes changes, and text stays as it is", async () => {
    const lab = await Lab.create(server);
    const files = { "kern/a.c": "// 中文\r\n\0", "b.h": "", "c.h": "c" };
    await put(lab, 0, "", { files });
    await put(lab, 1, "", { files: undefined, changes: { "c.h": null, "d.h": "d" } });
    const expected = { "kern/a.c": files["kern/a.c"], "b.h": "", "d.h": "d" };
    assert.deepEqual((await lab.get("/draft")).files, expected);
    assertError(await put(lab, 99, "", { files: undefined, changes: {} }), 409, "base_gone");
    assertError(await put(lab, 2, "x".repeat(LIMITS.draftBytes)), 413, "too_large");
    assertError(await put(lab, 2, "", { files: { "a.c": 1 } }), 400, "bad_parameter");
  });

  it("drops the oldest versions past its limit, but never the current one", async () => {
    const lab = await Lab.create(server);
    await put(lab, 0, "current");
    for (let i = 0; i <= LIMITS.draftVersions; i++) await put(lab, 0, `conflict ${i}`);
    const kept = await texts(lab);
    assert.deepEqual(
      [kept.length, kept[0], kept.at(-1)],
      [LIMITS.draftVersions, `conflict ${LIMITS.draftVersions}`, "current"],
    );
  });

  it("outlives a crash and the session's expiry, but not its deletion", async () => {
    const [data, place] = [scratchFolder(), { url: "" }];
    await using before = await startServer({ data });
    place.url = before.url;
    const [deleted, expired] = [await Lab.create(place), await Lab.create(place)];
    for (const lab of [deleted, expired]) await put(lab, 0, "mine");
    await deleted.send("DELETE", "");
    await before.kill();
    await using after = await startServer({ data, env: ENV, args: ["--expire-after", "1s"] });
    place.url = after.url;
    // With an exam room, every request about a session is first checked against that.
    const admin = Member.admin(place);
    await admin.assign("exam", { exercise: "malloc", networks: ["10.1.0.0/16"] });
    const headers = { authorization: `Bearer ${admin.token}` };
    await until(async () =>
      /^moslab_sessions 0$/m.test(
        bodyOf(await request("GET", `${after.url}/metrics`, undefined, headers)),
      )
    );
    assert.deepEqual(await texts(expired), ["mine"]);
    assertError(await deleted.send("GET", "/draft"), 404, "no_session");
  });

  it("goes, with the kernel, into a copy that a read-only link makes", needs("gcc"), async () => {
    const source = sourceOf({ from: "ref_marks", edits: [] });
    const lab = await Lab.create(server, { source });
    await put(lab, 0, "mine");
    const link = new Lab(server, (await lab.get()).viewId);
    assertError(await put(link, 1, "theirs"), 403, "read_only");
    const copy = new Lab(server, (await link.post("/copy", { stopAt: "start" })).id);
    await copy.alloc(1);
    const [{ held, kernel }, copied] = [await copy.get(), await copy.get("/source")];
    assert.deepEqual([held, kernel.kind, copied], [true, "source", source]);
    assert.deepEqual([await texts(copy), await lab.allocated()], [["mine"], []]);
  });

  it("stands beside every report, each with its code", needs("gcc"), async () => {
    const source = sourceOf({ from: "ref_marks", edits: [] });
    const [lab, other] = [await Lab.create(server, { source }), await Lab.create(server)];
    const grade = (body?: string) =>
      request("POST", `${server.url}/api/grade?session=${lab.id}`, body);
    await grade("int = ;");
    assert.equal(bodyOf(await grade()).graded.form, "source");
    const { reports } = await lab.get("/reports");
    assert.deepEqual(reports.map((it: Json) => it.score), [100, 0]);
    const whole = await Promise.all(reports.map(({ id }: Json) => lab.get(`/reports/${id}`)));
    assert.deepEqual(whole.map(({ files }) => Object.values(files)), [[source], ["int = ;"]]);
    assertError(await other.send("GET", `/reports/${reports[0].id}`), 404, "no_report");
  });

  it("has the headers that it is compiled against, and no solution among them", async () => {
    const { headers } = bodyOf(await request("GET", `${server.url}/api/exercises/buddy/headers`));
    assert.match(headers["include/pmap.h"], /struct Page \{/);
    assert.ok(Object.keys(headers).every((path) => /^include\/\w+\.h$/.test(path)));
  });
});
