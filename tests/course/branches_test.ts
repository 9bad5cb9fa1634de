// Starters that merge, updates, and mistakes of staff that are taken back.
import { existsSync } from "node:fs";
import { join } from "node:path";
import { assert, describe, it } from "../support/bdd.ts";
import { assertError, form, type Json, until } from "../support/client.ts";
import { scratchFolder } from "../support/guest.ts";
import { startServer } from "../support/server.ts";
import { needs } from "../support/tools.ts";
import { zip } from "../toolchain/samples.ts";
import { clockedServer, DAY } from "./clocked_server.ts";
import { Clone, courseCommand, ENV, folderWith, Member } from "./support.ts";

const lines = (...texts: string[]) => `${texts.join("\n.\n.\n.\n")}\n`;
const codesOf = ({ remarks }: Json) => remarks.map(({ code }: Json) => code);

describe("an assignment's branches", needs("git"), () => {
  const server = clockedServer();
  const admin = Member.admin(server);
  const course = courseCommand(server);
  let count = 0;

  /** A student in a group of their own, whose assignments have names of their own. */
  async function scene() {
    const id = `s${++count}`;
    const [student] = await admin.enrol(`${id},${id},${id},`);
    const [one, two, three] = ["one", "two", "three"].map((name) => `${id}-${name}`);
    return {
      student,
      one,
      two,
      three,
      async assign(name: string, starter?: Record<string, string>, settings = {}) {
        if (starter) await admin.setStarter(name, starter);
        return await admin.assign(name, { exercise: null, groups: [id], ...settings });
      },
      work: (name: string, files: Record<string, string | null>) =>
        student.post(`assignments/${name}/submissions`, { files }),
      update: (name: string) => admin.post(`admin/assignments/${name}/update`),
    };
  }

  it("merge with all that earlier assignments gave out", async () => {
    const { student, one, two, three, assign, work } = await scene();
    const crlf = (text: string) => text.replaceAll("\n", "\r\n");
    await assign(one, { a: lines("?", "1"), win: lines("?", "1"), gone: "x", bin: "a\0\0\0\0\0" });
    await work(one, { a: lines("mine", "1"), win: crlf(lines("mine", "1")), gone: null });
    await work(one, { bin: "m\0\0\0\0\0", own: "mine", place: "a file", "dir/x": "mine" });
    await assign(two, { b: "new" }, { basedOn: one });
    const whole = {
      a: lines("?", "3"),
      win: lines("?", "3"),
      gone: "x",
      bin: "b\0\0\0\0\0",
      b: "new",
    };
    const clashing = { own: "theirs", "place/x": "theirs", dir: "theirs" };
    const { conflicts } = await assign(three, { ...whole, ...clashing }, { basedOn: two });

    const { files, omitted } = await student.get(`assignments/${three}/files`);
    assert.deepEqual(files, {
      a: lines("mine", "3"),
      win: crlf(lines("mine", "3")),
      b: "new",
      own: "mine",
      "own.staff": "theirs",
      place: "a file",
      "place.staff/x": "theirs",
      "dir/x": "mine",
      "dir.staff": "theirs",
    });
    assert.deepEqual(omitted, ["bin", "bin.staff"]);
    assert.deepEqual(conflicts.map(({ path }: Json) => path).sort(), [
      "bin",
      "dir",
      "own",
      "place",
    ]);
    await (await student.clone()).git("fsck", "--strict");
  });

  it("are laid over where nothing was given out, with a warning before and after", async () => {
    const { student, one, two, assign, work } = await scene();
    assert.deepEqual(codesOf(await assign(one)), ["no_files"]);
    await work(one, { a: "mine", b: "mine" });
    const opensAt = server.inSeconds(DAY);
    const planned = await assign(two, { a: "blank", c: "new" }, { basedOn: one, opensAt });
    assert.match(planned.warnings.join(), /replace the students' own: a, c/);
    assert.match((await assign(two, undefined, { basedOn: one })).warnings[0], /students' own a\./);
    assert.deepEqual(await student.files(two), { a: "blank", b: "mine", c: "new" });
    assert.deepEqual(codesOf(await student.own(two)), ["replaced"]);
  });

  it("are mended after a typo in basedOn, also for a student who has begun", async () => {
    const { student, one, two, assign, work, update } = await scene();
    await assign(one, { a: lines("?", "1") });
    await work(one, { a: lines("mine", "1") });
    await admin.setStarter(two, { a: lines("?", "2"), b: "?" });
    const typo = { exercise: null, basedOn: "lab-1", dueAt: server.inSeconds(-1) };
    const planned = await admin.put(`admin/assignments/${two}?dryRun=true`, typo);
    assert.deepEqual(codesOf(planned), ["no_based_on", "past_deadline", "no_base"]);
    assertError(await student.send("GET", `assignments/${two}/files`), 404, "no_assignment");

    await assign(two, undefined, { basedOn: "lab-1" });
    const clone = await student.clone();
    await clone.commit({ b: "begun" });
    assert.deepEqual(codesOf(await assign(two, undefined, { basedOn: one })), ["outdated"]);
    await update(two);
    await clone.push(two);
    await clone.git("pull", "--no-rebase", "--no-edit", "origin", `${two}-update`);
    assert.deepEqual([clone.read("a"), clone.read("b")], [lines("mine", "2"), "begun"]);
  });

  it("take several updates, and carry one that was never merged to the next lab", async () => {
    const { student, one, two, assign, work, update } = await scene();
    await assign(one, { a: lines("?", "1", "1"), leak: "the answer" });
    await work(one, { a: lines("mine", "1", "1") });
    await admin.setStarter(one, { a: lines("?", "2", "1") });
    await update(one);
    assert.deepEqual((await student.post(`assignments/${one}/update`)).files, {
      a: lines("mine", "2", "1"),
    });
    await admin.setStarter(one, { a: lines("?", "2", "3") });
    await update(one);
    await assign(two, { b: "new" }, { basedOn: one });
    assert.deepEqual(await student.files(two), { a: lines("mine", "2", "3"), b: "new" });
  });

  it("keep a student's file when one click meets a conflict", async () => {
    const { student, one, assign, work, update } = await scene();
    await assign(one, { a: "?\n" });
    await work(one, { a: "mine\n" });
    await admin.setStarter(one, { a: "? (a hint)\n" });
    await update(one);
    const { files, conflicts } = await student.post(`assignments/${one}/update`);
    assert.deepEqual(files, { a: "mine\n", "a.staff": "? (a hint)\n" });
    assert.deepEqual(conflicts, [{ path: "a", beside: "a.staff" }]);
  });

  it("offer an update that git can merge into a history of the student's own", async () => {
    const { student, one, assign, update } = await scene();
    await assign(one, { a: lines("?", "1") });
    const clone = new Clone();
    await clone.git("init");
    await clone.git("remote", "add", "origin", student.remote());
    const theirs = await clone.commit({ a: lines("mine", "1") });
    await clone.push(one, "--force");
    await clone.push(`${one}-update`);
    await admin.setStarter(one, { a: lines("?", "2") });
    await update(one);
    assert.match(await clone.git("ls-remote", "origin", `${one}-update`), new RegExp(theirs));
    await clone.git("pull", "--no-rebase", "origin", (await student.own(one)).update);
    assert.equal(clone.read("a"), lines("mine", "2"));
  });

  it("are hidden again by a later opening, and then made from the work of that day", async () => {
    const { student, one, two, assign, work } = await scene();
    await assign(one, { a: "?" });
    await assign(two, { paper: "secret" }, { basedOn: one });
    const { commit } = await admin.get(`admin/assignments/${two}/preview?student=${student.id}`);
    const early = await (await admin.clone(student.id)).git("rev-parse", `origin/${two}`);
    const later = await assign(two, undefined, { basedOn: one, opensAt: server.inSeconds(DAY) });
    assert.deepEqual([later.state, codesOf(later)], ["scheduled", ["hidden_again"]]);

    const clone = await student.clone();
    assert.doesNotMatch(await clone.git("ls-remote"), new RegExp(`${two}|${early}`));
    assert.equal(await clone.git("rev-parse", "HEAD"), commit);
    assert.equal((await clone.tryGit("fetch", "origin", early)).success, false);
    await work(one, { a: "done since" });
    server.pass(DAY);
    assert.deepEqual(await student.files(two), { a: "done since", paper: "secret" });
  });

  it("go with their assignment, unless the student pushed to them", async () => {
    const { student, one, two, assign } = await scene();
    await assign(one, { a: "first" });
    const clone = await student.clone();
    await clone.commit();
    await clone.push(two);
    await assign(two, { a: "?" });
    for (const name of [one, two]) await course(`delete ${name}`);
    assert.equal(
      (await clone.git("ls-remote", "--heads")).match(/refs.*/g)!.join(),
      `refs/heads/${two}`,
    );
    await assign(one, { b: "second" });
    assert.deepEqual(await student.files(one), { b: "second" });
  });

  it("come from a zip, and from a folder with a repository inside and ignored files", async () => {
    const { student, one, two, assign } = await scene();
    const source = zip({ "mos/a": "1", "mos/kern/b": "2", "mos/.git/config": "" });
    await admin.put(`admin/assignments/${one}/starter`, form({ source }, "mos.zip"));
    await assign(one);
    const onlyTests = form({ source: zip({ "tests/t/init.c": "" }) }, "new.zip");
    const { files } = await admin.put(`admin/assignments/${two}/starter`, onlyTests);
    assert.deepEqual(files, ["tests/t/init.c"]);
    assert.deepEqual(await student.files(one), { a: "1", "kern/b": "2" });

    const folder = new Clone();
    await folder.git("init");
    await folder.commit({ "given.o": "tracked" });
    await folder.commit({ ".gitignore": "*.o\n", "built.o": "ignored" });
    await folder.git("init", "inner");
    Deno.writeTextFileSync(join(folder.folder, "inner/x"), "nested");
    const settings = `--exercise none --groups ${student.id} --starter ${folder.folder}`;
    const said = await course(`assign ${two} ${settings}`);
    assert.match(said, /inner\/? is a repository of its own[^]*git ignores them: built\.o\./);
    assert.deepEqual(Object.keys(await student.files(two)), [".gitignore", "given.o", "inner/x"]);
  });

  it("are imported with every branch of a clone, and never over a student's work", async () => {
    const { student, one, assign, work } = await scene();
    await assign(one, { a: "?" });
    const old = new Clone();
    await old.git("init", "-b", one);
    await old.commit({ a: "last year's" });
    await old.git("branch", "notes");
    const all = folderWith({ "nobody/x": "" });
    await old.git("clone", ".", join(all, student.id));
    await assert.rejects(course(`import ${all}`), /"nobody" is not on the roster/);
    assert.match(await (await student.clone()).git("ls-remote"), /heads\/notes/);
    assert.deepEqual(await student.files(one), { a: "last year's" });
    assert.deepEqual((await student.get("submissions")).submissions, []);
    assert.equal((await admin.get(`admin/log?student=${student.id}`)).log[0].action, "import");

    await work(one, { a: "this year's" });
    await assert.rejects(course(`import ${student.id} ${old.folder}`), /non-fast-forward/);
    assert.deepEqual(await student.files(one), { a: "this year's" });
  });
});

describe("a server that is killed half way", needs("git"), () => {
  it("finishes an opening and an update after its restart", async () => {
    const data = scratchFolder();
    const server = await startServer({ data, env: ENV });
    const admin = Member.admin(server);
    const ids = Array.from({ length: 8 * navigator.hardwareConcurrency + 8 }, (_, at) => `s${at}`);
    const having = (branch: string) =>
      ids.filter((id) => existsSync(join(data, `repositories/${id}.git/refs/heads/${branch}`)));
    const killDuring = async (branch: string, request: Promise<unknown>) => {
      const ended = request.catch(() => {});
      await until(() => having(branch).length > 0);
      await server.kill();
      await ended;
      assert.ok(having(branch).length < ids.length, "It was over before the kill.");
      Object.assign(server, await startServer({ data, env: ENV }));
      await until(() => having(branch).length === ids.length);
    };
    try {
      const students = await admin.enrol(...ids);
      await admin.setStarter("one", { a: lines("?", "1") });
      await admin.assign("one", { exercise: null });
      for (const it of students) {
        await it.post("assignments/one/submissions", { files: { a: lines(it.id, "1") } });
      }
      await admin.setStarter("two", { a: lines("?", "2") });
      await killDuring("two", admin.assign("two", { exercise: null, basedOn: "one" }));
      for (const it of students) assert.deepEqual(await it.files("two"), { a: lines(it.id, "2") });

      await admin.setStarter("two", { a: lines("?", "3") });
      await killDuring("two-update", admin.post("admin/assignments/two/update"));
      for (const it of students) {
        assert.deepEqual((await it.post("assignments/two/update")).files, { a: lines(it.id, "3") });
      }
      assert.deepEqual((await admin.get("admin/assignments")).assignments[1].warnings, []);
    } finally {
      await server.kill();
    }
  });
});
