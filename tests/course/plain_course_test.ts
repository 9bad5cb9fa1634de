// A course without merges, marks or rooms, from its roster to its export.
// Each test goes on from the one before.
import { assert, before, describe, it } from "../support/bdd.ts";
import { assertError, bodyOf, form, type Json, request } from "../support/client.ts";
import { needs } from "../support/tools.ts";
import { clockedServer } from "./clocked_server.ts";
import { BROKEN, type Clone, Member, RIGHT, WRONG } from "./support.ts";

describe("a plain course", needs("git", "gcc"), () => {
  const server = clockedServer();
  const { inSeconds } = server;
  const admin = Member.admin(server);
  let ann: Member, bo: Member, cy: Member, ta: Member, work: Clone, staff: Clone;
  const exam = { basedOn: "lab2", counts: "last" };

  before(async () => {
    assert.equal(bodyOf(await request("GET", `${server.url}/api/info`)).course, false);
    [ann, bo, cy, ta] = await admin.enrol("007,Ann,G1,", "s2,薄,G1,", "s3,Cy,G2,", "t1,Tao,,ta");
    staff = await admin.clone();
  });

  it("enrols again without new tokens, and drops nobody", async () => {
    const again = await admin.put("admin/roster", "id,name\n007,Anne\ns4,Di");
    assert.deepEqual(again.students.map(({ token }: Json) => typeof token), [
      "undefined",
      "string",
    ]);
    assert.deepEqual(again.notInFile, ["s2", "s3", "t1"]);
    const { name, group, repository } = await ann.get("me");
    assert.deepEqual([name, group, repository], ["Anne", "G1", `${server.url}/git/007.git`]);
    assertError(
      await admin.send("PUT", "admin/roster", "id,name\ns9,A\nS9,B"),
      400,
      "bad_roster",
      /3/,
    );
    assert.equal((await admin.send("DELETE", "admin/roster/s4")).status, 204);
    const ids = (await ta.get("admin/roster")).students.map(({ id }: Json) => id);
    assert.deepEqual(ids, ["007", "s2", "s3", "t1"]);
  });

  it("gives the starter as homework, and answers a push with its report", async () => {
    await staff.commit({ "buddy.c": WRONG, "README": "homework\n" });
    await staff.push("lab2");
    assert.equal((await admin.assign("lab2")).branches, 4);
    work = await ann.clone();
    assert.equal(await work.git("branch", "--show-current"), "lab2");
    assert.deepEqual((await ann.get("submissions")).submissions, []);

    await work.commit({ "buddy.c": RIGHT, "notes": "mine\n" });
    const said = await work.push("lab2");
    assert.match(
      said,
      /remote: Place 1 in the queue[^]*remote: Score: 100\/100[^]*course#submission=1/,
    );
    await work.commit({ "buddy.c": BROKEN });
    assert.match(await work.push("lab2"), /Score: 0\/100[^]*does not compile[^]*buddy\.c:4/);
    assert.equal((await admin.gradeOf(ann, "lab2")).score, 100);
  });

  it("opens the exam on time, from each student's own homework", async () => {
    await staff.git("checkout", "--orphan", "exam");
    await staff.git("rm", "-rf", ".");
    await staff.commit({ "README": "exam\n", "tests/sample 一.txt": "sample\n" });
    await staff.push("lab2-extra");
    await admin.assign("lab2-extra", { ...exam, opensAt: inSeconds(1) });
    assert.doesNotMatch(await work.git("ls-remote"), /lab2-extra/);
    server.pass(1);

    await work.git("fetch");
    await work.git("checkout", "lab2-extra");
    const files = ["buddy.c", "notes", "README", "tests/sample 一.txt"].map((it) => work.read(it));
    assert.deepEqual(files, [BROKEN, "mine\n", "exam\n", "sample\n"]);
    await work.git("merge-base", "--is-ancestor", "lab2", "HEAD");
    await work.git("fsck", "--strict");
    assert.equal((await bo.get("assignments/lab2-extra/files")).files["buddy.c"], WRONG);
  });

  it("explains a wrong push, and counts the last", async () => {
    const right = await work.commit({ "buddy.c": RIGHT });
    await work.push("lab2-extra");
    const wrong = await work.commit({ "buddy.c": WRONG });
    assert.match(
      await work.push("lab2-extra"),
      /First failure[^]*\[\w+\][^]*Steps:[^]*1\. buddy_alloc/,
    );
    assert.equal((await admin.gradeOf(ann, "lab2-extra")).commit, wrong);
    await work.git("reset", "--hard", right);
    await work.push("lab2-extra", "--force");
    const { score, commit } = await admin.gradeOf(ann, "lab2-extra");
    assert.deepEqual([score, commit], [100, right]);
  });

  it("keeps a submission after a forced push and a deleted branch", async () => {
    await work.git("push", "origin", ":lab2-extra");
    assert.doesNotMatch(await work.git("ls-remote"), /lab2-extra/);
    const [, lost] = (await ann.get("submissions")).submissions;
    assert.equal((await ann.get(`submissions/${lost.id}/files`)).files["buddy.c"], WRONG);
    await (await ta.clone(ann.id)).git("fetch", "origin", lost.commit);
  });

  it("stores a push to another branch, and says that it does not count", async () => {
    assert.match(await work.push("lab2-extr"), /does not count[^]*Hand in on lab2 or lab2-extra/);
    assert.match(await work.git("ls-remote"), /refs\/heads\/lab2-extr$/m);
  });

  it("goes by its own clock for lateness, and counts a late push once it is extended", async () => {
    await admin.assign("lab2-extra", { ...exam, dueAt: inSeconds(0) });
    server.pass(0.081);
    const late = await bo.clone();
    await late.git("checkout", "lab2-extra");
    await late.commit({ "buddy.c": RIGHT });
    await late.git("commit", "--amend", "--no-edit", "--date=2001-01-01T00:00:00Z");
    assert.match(
      await late.push("lab2-extra"),
      /does not count\. It is late[^]*100\/100 \(does not/,
    );
    assert.equal((await admin.gradeOf(bo, "lab2-extra")).score, null);

    await ta.put("admin/assignments/lab2-extra/extensions/s2", { dueAt: inSeconds(3600) });
    assert.equal((await admin.gradeOf(bo, "lab2-extra")).score, 100);
    assert.equal((await bo.get("me")).assignments[1].extended, true);
    assert.equal((await cy.handIn("lab2-extra", RIGHT)).why.code, "late");
    await admin.put("admin/assignments/lab2-extra/extensions", {
      group: "G2",
      dueAt: inSeconds(60),
    });
    assert.equal((await admin.gradeOf(cy, "lab2-extra")).score, 100);
    await ta.send("DELETE", "admin/assignments/lab2-extra/extensions/s3");
  });

  it("makes a commit of a hand-in without git, once for each key", async () => {
    const path = "assignments/lab2/submissions?wait=60";
    const { commit: base } = await cy.get("assignments/lab2/files");
    const body = { files: { 'a "b".h': "", README: null }, message: "Tidy", base };
    const send = () => cy.send("POST", path, body, { "idempotency-key": "key" });
    const first = bodyOf(await send());
    const second = bodyOf(await send());
    assert.deepEqual([second.id, first.report.graded.files], [first.id, ["buddy.c"]]);
    assertError(await cy.send("POST", path, body), 409, "branch_moved");
    assertError(await cy.send("POST", path, { files: { "../x": "" } }), 400, "bad_path");
    assertError(await cy.send("POST", path, {}), 400, "bad_parameter", /files/);
    const kernel = Deno.readFileSync(new URL("../../kernel/mos.elf", import.meta.url));
    assertError(await cy.send("POST", path, form({ kernel })), 400, "only_source");
    assertError(await cy.send("POST", path, form({ source: kernel })), 400, "only_source");
    // The upload is graded, not the buddy.c that the branch has too.
    assert.equal(bodyOf(await cy.send("POST", path, form({ source: RIGHT }))).score, 100);

    const clone = await cy.clone();
    assert.equal(await clone.git("log", "--format=%s"), "Hand in lab2\nTidy\nOpen lab2");
    await clone.git("fsck", "--strict");
    await clone.git("rm", "-r", ".");
    await clone.commit({ mos: kernel });
    assert.match(await clone.push("lab2"), /does not count/);
  });

  it("regrades, and keeps the earlier reports", async () => {
    const before = await admin.get("admin/gradebook");
    const { queued } = bodyOf(await admin.send("POST", "admin/assignments/lab2-extra/regrade"));
    await admin.untilGraded();
    const { submissions } = await admin.get("submissions?assignment=lab2-extra");
    assert.deepEqual([queued, submissions.length], [5, 5]);
    for (const { id } of submissions) {
      const { report, earlierReports } = await ta.get(`submissions/${id}`);
      assert.deepEqual(earlierReports.map((it: Json) => it.report), [report]);
    }
    assert.deepEqual(await admin.get("admin/gradebook"), before);
  });

  it("exports what it shows, in a form that imports again", async () => {
    const csv = await admin.get("admin/gradebook?format=csv");
    assert.equal(
      csv,
      "id,name,group,lab2,lab2-extra\n007,Anne,G1,100,100\ns2,薄,G1,,100\ns3,Cy,G2,100,\n",
    );
    const { grades } = await admin.get("admin/gradebook?format=json");
    assert.deepEqual(grades.map(({ score }: Json) => score), [100, 100, null, 100, 100, null]);
    assert.deepEqual((await bo.get("me")).assignments.map(({ score }: Json) => score), [null, 100]);
    const roster = await admin.get("admin/roster");
    await admin.put("admin/roster", await admin.get("admin/roster?format=csv"));
    assert.deepEqual(await admin.get("admin/roster"), roster);
  });

  it("counts the students who made each mistake", async () => {
    const { students, mistakes } = await ta.get("admin/assignments/lab2/mistakes");
    assert.equal(students, 2);
    assert.equal(mistakes.find(({ rule }: Json) => rule === "compile_error").students, 1);
    assert.equal(mistakes.find((it: Json) => it.function === "buddy_alloc").students, 1);
  });

  it("refuses settings that it would misread", async () => {
    const refuses = async (name: string, settings: object, code: string, says: RegExp) => {
      const body = { exercise: "buddy", ...settings };
      assertError(await admin.send("PUT", `admin/assignments/${name}`, body), 400, code, says);
    };
    await refuses("x", { dueAt: "2025-04-02T21:00:00" }, "bad_parameter", /offset/);
    await refuses("x", { dueAt: "2025-02-30T21:00:00Z" }, "bad_parameter", /dueAt/);
    await refuses("x", { due: inSeconds(1) }, "bad_parameter", /"due" is unknown/);
    await refuses("x", { opensAt: inSeconds(9), dueAt: inSeconds(1) }, "bad_assignment", /after/);
    await refuses("x", { exercise: "none" }, "no_exercise", /buddy/);
    await refuses("x", { basedOn: "../s2.git/refs/heads/lab2" }, "bad_assignment", /based on/);
    await refuses("a..b", {}, "bad_assignment", /branch/);
    const idle = await admin.put("admin/assignments/lab2/extensions/s2", { dueAt: inSeconds(1) });
    assert.match(idle.warnings.join(), /s2 ends before the deadline/);
    assertError(await admin.send("DELETE", "admin/assignments/lab2"), 409, "assignment_in_use");
  });
});
