import { zipSync } from "fflate";
import { ENV, Member, RIGHT, WRONG } from "../course/support.ts";
import { after, assert, before, describe, it } from "../support/bdd.ts";
import { assertError, bodyOf, form, request } from "../support/client.ts";
import { scratchFolder } from "../support/guest.ts";
import { startServer, type TestServer } from "../support/server.ts";
import { needs } from "../support/tools.ts";

const encode = (text: string) => new TextEncoder().encode(text);
const open = async (who: Member, name: string) =>
  bodyOf(await who.send("POST", `assignments/${name}/workspace`));
const save = (who: Member, id: string, text: string, base = 0) =>
  who.put(`sessions/${id}/draft`, { base, name: "a.c", files: { "a.c": text } });

/** The close code, or "open" once the server has sent something. */
function trySocket(url: string, token?: string) {
  const protocols = token ? [`token.${encode(token).toHex()}`] : [];
  const socket = new WebSocket(url.replace("http", "ws"), protocols);
  let outcome: string | undefined;
  socket.onmessage = () => (outcome = "open", socket.close());
  return new Promise((resolve) => socket.onclose = ({ code }) => resolve(outcome ?? code));
}

describe("a workspace", needs("gcc", "git"), () => {
  const data = scratchFolder();
  const at = { url: "" };
  const admin = Member.admin(at);
  let server: TestServer;
  let [ann, bo, ta]: Member[] = [];
  const start = async () => at.url = (server = await startServer({ data, env: ENV })).url;
  before(async () => {
    await start();
    [ann, bo, ta] = await admin.enrol("ann", "bo", "ta,ta,,ta");
  });
  after(() => server.stop());

  it("is one session for each student and assignment, also when asked for twice at once", async () => {
    await Promise.all([admin.assign("one"), admin.assign("two")]);
    const all = await Promise.all([[ann, "one"], [ann, "one"], [ann, "two"], [bo, "one"]]
      .map(([who, name]) => open(who as Member, name as string)));
    const ids = all.map(({ id }) => id);
    assert.deepEqual(ids.map((id) => ids.indexOf(id)), [0, 0, 2, 3]);
    assertError(await ann.send("POST", "assignments/none/workspace"), 404, "no_assignment");
  });

  it("opens by either key to its student and to staff alone, also after a restart", async () => {
    await admin.assign("private");
    const { id, viewId } = await open(ann, "private");
    await save(ann, id, "// mine");
    await server.stop();
    await start();
    for (const key of [id, viewId]) {
      const path = `sessions/${key}/draft`;
      for (const who of [ann, ta, admin]) {
        assert.equal((await who.get(path)).files["a.c"], "// mine");
      }
      assertError(await bo.send("GET", path), 403, "not_your_workspace");
      assertError(await bo.send("POST", `sessions/${key}/copy`), 403, "not_your_workspace");
      assertError(await request("GET", `${at.url}/api/${path}`), 401, "workspace_sign_in");
      const events = `${at.url}/api/sessions/${key}/events`;
      const outcomes = [ann.token, bo.token, undefined].map((token) => trySocket(events, token));
      assert.deepEqual(await Promise.all(outcomes), ["open", 4403, 4401]);
    }
    assertError(await bo.send("POST", `grade?session=${id}`), 403, "not_your_workspace");
  });

  it("keeps its keys, draft and reports when it gets a machine for another exercise", async () => {
    await admin.assign("changed");
    const first = await open(ann, "changed");
    await save(ann, first.id, "// kept");
    bodyOf(await ann.send("POST", `grade?session=${first.id}`, WRONG));
    await admin.assign("changed", { exercise: "malloc" });
    const second = await open(ann, "changed");
    assert.deepEqual(
      [second.id, second.viewId, second.exercise, second.draftRevision, second.reportAt > 0],
      [first.id, first.viewId, "malloc", 1, true],
    );
    assert.deepEqual(await save(ann, first.id, "// later", 1), { revision: 2 });
  });

  it("is handed in by itself with `only`, whatever else the branch holds", async () => {
    await admin.assign("alone");
    await ann.handIn("alone", WRONG);
    const handIn = { files: { "right.c": RIGHT }, only: ["right.c"] };
    const { report } = bodyOf(await ann.send("POST", "assignments/alone/submissions", handIn));
    assert.deepEqual([report.score, report.graded.files], [100, ["right.c"]]);
  });

  it("is refused with an `only` that is too long to be a list of its files", async () => {
    await admin.assign("long");
    const body = { files: { "a.c": WRONG }, only: Array(1000).fill("a".repeat(1000)) };
    assertError(await ann.send("POST", "assignments/long/submissions", body), 400, "bad_parameter");
  });

  it("names the version of what runs and of each report, and copies a report's code", async () => {
    const { id, kernel } = bodyOf(await ann.send("POST", "sessions?version=v1", RIGHT));
    const report = bodyOf(await ann.send("POST", `grade?session=${id}&version=v2`, WRONG));
    assert.deepEqual([kernel.version, report.version], ["v1", "v2"]);
    assert.deepEqual((await ann.get(`sessions/${id}/files`)).files, { "buddy.c": RIGHT });

    const { reports: [listed] } = await ann.get(`sessions/${id}/reports`);
    const copy = bodyOf(await bo.send("POST", `sessions/${id}/copy`, { report: listed.id }));
    assert.deepEqual((await bo.get(`sessions/${copy.id}/files`)).files, { "buddy.c": WRONG });
    const foreign = await bo.send("POST", `sessions/${copy.id}/copy`, { report: listed.id });
    assertError(foreign, 404, "no_report");
  });

  it("takes all of a checkout's source from an archive, and says what is wrong with a bad one", async () => {
    const files = { "kern/pmap.c": RIGHT, "include/a.h": "int a;\n", "user/b.c": "int b;\n" };
    const entries = Object.entries({ ...files, ".git/c.c": "int c;\n" })
      .map(([path, text]) => [`mos/${path}`, encode(text.replaceAll("\n", "\r\n"))]);
    const source = zipSync(Object.fromEntries(entries));
    assert.deepEqual(bodyOf(await ann.send("POST", "unpack", form({ source }))), { files });
    const cut = form({ source: source.subarray(0, 60) });
    assertError(await ann.send("POST", "unpack", cut), 400, "bad_submission");
  });
});
