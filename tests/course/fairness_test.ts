import { join } from "node:path";
import { assert, before, describe, it } from "../support/bdd.ts";
import { assertError, bodyOf, form, type Json, Lab, request } from "../support/client.ts";
import { ownServer } from "../support/shared_server.ts";
import { needs } from "../support/tools.ts";
import { CHECKOUT, zip } from "../toolchain/samples.ts";
import { Clone, ENV, inSeconds, Member, RIGHT, WRONG } from "./support.ts";

describe("an exam", needs("git", "gcc"), () => {
  const server = ownServer({ env: { ...ENV, MOSLAB_CLASS_TOKEN: "class" } });
  const admin = Member.admin(server);
  const anybody = new Member(server, "", "class");
  let ann: Member, bo: Member, ta: Member;
  const close = (name: string) => admin.assign(name, { feedback: "none", dueAt: inSeconds(0) });
  const grade = (who: Member, query = "", headers = {}) =>
    who.send("POST", `grade${query}`, form({ source: WRONG }), headers);

  before(async () => [ann, bo, ta] = await admin.enrol("ann", "bo", "ta,Tao,,ta"));

  it("shows nothing of a starter before it opens, nor ever its history", async () => {
    const staff = await admin.clone();
    const solved = await staff.commit({ "buddy.c": RIGHT });
    const starter = await staff.commit({ "buddy.c": WRONG });
    const blob = await staff.git("rev-parse", "HEAD:buddy.c");
    await staff.push("secret");
    await admin.assign("secret", { opensAt: inSeconds(3600) });

    const clone = await ann.clone();
    assert.equal(await clone.git("ls-remote", "origin"), "");
    assert.equal((await clone.tryGit("fetch", "origin", blob)).success, false);
    assert.match(
      (await clone.tryGit("ls-remote", ann.remote("course"))).text,
      /not your repository/,
    );
    assert.deepEqual((await ann.get("me")).assignments, []);
    assertError(await ann.send("GET", "assignments/secret/files"), 404, "no_assignment");
    assertError(
      await ann.send("POST", "assignments/secret/submissions", RIGHT),
      404,
      "no_assignment",
    );

    await admin.assign("secret");
    await clone.git("fetch", "origin", "secret");
    assert.equal(await clone.git("rev-parse", "FETCH_HEAD:buddy.c"), blob);
    for (const id of [solved, starter]) {
      assert.equal((await clone.tryGit("fetch", "origin", id)).success, false);
    }
    await close("secret");
  });

  it("gives nobody another's work", async () => {
    await admin.assign("own");
    const { id, commit } = await bo.handIn("own", RIGHT);
    for (const path of [`submissions/${id}`, `submissions/${id}/files`]) {
      assertError(await ann.send("GET", path), 404, "no_submission");
      assert.equal((await ta.get(path)).commit, commit);
    }
    assert.deepEqual((await ann.get("submissions?student=bo")).submissions, []);
    const clone = await ann.clone();
    assert.equal((await clone.tryGit("fetch", "origin", commit)).success, false);
    assert.match((await clone.tryGit("ls-remote", ann.remote("bo"))).text, /not your repository/);
    const borrowed = new Member(server, "bo", ann.token);
    assert.match(
      (await clone.tryGit("ls-remote", borrowed.remote())).text,
      /Authentication failed/,
    );
    assert.match((await (await ta.clone("bo")).tryGit("push", "origin", "HEAD:x")).text, /403/);
    await close("own");
  });

  it("keeps each role to its routes, and an old token out", async () => {
    for (const path of ["roster", "gradebook", "assignments", "queue"]) {
      assertError(await ann.send("GET", `admin/${path}`), 403, "staff_only");
      assertError(await anybody.send("GET", `admin/${path}`), 401, "bad_token");
    }
    assertError(
      await ann.send("PUT", "admin/assignments/own/extensions/ann", {}),
      403,
      "staff_only",
    );
    assertError(await ta.send("POST", "admin/roster/ta/token"), 403, "admin_only");
    assertError(await ann.send("POST", "admin/roster/bo/token"), 403, "staff_only");
    assertError(await request("GET", `${server.url}/api/me`), 401, "no_token");

    const old = new Member(server, "ann", ann.token);
    ann.token = bodyOf(await admin.send("POST", "admin/roster/ann/token")).token;
    assertError(await old.send("GET", "me"), 401, "bad_token");
    assertError(await old.send("POST", "sessions"), 401, "bad_token");
    assert.equal((await new Clone().tryGit("ls-remote", old.remote())).success, false);
    assert.equal((await ann.send("POST", "sessions")).status, 201);
    for (const file of ["moslab.sqlite", "moslab.sqlite-wal"]) {
      assert.ok(
        !new TextDecoder().decode(Deno.readFileSync(join(server.data, file))).includes(ann.token),
      );
    }
  });

  for (const feedback of ["score", "none"]) {
    it(`holds every way to a report to the feedback "${feedback}", until the deadline`, async () => {
      const name = `only-${feedback}`;
      await admin.assign(name, { feedback, dueAt: inSeconds(3600) });
      const clone = await ann.clone();
      await clone.commit({ "buddy.c": WRONG });
      const said = await clone.push(name);
      assert.doesNotMatch(said, /failure|buddy_alloc/);
      assert.equal(/\d+\/100/.test(said), feedback === "score");

      const session = bodyOf(await ann.send("POST", "sessions")).id;
      const [{ id, score }] = (await ann.get("submissions")).submissions;
      const listed = async () => (await anybody.get(`sessions/${session}/reports`)).reports[0];
      const ways = async () => [
        (await ann.get(`submissions/${id}`)).report,
        bodyOf(await grade(ann, `?session=${session}`, { "idempotency-key": name })),
        bodyOf(await grade(anybody)),
        await anybody.get(`sessions/${session}/report`),
        (await anybody.get(`sessions/${session}/reports/${(await listed()).id}`)).report,
        // The closed assignment of the same exercise.
        (await ann.handIn("own", WRONG)).report,
      ];
      for (const report of [...await ways(), ...await ways()]) {
        assert.doesNotMatch(JSON.stringify(report), /"rule"|"passed"/);
        assert.equal("score" in report, feedback === "score");
      }
      assert.equal("score" in await listed(), feedback === "score");
      const own = (await ann.get("me")).assignments.at(-1);
      assert.deepEqual(
        [score, own.score, own.commit].map((it) => it !== null),
        Array(3).fill(feedback === "score"),
      );
      assert.match(JSON.stringify(bodyOf(await grade(ta))), /"rule"/);

      await close(name);
      await admin.put(`admin/assignments/${name}/extensions/bo`, { dueAt: inSeconds(3600) });
      assert.match(JSON.stringify(await ann.get(`submissions/${id}`)), /"rule"/);
      for (const who of [bo, anybody]) {
        assert.doesNotMatch(JSON.stringify(bodyOf(await grade(who))), /"rule"/);
      }
      await admin.send("DELETE", `admin/assignments/${name}/extensions/bo`);
      for (const report of await ways()) assert.match(JSON.stringify(report), /"rule"/);
    });
  }

  it("holds every way to a report to one cool-down", async () => {
    await admin.assign("slow", { cooldownSeconds: 3600, opensAt: inSeconds(0) });
    const both = await Promise.all([ann.handIn("slow", WRONG), ann.handIn("slow", WRONG)]);
    assert.deepEqual(both.map(({ counts }) => counts).sort(), [false, true]);
    const clone = await ann.clone();
    await clone.git("checkout", "slow");
    await clone.commit({ "buddy.c": RIGHT });
    const said = await clone.push("slow");
    assert.match(said, /does not count[^]*cool-down/);
    await admin.untilGraded();
    const [newest] = (await ann.get("submissions")).submissions;
    assert.doesNotMatch(
      said + JSON.stringify(await ann.get(`submissions/${newest.id}`)),
      /100\/100|"score":100/,
    );
    assert.ok((await admin.gradeOf(ann, "slow")).score < 100);
    assertError(await grade(ann), 429, "cooldown");
    assertError(await grade(anybody), 403, "sign_in");

    assert.equal((await bo.send("POST", "grade", form({ source: "%PDF-" }))).status, 400);
    assert.equal((await grade(bo)).status, 200);
    assertError(await grade(bo), 429, "cooldown");
    assert.equal((await bo.handIn("slow", RIGHT)).why.code, "cooldown");
    await admin.assign("slow", { cooldownSeconds: 0.001 });
    assert.equal((await bo.handIn("slow", RIGHT)).score, 100);
    await close("slow");
  });

  it("hides our own solution for as long as anybody can hand it in", async () => {
    const ours = new Lab(server, bodyOf(await ann.send("POST", "sessions")).id);
    const theirs = new Lab(
      server,
      bodyOf(await ann.send("POST", "sessions", form({ source: RIGHT }))).id,
    );
    const paths = ["/kernel", "/disassembly?address=buddy_alloc", "/memory?address=0x80020000"];
    const statuses = (lab: Lab, headers = {}) =>
      Promise.all(
        paths.map(async (path) => (await lab.send("GET", path, undefined, headers)).status),
      );

    await admin.assign("last", { opensAt: inSeconds(3600) });
    assert.deepEqual(await statuses(ours), [403, 403, 403]);
    await close("last");
    await admin.put("admin/assignments/last/extensions/bo", { dueAt: inSeconds(3600) });
    assert.deepEqual(await statuses(ours, { authorization: `Bearer ${ann.token}` }), [
      403,
      403,
      403,
    ]);
    const gdb = await ours.socket("/gdb");
    gdb.raw.send("$m80020000,40#00");
    assert.deepEqual([(await gdb.closed).code, gdb.bytes], [4403, 0]);
    assertError(await ours.send("POST", "/debug", { action: "step" }), 403, "solution_hidden");
    const fork = new Lab(server, bodyOf(await ann.send("POST", `sessions/${ours.id}/copy`)).id);
    assert.deepEqual(await statuses(fork), [403, 403, 403]);
    assert.equal(await ours.alloc(1), "0x03ffe000");
    assert.deepEqual(await statuses(theirs), [200, 200, 200]);
    assert.deepEqual(await statuses(ours, { authorization: `Bearer ${ta.token}` }), [
      200,
      200,
      200,
    ]);
    await admin.send("DELETE", "admin/assignments/last");
    assert.deepEqual(await statuses(ours), [200, 200, 200]);
  });

  it("hides our homework inside the kernels and headers of other exercises", async () => {
    const open = async (query: string, body?: FormData) =>
      new Lab(server, bodyOf(await ann.send("POST", `sessions${query}`, body)).id);
    const builtIn = [await open(""), await open("?exercise=lab3")];
    const loneFile = await open("", form({ source: RIGHT }));
    const checkout = await open("", form({ source: zip(CHECKOUT) }, "mos.zip"));
    const statuses = async () => {
      const asked = [
        ...builtIn.map((lab) => lab.send("GET", "/memory?address=page_alloc")),
        ...[loneFile, checkout].flatMap((lab) =>
          ["/kernel", "/disassembly?address=page_alloc", "/disassembly?address=buddy_alloc"]
            .map((path) => lab.send("GET", path))
        ),
      ];
      return (await Promise.all(asked)).map(({ status }) => status).join(" ");
    };
    const queue = async () => (await ann.get("exercises/buddy/headers")).headers["include/queue.h"];
    const whole = await queue();

    await admin.assign("memory", { exercise: "lab2" });
    // The checkout has its own pmap.c, and is linked with our TLB refill.
    assert.equal(await statuses(), "403 403 403 403 200 403 200 200");
    assert.match(
      await queue(),
      /define LIST_INSERT_AFTER\([^)]*\) \/\* Homework: not shown. \*\/\n(?!\t)/,
    );
    assert.match(await queue(), /define LIST_REMOVE[^]*le_prev/);
    await admin.send("DELETE", "admin/assignments/memory");
    assert.equal(await statuses(), "200 200 200 200 200 200 200 200");
    assert.equal(await queue(), whole);
  });

  it("keeps an exercise to the staff until its assignment opens", async () => {
    const statuses = async (who: Member) => [
      (await who.get("exercises")).exercises.some(({ id }: Json) => id === "malloc"),
      (await who.send("GET", "exercises/malloc")).status,
      (await who.send("POST", "sessions?exercise=malloc")).status,
      (await grade(who, "?exercise=malloc")).status,
    ];
    await admin.assign("heap", { exercise: "malloc", opensAt: inSeconds(3600) });
    assert.deepEqual(await statuses(ann), [false, 403, 403, 403]);
    assert.deepEqual(await statuses(ta), [true, 200, 201, 200]);
    await admin.assign("heap", { exercise: "malloc" });
    assert.deepEqual(await statuses(ann), [true, 200, 201, 200]);
  });

  it("warns when another assignment gives away what it holds back", async () => {
    assert.doesNotMatch((await admin.assign("practice")).warnings.join(), /gets round/);
    assert.match(
      (await admin.assign("final", { feedback: "none" })).warnings[0],
      /push to practice/,
    );
  });
});
