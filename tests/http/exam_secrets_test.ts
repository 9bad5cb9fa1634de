import { fileURLToPath } from "node:url";
import { sourcesOf } from "../../src/toolchain/mod.ts";
import { ENV, inSeconds, Member, RIGHT, WRONG } from "../course/support.ts";
import { treeWith } from "../exercises/trees.ts";
import { sourceOf } from "../solutions/mod.ts";
import { COMMON_MISTAKES } from "../solutions/wrong.ts";
import { assert, before, describe, it } from "../support/bdd.ts";
import { assertError, bodyOf, form, type Json, Lab, request } from "../support/client.ts";
import { startServer } from "../support/server.ts";
import { ownServer } from "../support/shared_server.ts";
import { needs } from "../support/tools.ts";
import { zip } from "../toolchain/samples.ts";

const SLOTS = fileURLToPath(new URL("../../examples/slots", import.meta.url));
const VERDICT = /"rule"|missed_merge|must /;
const MISSED_MERGE = [
  { op: "alloc", size: 1 },
  { op: "alloc", size: 1 },
  { op: "free", step: 0 },
  { op: "free", step: 1 },
];
/** Gives out pages that stay on the free list. */
const BAD_PAGE_ALLOC = ["kern/pmap.c", /LIST_REMOVE\([^;]*;/, ""];

describe("an exam's secrets", needs("git", "gcc"), () => {
  const server = ownServer({ env: ENV, args: ["--exercises", SLOTS] });
  const admin = Member.admin(server);
  let ann: Member, ta: Member;
  const holdBack = async (exercise: string) => {
    await admin.assign("exam", { exercise, feedback: "none", dueAt: inSeconds(3600) });
    return {
      async [Symbol.asyncDispose]() {
        await admin.send("DELETE", "admin/assignments/exam");
      },
    };
  };
  const as = ({ token }: Member) => ({ authorization: `Bearer ${token}` });
  const treeForm = (...edits: (string | RegExp)[][]) =>
    form({ source: zip(sourcesOf(treeWith(...edits))) }, "mos.zip");
  const open = async (exercise: string, body?: FormData, who = ann) =>
    new Lab(server, bodyOf(await who.send("POST", `sessions?exercise=${exercise}`, body)).id);

  /** The answer of every route that reads a session, and an event. */
  async function allThatIsShown(lab: Lab): Promise<string> {
    const { paths } = bodyOf(await request("GET", `${server.url}/api/openapi.json`));
    const reads = Object.keys(paths).filter((path) => paths[path].get)
      .flatMap((path) => /^\/api\/sessions\/\{id\}([^{]*)$/.exec(path)?.[1] ?? [])
      .filter((path) => !["/source", "/files", "/kernel"].includes(path));
    const answers = await Promise.all(reads.map((path) => lab.send("GET", path)));
    await using events = await lab.socket("/events");
    const event = await events.untilMessage(() => true);
    return JSON.stringify([answers.filter(({ status }) => status < 300), event]);
  }

  before(async () => [ann, ta] = await admin.enrol("ann", "ta,Tao,,ta"));

  it("gives no verdict by any way, in a session that is older than the exam", async () => {
    const source = sourceOf(COMMON_MISTAKES["looking for the buddy only above"]);
    const lab = await Lab.create(server, { source }, "?stopAt=start");
    const steps = MISSED_MERGE;
    const stored = () => lab.post("/batch", { steps }, { "idempotency-key": "early" });
    const { results } = await stored();
    assert.match(JSON.stringify(results), /missed_merge/);
    await using early = await lab.socket("/events");
    await early.untilMessage((it) => VERDICT.test(JSON.stringify(it)));
    {
      await using _exam = await holdBack("buddy");
      const done = results.map(({ violations: _, ...values }: Json) => values);
      assert.deepEqual((await stored()).results, done);
      const viewer = new Lab(server, (await lab.get()).viewId);
      const copy = new Lab(server, (await viewer.post("/copy", { stopAt: "start" })).id);
      assert.deepEqual((await copy.post("/batch", { steps })).results, done);
      const [first, second] = [await lab.alloc(1), await lab.alloc(1)];
      await lab.post("/free", { address: first });
      assert.doesNotMatch(JSON.stringify(await lab.post("/free", { address: second })), VERDICT);
      const event = await early.untilMessage((it) => it.timeline.length === 8);
      assert.doesNotMatch(JSON.stringify(event), VERDICT);
      assert.equal(event.calls.at(-1).address, second);
      for (const it of [lab, viewer, copy]) assert.doesNotMatch(await allThatIsShown(it), VERDICT);
      assertError(await lab.send("POST", "/debug", { action: "failing-call" }), 403, "held_back");
      assert.equal((await lab.get("/check")).checked, false);
      assertError(await lab.send("POST", "/races", {}), 403, "held_back");
      assert.match(JSON.stringify(await lab.send("GET", "/view", undefined, as(ta))), VERDICT);
    }
    assert.match(await allThatIsShown(lab), /missed_merge/);
  });

  it("holds on a node that does not own the course", async () => {
    const args = ["--exercises", SLOTS, "--course-at", server.url];
    await using node = await startServer({ env: ENV, args });
    const lab = await Lab.create(node, { source: WRONG }, "?stopAt=start");
    await admin.assign("slow", { cooldownSeconds: 3600 });
    const { error } = (await request("POST", `${node.url}/api/grade`, RIGHT)).body;
    await admin.send("DELETE", "admin/assignments/slow");
    assert.match(error.messages.zh, /冷却时间/);
    assertError(await request("GET", `${node.url}/api/exercises/slots`), 403, "not_open");
    assert.equal((await lab.send("POST", "/alloc", { size: 1 })).status, 422);
    await using _exam = await holdBack("buddy");
    assertError(await lab.send("POST", "/alloc", { size: 1 }), 409, "E_NO_MEM");
    assert.doesNotMatch(await allThatIsShown(lab), VERDICT);
  });

  it("shows a wrong refusal as a refusal, and a crash as a crash", async () => {
    await using _exam = await holdBack("buddy");
    const crashing = WRONG.replace("return -E_NO_MEM", "return *(int *)0");
    const [refuses, crashes, right] = await Promise.all(
      [WRONG, crashing, RIGHT].map((source) => Lab.create(server, { source }, "?stopAt=start")),
    );
    const { results } = await right.post("/batch", {
      steps: Array(4097).fill({ op: "alloc", size: 8192 }),
    });
    const [refused, full] = await Promise.all(
      [refuses, right].map((lab) => lab.send("POST", "/alloc", { size: 8192 })),
    );
    assertError(full, 409, "E_NO_MEM");
    assert.deepEqual([refused.status, refused.body], [full.status, full.body]);
    const batch = await refuses.post("/batch", { steps: [{ op: "alloc", size: 8192 }] });
    assert.deepEqual(batch.results, [results.at(-1)]);
    const crashed = await crashes.send("POST", "/alloc", { size: 1 });
    assertError(crashed, 422, "fault", /null pointer/);
    assert.doesNotMatch(JSON.stringify(crashed.body), VERDICT);
  });

  it("answers a lab's step alike for a right tree and a wrong one", async () => {
    const labs = [await open("lab2", treeForm()), await open("lab2", treeForm(BAD_PAGE_ALLOC))];
    const answers = () =>
      Promise.all(labs.map(async (lab) => {
        await lab.post("/reset");
        const { status, body } = await lab.send("POST", "/page_alloc", {});
        const batch = await lab.post("/batch", { steps: Array(20).fill({ op: "page_alloc" }) });
        return { status, body, batch, calls: (await lab.get("/timeline?limit=8")).calls };
      }));
    assert.deepEqual((await answers()).map(({ status }) => status), [200, 422]);
    await using _exam = await holdBack("lab2");
    const [right, wrong] = await answers();
    assert.deepEqual(wrong, right);
    assert.doesNotMatch(await allThatIsShown(labs[1]), VERDICT);
    const goBack = { action: "reverse-finish", steps: [{ op: "page_alloc" }] };
    assertError(await labs[1].send("POST", "/debug", goBack), 403, "held_back");
  });

  it("names no mistake of a held-back lab when the tree is graded as a later one", async () => {
    await admin.assign("next", { exercise: "lab3" });
    const tree = () => treeForm(BAD_PAGE_ALLOC);
    const lab = await open("lab3", tree());
    const report = bodyOf(await ann.send("POST", `grade?session=${lab.id}`));
    const { steps } = report.points.find((it: Json) =>
      it.failure?.function === "page_alloc"
    ).failure;
    const handedIn = bodyOf(await ann.send("POST", "assignments/next/submissions?wait=60", tree()));
    const ways = async () => [
      await lab.get("/report"),
      await ann.get(`submissions/${handedIn.id}`),
      await lab.post("/batch", { steps }),
      await lab.get("/timeline"),
      await lab.get("/view"),
    ];
    for (const shown of await ways()) assert.match(JSON.stringify(shown), /page_alloc/);
    await using _exam = await holdBack("lab2");
    for (const shown of await ways()) {
      assert.doesNotMatch(JSON.stringify(shown), /page_alloc|"file":"kern\/pmap|lab 2/);
      assert.match(JSON.stringify(shown), /held_back/);
    }
    assert.equal((await lab.get("/report")).score, report.score);
    const toCulprit = { action: "failing-call", function: "page_alloc", steps };
    assertError(await lab.send("POST", "/debug", toCulprit), 403, "held_back");
  });

  it("keeps a session in its room, also from a student of another group or sitting", async () => {
    const others = await admin.enrol("bo,Bo,later,", "cy,Cy,other,");
    const { viewId } = await (await open("page-filter", undefined, ta)).get();
    await admin.assign("room", {
      exercise: "page-filter",
      networks: ["10.1.0.0/16"],
      groups: ["first", "later"],
      sittings: [{ group: "later", opensAt: inSeconds(3600), dueAt: null }],
    });
    for (const who of others) {
      assertError(await who.send("GET", `sessions/${viewId}`), 403, "outside_room");
    }
    await admin.send("DELETE", "admin/assignments/room");
  });

  it("hides the disk of our own lab 5, whose programs hold its solution", async () => {
    const lab = await open("lab5");
    await using _ = await holdBack("lab5");
    assertError(await lab.send("GET", "/disks/0"), 403, "solution_hidden");
  });

  it("keeps a course's own exercise to the staff until an assignment of it opens", async () => {
    const lab = await open("slots", undefined, ta);
    const { viewId } = await lab.get();
    const ways = (who: Member) =>
      Promise.all([
        who.send("GET", "exercises"),
        who.send("GET", "openapi.json"),
        who.send("GET", "exercises/nothing"),
        who.send("POST", "sessions?exercise=nothing"),
        who.send("POST", "grade?exercise=nothing", RIGHT),
        who.send("GET", "exercises/slots"),
        who.send("GET", "exercises/slots/headers"),
        who.send("POST", "sessions?exercise=slots"),
        who.send("POST", "grade?exercise=slots", RIGHT),
        who.send("POST", `sessions/${viewId}/copy`),
        who.send("PUT", `sessions/${lab.id}/kernel`),
      ]);
    const assertClosed = async () => {
      for (const who of [ann, new Member(server, "", "")]) {
        const answers = await ways(who);
        assert.doesNotMatch(JSON.stringify(answers), /slot/);
        for (const answer of answers.slice(5)) assertError(answer, 403, "not_open");
      }
    };
    const assertOpen = async (who: Member) => {
      for (const { body } of await ways(who)) assert.match(JSON.stringify(body), /slot/);
    };
    await assertClosed();
    await admin.assign("own", { exercise: "slots", opensAt: inSeconds(3600) });
    await assertClosed();
    await assertOpen(ta);
    await admin.assign("own", { exercise: "slots" });
    await assertOpen(ann);
  });
});
