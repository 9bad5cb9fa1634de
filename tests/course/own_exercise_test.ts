// A course's own exercise of test folders, whose author makes mistakes.
import { cpSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { sourcesOf } from "../../src/toolchain/mod.ts";
import { treeWith } from "../exercises/trees.ts";
import { after, assert, before, describe, it } from "../support/bdd.ts";
import { assertError } from "../support/client.ts";
import { scratchFolder } from "../support/guest.ts";
import { startServer, type TestServer } from "../support/server.ts";
import { needs } from "../support/tools.ts";
import { ENV, folderWith, Member } from "./support.ts";

const SAMPLE = fileURLToPath(new URL("../../examples/children/tests/lab4_sample", import.meta.url));

describe("a course's own exercise", needs("git", "gcc"), () => {
  const [data, exercises] = [scratchFolder(), scratchFolder()];
  const at = { url: "" };
  const admin = Member.admin(at);
  let server: TestServer, ann: Member;
  const write = (id: string, max: unknown, more = {}) => {
    const json = { id, title: id, lab: 4, points: [{ test: "lab4_sample", max }] };
    const folder = join(exercises, id);
    cpSync(SAMPLE, join(folder, "tests/lab4_sample"), { recursive: true });
    folderWith({ "exercise.json": JSON.stringify(json), ...more }, folder);
  };
  const start = async () => {
    server = await startServer({ data, env: ENV, args: ["--exercises", exercises] });
    at.url = server.url;
  };
  before(async () => {
    write("homework", 100);
    write("unbuilt", 100, { "solution/kern/sched.c": "this is not C\n" });
    write("unopened", 100);
    await start();
    [ann] = await admin.enrol("ann");
  });
  after(() => server.kill());

  it("hides the other skeletons that solve its lab, unless they are assigned", async () => {
    const statuses = () =>
      Promise.all(["lab4", "lab5", "shm"].map(async (id) => {
        return (await ann.send("GET", `exercises/${id}/skeleton`)).status;
      }));
    assert.deepEqual(await statuses(), [200, 200, 200]);
    await admin.assign("homework", { exercise: "homework" });
    assert.deepEqual(await statuses(), [200, 403, 403]);
    await admin.assign("exam", { exercise: "shm" });
    assert.deepEqual(await statuses(), [200, 403, 200]);
  });

  it("gives a workspace though its solution does not build", async () => {
    await admin.assign("unbuilt", { exercise: "unbuilt" });
    assert.equal((await ann.post("assignments/unbuilt/workspace")).exercise, "unbuilt");
  });

  it("keeps work waiting while its file is half edited, and grades it once that is mended", async () => {
    await admin.assign("homework", { exercise: "homework" });
    write("homework", "many");
    const files = sourcesOf(treeWith());
    const { id, status } = await ann.post("assignments/homework/submissions?wait=60", { files });
    assert.equal(status, "queued");
    assert.match((await admin.get(`submissions/${id}`)).fault, /exercise\.json:1/);
    write("homework", 100);
    await admin.untilGraded();
    assert.equal((await admin.gradeOf(ann, "homework")).status, "counted");
  });

  it("asks for a regrade once its total has changed", async () => {
    write("homework", 50);
    write("unbuilt", "many");
    await server.stop();
    await start();
    const warnings = async () =>
      (await admin.assign("homework", { exercise: "homework" })).warnings.join();
    assert.match(await warnings(), /out of 100, and the exercise is now out of 50/);
    await admin.post("admin/assignments/homework/regrade");
    await admin.untilGraded();
    assert.doesNotMatch(await warnings(), /out of/);
  });

  it("names no other exercise while it is not loaded, and can be replaced", async () => {
    const refused = await ann.send("POST", "assignments/unbuilt/workspace");
    assertError(refused, 503, "no_exercise");
    assert.doesNotMatch(JSON.stringify(refused), /unopened/);
    await admin.assign("unbuilt", { exercise: "buddy" });
    assert.equal((await ann.post("assignments/unbuilt/workspace")).exercise, "buddy");
  });
});
