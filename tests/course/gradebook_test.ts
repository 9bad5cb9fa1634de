// Which submission counts, and for how much.
import { fileURLToPath } from "node:url";
import { assert, describe, it } from "../support/bdd.ts";
import { assertError, form, type Json } from "../support/client.ts";
import { scratchFolder } from "../support/guest.ts";
import { startServer } from "../support/server.ts";
import { needs } from "../support/tools.ts";
import { clockedServer, DAY, HOUR } from "./clocked_server.ts";
import { BROKEN, ENV, Member, RIGHT } from "./support.ts";

describe("a grade", needs("git", "gcc"), () => {
  const server = clockedServer();
  const { inSeconds } = server;
  const admin = Member.admin(server);

  it("stays when a group's extension is shorter than the student's own", async () => {
    const [ann] = await admin.enrol("ann,Ann,A,", "al,Al,A,");
    await admin.assign("short", { dueAt: inSeconds(HOUR) });
    const [longer, shorter] = [inSeconds(3 * DAY), inSeconds(DAY)];
    await admin.put("admin/assignments/short/extensions/ann", { dueAt: longer });
    server.pass(2 * DAY);
    await ann.handIn("short", RIGHT);
    const { extensions, warnings } = await admin.put("admin/assignments/short/extensions", {
      group: "A",
      dueAt: shorter,
    });
    assert.equal((await admin.gradeOf(ann, "short")).score, 100);
    assert.deepEqual(extensions.map(({ dueAt }: Json) => dueAt), [shorter, longer]);
    assert.match(warnings.join(), /longer extension, and keep it: ann/);
  });

  it("stays when its student moves to a group whose sitting ended earlier", async () => {
    const [may] = await admin.enrol("may,May,makeup,", "mo,Mo,makeup,");
    const dueAt = inSeconds(DAY);
    const sittings = [{ group: "makeup", opensAt: null, dueAt }];
    await admin.assign("resat", { dueAt: inSeconds(HOUR), groups: ["A", "makeup"], sittings });
    server.pass(2 * HOUR);
    await may.handIn("resat", RIGHT);
    await admin.enrol("may,May,A,", "mo,Mo,A,");
    assert.equal((await admin.gradeOf(may, "resat")).score, 100);
    const { log } = await admin.get("admin/log?assignment=resat");
    const extensions = log.filter(({ action }: Json) => action === "extension");
    assert.deepEqual(extensions.map((it: Json) => [it.student, it.to]), [["may", { dueAt }]]);
  });

  it("is not dropped in silence when a student with a mark leaves the assignment's groups", async () => {
    const settings = { exercise: null, groups: ["oral"] };
    await admin.enrol("oz,Oz,oral,");
    await admin.assign("oral", settings);
    await admin.put("admin/assignments/oral/marks/oz", { score: 90, reason: "Spoken" });
    await admin.enrol("oz,Oz,A,");
    assert.match((await admin.assign("oral", settings)).warnings.join(), /does not count: oz/);
  });

  it("is the last submission's, though the clock stepped back before it", async () => {
    const [bo] = await admin.enrol("bo");
    await admin.assign("last", { counts: "last" });
    await bo.handIn("last", BROKEN);
    server.pass(-HOUR);
    await bo.handIn("last", RIGHT);
    assert.equal((await admin.gradeOf(bo, "last")).score, 100);
  });

  it("is the best after its penalty, which runs from the student's own deadline", async () => {
    const [cy, di, ed] = await admin.enrol("cy", "di", "ed");
    const latePenalty = { percentPerDay: 12.5, maxDays: 2 };
    await admin.assign("late", { dueAt: inSeconds(HOUR), latePenalty });
    await admin.put("admin/assignments/late/extensions/di", { dueAt: inSeconds(HOUR + DAY) });
    server.pass(HOUR + DAY);
    await cy.handIn("late", RIGHT);
    server.pass(DAY);
    for (const student of [cy, di]) await student.handIn("late", RIGHT);
    server.pass(0.001);
    await ed.handIn("late", RIGHT);
    const grades = await Promise.all([cy, di, ed].map((it) => admin.gradeOf(it, "late")));
    assert.deepEqual(grades.map(({ status, score }) => [status, score]), [
      ["penalised", 87.5],
      ["penalised", 87.5],
      ["not_counted", null],
    ]);
    assert.equal(grades[2].why.times.closedAt, inSeconds(-0.001));
  });

  it("is held back with its mark and the total, until the student's deadline", async () => {
    const [fay] = await admin.enrol("fay");
    await admin.assign("quiet", { exercise: null, feedback: "none", dueAt: inSeconds(HOUR) });
    await admin.put("admin/assignments/quiet/marks/fay", { score: 40, reason: "Half done" });
    assert.doesNotMatch(JSON.stringify(await fay.get("me")), /Half done|"total":\d/);
    assertError(await admin.send("DELETE", "admin/assignments/quiet"), 409, "assignment_in_use");
    server.pass(2 * HOUR);
    assert.equal((await fay.get("me")).total, 10);
  });

  it("takes no address from a header when no proxy is named", async () => {
    const [gil] = await admin.enrol("gil");
    gil.headers = { "x-forwarded-for": "10.1.2.3" };
    await admin.assign("room", { networks: ["10.1.0.0/16", "2001:db8::/32"] });
    assertError(await gil.send("GET", "assignments/room/files"), 403, "outside_room");
    await admin.assign("room", { networks: ["127.0.0.1"] });
    assert.deepEqual(await gil.files("room"), {});
  });

  it("has settings that are refused whole when one cannot be meant", async () => {
    const sitting = { group: "A", opensAt: inSeconds(1), dueAt: inSeconds(2) };
    const cases: [object, RegExp][] = [
      [{ networks: ["10.1.0.0/33"] }, /not a network/],
      [{ networks: [] }, /networks/],
      [{ groups: [] }, /groups/],
      [{ weight: -1 }, /weight/],
      [{ latePenalty: { percentPerDay: 10 } }, /maxDays/],
      [{ sittings: [sitting, sitting] }, /two sittings/],
      [{ sittings: [{ ...sitting, dueAt: inSeconds(0) }] }, /after its opening/],
      [{ sittings: [sitting], groups: ["B"] }, /not among its groups/],
      [{ exercise: null, cooldownSeconds: 5 }, /no cool-down/],
    ];
    const before = await admin.get("admin/term");
    for (const [settings, cause] of cases) {
      const good = { name: "good", exercise: "buddy" };
      const assignments = [good, { ...good, name: "bad", ...settings }];
      const { status, body } = await admin.send("PUT", "admin/term", { assignments });
      assert.equal(status, 400);
      assert.match(body.error.message, cause);
    }
    assert.deepEqual(await admin.get("admin/term"), before);
    assert.match((await admin.assign("typo", { groups: ["a"] })).warnings[0], /in the group "a"/);
  });

  it("is pending after a restart without --exercises, which gets a warning", async () => {
    const data = scratchFolder();
    const folder = fileURLToPath(new URL("../../examples/slots", import.meta.url));
    const source = Deno.readTextFileSync(`${folder}/solution.c`);
    const withExercise = { data, env: ENV, args: ["--exercises", folder] };
    const server = await startServer(withExercise);
    const admin = Member.admin(server);
    try {
      const [ann, bo] = await admin.enrol("ann", "bo");
      await admin.assign("own", { exercise: "slots" });
      await server.stop();
      Object.assign(server, await startServer({ data, env: ENV }));
      await ann.post("assignments/own/submissions", { files: { "slots.c": source } });
      await bo.post("assignments/own/submissions", form({ source }));
      assert.match(server.log(), /slots of own is not loaded/);
      assert.match((await admin.assign("own", { exercise: "slots" })).warnings[0], /--exercises/);
      assert.equal((await admin.gradeOf(ann, "own")).pending, true);
      await server.stop();
      Object.assign(server, await startServer(withExercise));
      await admin.untilGraded();
      const { totals } = await admin.get("admin/gradebook");
      assert.deepEqual(totals.map(({ total }: Json) => total), [100, 100]);
    } finally {
      await server.kill();
    }
  });
});
