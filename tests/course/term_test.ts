// A short term, with the real git and the staff's command. Each test goes on from the one before.
import { join } from "node:path";
import { parse } from "csv-parse/sync";
import { unzipSync } from "fflate";
import { assert, before, describe, it } from "../support/bdd.ts";
import { assertError, form, type Json, Lab } from "../support/client.ts";
import { scratchFolder } from "../support/guest.ts";
import { needs } from "../support/tools.ts";
import { ClockedServer, clockedServer, DAY, HOUR } from "./clocked_server.ts";
import { Clone, courseCommand, folderWith, Member, RIGHT, WRONG } from "./support.ts";

const ROOM = { "x-forwarded-for": "10.1.2.3" };
const HOME = { "x-forwarded-for": "192.0.2.7" };

/** A file with two blanks, far enough apart for git to merge them. */
const kernel = (first: string, second: string) =>
  `${first}\n/* a */\n/* b */\n/* c */\n${second}\n`;
const LAB1 = { "buddy.c": WRONG, "print.txt": kernel("blank 1", "end"), "conf.txt": "level 1\n" };
const LAB2 = { ...LAB1, "print.txt": kernel("blank 1", "blank 2"), "conf.txt": "level 2\n" };

describe("a term", needs("git", "gcc"), () => {
  const server = clockedServer("--trust-proxy", "127.0.0.1");
  const { inSeconds } = server;
  const admin = Member.admin(server);
  const course = courseCommand(server);
  let ann: Member, bo: Member, cy: Member, ta: Member, anns: Clone, bos: Clone;
  const staffView = async (name: string) =>
    (await admin.get("admin/assignments")).assignments.find((it: Json) => it.name === name);

  before(async () => {
    [ann, bo, cy, ta] = await admin.enrol("ann,Ann,A,", "bo,Bo,B,", "cy,Cy,A,", "ta,Tao,,ta");
  });

  it("begins with lab1", async () => {
    await course(
      `assign lab1 --exercise buddy --starter ${folderWith(LAB1)} --due ${inSeconds(DAY)}`,
    );
    [anns, bos] = [await ann.clone(), await bo.clone()];
    await anns.commit({ "buddy.c": RIGHT, "print.txt": kernel("Ann's answer", "end") });
    assert.match(await anns.push("lab1"), /Score: 100\/100/);
    await bos.commit({ "buddy.c": RIGHT, "conf.txt": "Bo's level\n" });
    await bos.push("lab1");
  });

  it("previews lab2, a whole skeleton, without giving it out", async () => {
    await course(
      `assign lab2 --exercise buddy --based-on lab1 --starter ${folderWith(LAB2)} --weight 2 ` +
        `--opens ${inSeconds(2 * DAY)} --due ${inSeconds(5 * DAY)} --late-penalty 10%,3d`,
    );
    const { files, conflicts } = await ta.get("admin/assignments/lab2/preview?student=ann");
    assert.deepEqual([files["print.txt"], conflicts], [kernel("Ann's answer", "blank 2"), []]);
    assert.match(await course("preview lab2 bo"), /conf\.txt +conflict[^]*Conflicts: 1/);
    const blob = await (await admin.clone()).git("rev-parse", "origin/lab2:conf.txt");
    assert.equal((await bos.tryGit("fetch", "origin", blob)).success, false);
  });

  it("merges it at the opening, and tells both sides of a conflict", async () => {
    server.pass(2 * DAY);
    const fresh = await ann.clone();
    assert.equal(await fresh.git("branch", "--show-current"), "lab2");
    assert.deepEqual(["buddy.c", "print.txt", "conf.txt"].map((it) => fresh.read(it)), [
      RIGHT,
      kernel("Ann's answer", "blank 2"),
      "level 2\n",
    ]);
    await bos.git("fetch");
    await bos.git("checkout", "lab2");
    await bos.git("fsck", "--strict");
    assert.deepEqual([bos.read("conf.txt"), bos.read("conf.txt.staff")], [
      "Bo's level\n",
      "level 2\n",
    ]);
    assert.match((await bo.own("lab2")).remarks[0].messages.zh, /conf\.txt\.staff/);
    const { conflicts, warnings } = await staffView("lab2");
    assert.deepEqual(conflicts, [{ student: "bo", path: "conf.txt", beside: "conf.txt.staff" }]);
    assert.match(warnings.join(), /bo changed the same lines of conf\.txt/);
  });

  it("names the open lab to a late push, with the deadline in the pusher's zone and language", async () => {
    await anns.commit();
    const env = { GIT_COMMITTER_DATE: "2025-03-05T16:00:00+08:00" };
    await anns.start(["commit", "--amend", "--allow-empty", "--no-edit"], env).output();
    const inChinese = ["-c", "http.extraHeader=Accept-Language: zh-CN"];
    const said = await anns.git(...inChinese, "push", "origin", "lab1");
    assert.match(said, /截止时间是 2025-03-04 16:00:00\+08:00[^]*git checkout lab2/);
  });

  it("mends the starter while a student has unpushed work", async () => {
    await anns.git("fetch");
    await anns.git("checkout", "lab2");
    await anns.commit({ "print.txt": kernel("Ann's better answer", "blank 2") });
    const mended = { ...LAB2, "print.txt": kernel("blank 1", "blank 2, with a hint") };
    assert.match(await course(`assign lab2 --starter ${folderWith(mended)}`), /An update brings/);
    const { replaced, offered, outdated } = JSON.parse(await course("update lab2 --json"));
    assert.deepEqual([replaced, offered, outdated], [["cy", "ta"], ["ann", "bo"], 0]);

    assert.match(await anns.push("lab2"), /git merge origin\/lab2-update[^]*Score: 100/);
    await anns.git("fetch");
    await anns.git("merge", "--no-edit", "origin/lab2-update");
    assert.equal(anns.read("print.txt"), kernel("Ann's better answer", "blank 2, with a hint"));
    assert.doesNotMatch(await anns.push("lab2"), /lab2-update/);
    assert.equal((await ann.own("lab2")).update, null);
    assert.equal((await cy.files("lab2"))["print.txt"], mended["print.txt"]);
    assert.match(await course("update lab2"), /Replaced: 0\. Offered as lab2-update: 0/);
  });

  it("merges the update with one click, and hands in nothing by it", async () => {
    assert.equal((await bo.own("lab2")).update, "lab2-update");
    const edits = { "print.txt": kernel("Bo's draft", "blank 2") };
    const { files } = await bo.post("assignments/lab2/update", { files: edits });
    assert.equal(files["print.txt"], kernel("Bo's draft", "blank 2, with a hint"));
    assertError(await bo.send("POST", "assignments/lab2/update"), 409, "no_update");
    assert.equal((await admin.gradeOf(bo, "lab2")).status, "started");
  });

  it("counts a late hand-in, less a share for each day begun", async () => {
    server.pass(4 * DAY + 0.081);
    await bos.git("pull");
    await bos.commit();
    assert.match(await bos.push("lab2"), /loses 20%[^]*Score: 100\/100 \(less 20%: 80\)/);
    server.pass(2 * DAY);
    assert.equal((await cy.handIn("lab2", RIGHT)).why.code, "late");
  });

  it("holds an exam in a room, in two sittings", async () => {
    const paper = folderWith({ "paper.txt": "Write malloc.\n" });
    await course(
      `assign exam --exercise malloc --based-on lab2 --starter ${paper} --networks 10.1.0.0/16 ` +
        `--opens ${inSeconds(0)} --due ${inSeconds(2 * HOUR)} ` +
        `--sitting B=${inSeconds(3 * HOUR)},${inSeconds(5 * HOUR)}`,
    );
    const reaches = async (who: Member, from: Record<string, string>) => {
      who.headers = from;
      const paths = ["assignments/exam/files", "exercises/malloc"];
      const answers = [
        ...await Promise.all(paths.map((path) => who.send("GET", path))),
        await who.send("POST", "sessions?exercise=malloc"),
        await who.send("POST", "assignments/exam/workspace"),
      ];
      const branches = await (await who.clone()).git("branch", "--remotes");
      return [...answers.map(({ status }) => status), /exam/.test(branches), /lab2/.test(branches)];
    };
    assert.deepEqual(await reaches(ann, HOME), [403, 403, 403, 403, false, true]);
    assert.deepEqual(await reaches(bo, ROOM), [404, 403, 403, 404, false, true]);
    assert.deepEqual(await reaches(ann, ROOM), [200, 200, 201, 200, true, true]);
    assert.deepEqual(await reaches(ta, HOME), [200, 200, 201, 200, true, true]);
    assert.match(
      await course("started exam"),
      /\nbo +Bo +B +has not started\ncy .*\nann .*not handed/,
    );
  });

  it("sends an erratum to the room only, once in a push", async () => {
    await ta.post("admin/announcements", { text: "For malloc, read calloc.", assignment: "exam" });
    const heard = async (who: Member) => (await who.get("me")).announcements.length;
    assert.deepEqual([await heard(ann), await heard(bo), await heard(cy)], [1, 0, 0]);
    const inRoom = await ann.clone();
    assert.equal(inRoom.read("paper.txt"), "Write malloc.\n");
    await inRoom.commit();
    assert.match(await inRoom.push("exam"), /Announcement \(exam\): For malloc, read calloc/);
    await inRoom.commit();
    assert.doesNotMatch(await inRoom.push("exam"), /Announcement/);
  });

  it("lets nothing of it out of the room until the student's own deadline", async () => {
    const { id: session } = await ann.post("sessions?exercise=malloc");
    const [{ id, commit }] = (await ann.get("submissions?assignment=exam")).submissions;
    // A client may put what it likes before the address that the proxy adds.
    ann.headers = { "x-forwarded-for": `10.1.2.3, ${HOME["x-forwarded-for"]}` };
    for (const path of [`submissions/${id}`, `submissions/${id}/files`, `sessions/${session}`]) {
      assertError(await ann.send("GET", path), 403, "outside_room");
    }
    assertError(await ann.send("POST", "assignments/exam/submissions", RIGHT), 403, "outside_room");
    assert.equal((await (await new Lab(server, session).socket("/events")).closed).code, 4403);
    assertError(await ann.send("POST", "grade?exercise=malloc", RIGHT), 403, "not_open");
    assert.deepEqual((await ann.get("submissions?assignment=exam")).submissions, []);
    const pushed = await anns.tryGit("push", "--force", "origin", "HEAD:refs/heads/exam");
    assert.match(pushed.text, /only from the exam room[^]*remote rejected/);
    for (const version of [0, 2]) {
      const fetch = ["-c", `protocol.version=${version}`, "fetch", "origin", commit];
      assert.equal((await anns.tryGit(...fetch)).success, false);
    }

    server.pass(3 * HOUR);
    await anns.git("fetch", "origin", "exam");
    assert.equal(
      (await bo.files("exam"))["print.txt"],
      kernel("Bo's draft", "blank 2, with a hint"),
    );
    assert.deepEqual([(await bo.own("exam")).dueAt, (await bo.get("me")).announcements.length], [
      inSeconds(2 * HOUR),
      1,
    ]);
    bo.token = (await ta.post("admin/roster/bo/token")).token;
    server.pass(3 * HOUR);
  });

  it("collects a challenge from one group, which staff mark by hand", async () => {
    await course("assign shell --exercise none --groups A");
    assertError(await bo.send("GET", "assignments/shell/files"), 404, "no_assignment");
    const report = new Uint8Array([37, 80, 68, 70, 0, 255]);
    const sent = await ann.post("assignments/shell/submissions", form({ source: report }, "r.pdf"));
    assert.deepEqual([sent.status, sent.counts], ["collected", true]);
    assert.equal((await admin.gradeOf(ann, "shell")).status, "unmarked");

    const zip = join(scratchFolder(), "shell.zip");
    await course(`export shell ${zip}`);
    assert.deepEqual({ ...unzipSync(Deno.readFileSync(zip)) }, { "ann/r.pdf": report });
    await course("mark shell ann 90 --reason Thorough", ta);
    const over = { score: 101, reason: "Bonus" };
    assertError(await ta.send("PUT", "admin/assignments/shell/marks/ann", over), 400, "bad_mark");
  });

  it("settles an appeal with a mark that outlasts a regrade", async () => {
    await ta.put("admin/assignments/lab2/marks/bo", { score: 85, reason: "Ill" });
    await admin.put("admin/assignments/lab2/marks/bo", { score: 95, reason: "=Ill, with a note" });
    await course("regrade lab2");
    await admin.untilGraded();
    const { status, score, judgeScore, mark } = await bo.own("lab2");
    assert.deepEqual([status, score, judgeScore, mark.reason], [
      "overridden",
      95,
      100,
      "=Ill, with a note",
    ]);
    const { log } = await ta.get("admin/log?student=BO");
    assert.deepEqual(log.map((it: Json) => [it.by, it.action, it.from?.score, it.to.score]), [
      ["admin", "mark", 85, 95],
      ["ta", "mark", undefined, 85],
      ["ta", "token", undefined, undefined],
      ["admin", "person", undefined, undefined],
    ]);
    assert.match(await course("log lab2"), /admin +mark +lab2 +bo +score 85 -> 95/);
  });

  it("gives the same totals and reasons to staff, to the CSV and to each student", async () => {
    await ta.put("admin/assignments/exam/marks/ann", { score: 50, reason: "On paper" });
    const { grades, totals } = await ta.get("admin/gradebook");
    const statuses = ({ id }: Member) =>
      grades.filter((it: Json) => it.student === id).map((it: Json) => it.status).join(" ");
    assert.deepEqual([ann, bo, cy].map(statuses), [
      "counted counted overridden overridden",
      "counted overridden started",
      "missing not_counted missing missing",
    ]);
    const expected = [(100 + 2 * 100 + 50 + 90) / 5, (100 + 2 * 95 + 0) / 4, 0];
    const csv = await course("gradebook --csv");
    const rows: Json[] = parse(csv, { columns: true, bom: true });
    assert.deepEqual(totals.map(({ total }: Json) => total), expected);
    assert.deepEqual(rows.map(({ total }) => Number(total)), expected);
    const own = await Promise.all([ann, bo, cy].map((it) => it.get("me")));
    assert.deepEqual(own.map(({ total }) => total), expected);
    assert.equal(
      rows[1]["lab2 note"],
      "overridden: =Ill, with a note (by admin); the judge gave 100; 2 days late, less 20%",
    );
    const roster = await admin.get("admin/roster");
    await admin.put("admin/roster", csv);
    assert.deepEqual(await admin.get("admin/roster"), roster);

    await course("mark lab2 bo none");
    const { status, score, penalty } = await bo.own("lab2");
    assert.deepEqual([status, score, penalty], ["penalised", 80, { days: 2, percent: 20 }]);
  });

  it("exports the code that counts", async () => {
    const zip = join(scratchFolder(), "lab2.zip");
    await course(`export lab2 ${zip} --only buddy.c`);
    const code = new TextEncoder().encode(RIGHT);
    assert.deepEqual({ ...unzipSync(Deno.readFileSync(zip)) }, {
      "ann/buddy.c": code,
      "bo/buddy.c": code,
    });
  });

  it("begins the next term from the saved file, with a repeater's old repository", async () => {
    const file = join(scratchFolder(), "term.json");
    await course(`save ${file}`);
    await using next = await new ClockedServer().start();
    const [nextCourse, nextAdmin] = [courseCommand(next), Member.admin(next)];
    const [again] = await nextAdmin.enrol("ann,Ann,A,", "di,Di,B,");
    await nextCourse(`import course ${(await admin.clone()).folder}`);
    await nextCourse(`apply ${file} --shift 52w`);

    const later = (iso: string | null) =>
      iso && new Date(Date.parse(iso) + 364 * DAY * 1000).toISOString();
    const shifted = (it: Json) => ({ ...it, opensAt: later(it.opensAt), dueAt: later(it.dueAt) });
    const expected = JSON.parse(Deno.readTextFileSync(file)).assignments.map(
      ({ openedAt, ...it }: Json) => ({
        ...shifted({ ...it, opensAt: it.opensAt ?? openedAt }),
        sittings: it.sittings.map(shifted),
      }),
    );
    assert.deepEqual((await nextAdmin.get("admin/term")).assignments, expected);
    assert.deepEqual((await again.get("me")).assignments, []);

    const old = new Clone();
    await old.git("clone", "--bare", "--single-branch", "--branch=lab1", anns.folder, ".");
    assert.match(await nextCourse(`import ann ${old.folder}`), /ann +lab1/);
    next.pass(366 * DAY);
    const files = await again.files("lab2");
    assert.equal(files["print.txt"], kernel("Ann's answer", "blank 2, with a hint"));
  });
});
