import { Buffer } from "node:buffer";
import { randomBytes } from "node:crypto";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { COURSE_LIMITS } from "../../src/course/mod.ts";
import { assert, before, describe, it } from "../support/bdd.ts";
import { request, until } from "../support/client.ts";
import { ConsoleProcess } from "../support/console_process.ts";
import { scratchFolder } from "../support/guest.ts";
import { ownServer } from "../support/shared_server.ts";
import { needs } from "../support/tools.ts";
import { ENV, inSeconds, Member, RIGHT, WRONG } from "./support.ts";

describe("git over HTTP", needs("git", "gcc"), () => {
  const server = ownServer({ env: ENV });
  const admin = Member.admin(server);
  let count = 0;
  const newStudent = async () => {
    const [student] = await admin.enrol(`s${++count}`);
    return [student, await student.clone()] as const;
  };
  const repositoryOf = ({ id }: Member) => join(server.data, "repositories", `${id}.git`);

  before(() => admin.assign("lab"));

  it("lets the first push make a branch, in chunks and with either protocol", async () => {
    for (const version of [0, 2]) {
      const [student, clone] = await newStudent();
      await clone.git("config", "protocol.version", String(version));
      const commit = await clone.commit({ "buddy.c": RIGHT, "disk.img": randomBytes(3 << 20) });
      assert.match(await clone.push("lab"), /Score: 100\/100/);
      assert.match(await clone.git("ls-remote"), new RegExp(`${commit}\tHEAD`));
      const { files, omitted } = await student.get("assignments/lab/files");
      assert.deepEqual([Object.keys(files), omitted], [["buddy.c"], ["disk.img"]]);
      assert.equal(await (await student.clone()).git("rev-parse", "HEAD"), commit);
    }
  });

  it("takes a request in gzip, and names one that is not git's", async () => {
    const [student] = await newStudent();
    const { commit } = await student.handIn("lab", RIGHT);
    const post = (command: string, body: Uint8Array | string, headers = {}) =>
      request("POST", `${server.url}/git/${student.id}.git/git-${command}`, body, {
        authorization: `Basic ${btoa(`${student.id}:${student.token}`)}`,
        ...headers,
      });
    const zipped = { "content-encoding": "gzip" };
    assert.match(
      (await post("upload-pack", gzipSync(`0032want ${commit}\n00000009done\n`), zipped)).body,
      /PACK/,
    );
    assert.equal((await post("upload-pack", "not gzip at all", zipped)).status, 400);
    for (const body of ["", "hello", "0009hello0000"]) {
      const { status, body: text } = await post("receive-pack", body);
      assert.deepEqual([status, /not a push/.test(text)], [400, true]);
    }
  });

  it("says why it refuses a push that is too large, or past the quota", async () => {
    const [student, clone] = await newStudent();
    await clone.git("config", "core.compression", "0");
    const small = await clone.commit({ "buddy.c": RIGHT });
    await clone.commit({ "disk.img": new Uint8Array(COURSE_LIMITS.pushBytes + 1) });
    const push = () => clone.tryGit("push", "origin", "HEAD:refs/heads/lab");
    assert.match((await push()).text, /remote: A push may have 32 MiB[^]*remote rejected/);

    await clone.git("reset", "--hard", small);
    const filler = join(repositoryOf(student), "filler");
    Deno.writeFileSync(filler, new Uint8Array());
    Deno.truncateSync(filler, COURSE_LIMITS.repositoryBytes);
    assert.match((await push()).text, /quota of 256 MiB[^]*remote rejected/);
    assert.deepEqual((await student.get("submissions")).submissions, []);
    Deno.removeSync(filler);
    assert.match(await clone.push("lab"), /100\/100/);
  });

  it("follows no link and no submodule", async () => {
    const [, clone] = await newStudent();
    const outside = join(scratchFolder(), "right.c");
    Deno.writeTextFileSync(outside, RIGHT);
    Deno.symlinkSync(outside, join(clone.folder, "buddy.c"));
    const commit = await clone.commit({ README: "text" });
    await clone.git("update-index", "--add", "--cacheinfo", `160000,${commit},kern`);
    await clone.git("commit", "-m", "Add a submodule");
    const said = await clone.push("lab");
    assert.match(said, /does not count\. kern is a submodule[^]*not followed: buddy\.c/);
    assert.doesNotMatch(said, /Score/);
  });

  it("names a file under Git LFS, and tells git-lfs that it is not offered", async () => {
    const [student, clone] = await newStudent();
    const oid = `oid sha256:${"0".repeat(64)}`;
    await clone.commit({
      "buddy.c": `version https://git-lfs.github.com/spec/v1\n${oid}\nsize 9\n`,
    });
    assert.match(await clone.push("lab"), /does not count\. buddy\.c.* Git LFS/);
    const batch = await request(
      "POST",
      `${server.url}/git/${student.id}.git/info/lfs/objects/batch`,
    );
    assert.match(JSON.parse(batch.body).message, /does not take Git LFS/);
  });

  it("refuses a branch that is named in GBK, and stores the others", async () => {
    const [student, clone] = await newStudent();
    const commit = await clone.commit({ "buddy.c": WRONG });
    await clone.git("branch", "-m", "lab");
    // It sorts first, so it is the command that carries the client's abilities.
    const packed = Buffer.from(`${commit} refs/heads/a\xca\xb5\xd1\xe9\n`, "latin1");
    Deno.writeFileSync(join(clone.folder, ".git/packed-refs"), packed);
    assert.equal((await clone.tryGit("push", "--all", "--atomic")).success, false);
    assert.deepEqual((await student.get("submissions")).submissions, []);
    const { text } = await clone.tryGit("push", "--all");
    assert.match(text, /is not UTF-8[^]*lab: \w+ is submission/);
    assert.match(text, /remote rejected\] +a\S+ -> a\S+ \(name_not_utf8\)/);
    assert.match(text, /new branch\] +lab -> lab/);
  });

  it("answers an unknown service with 403", async () => {
    const [{ id, token }] = await admin.enrol(`s${++count}`);
    const url = `${server.url}/git/${id}.git/info/refs?service=git-upload-archive`;
    const authorization = `Basic ${btoa(`${id}:${token}`)}`;
    assert.equal((await request("GET", url, undefined, { authorization })).status, 403);
  });

  it("does not unfold a tree of billions of folders", async () => {
    const [, clone] = await newStudent();
    let tree = await clone.git("rev-parse", `${await clone.commit()}^{tree}`);
    for (let depth = 0; depth < 12; depth++) {
      const entries = [..."abcdefghij"].map((name) => `040000 tree ${tree}\t${name}\n`);
      const maker = new ConsoleProcess(["git", "mktree"], { cwd: clone.folder });
      await maker.type(entries.join(""));
      await maker.endInput();
      await maker.reaches(() => maker.code !== undefined);
      tree = maker.output.trim();
    }
    const commit = await clone.git("commit-tree", "-m", "Nest", tree);
    const said = await clone.git("push", "origin", `${commit}:refs/heads/lab`);
    assert.match(said, /does not count\. The commit holds more than 20000 files/);
  });

  it("grades the commit itself, whatever replaces it later", async () => {
    const [student, clone] = await newStudent();
    const wrong = await clone.commit({ "buddy.c": WRONG });
    await clone.push("lab");
    await clone.git("checkout", "--orphan", "other");
    await clone.git("replace", wrong, await clone.commit({ "buddy.c": RIGHT }));
    await clone.git("push", "origin", "refs/replace/*");
    const [{ id }] = (await student.get("submissions")).submissions;
    assert.equal((await student.get(`submissions/${id}/files`)).files["buddy.c"], WRONG);
  });

  it("says whose score each is, when a push moves several branches", async () => {
    const [, clone] = await newStudent();
    await admin.assign("second");
    const wrong = await clone.commit({ "buddy.c": WRONG });
    await clone.commit({ "buddy.c": RIGHT });
    const said = await clone.git(
      "push",
      "origin",
      "HEAD:refs/heads/lab",
      `${wrong}:refs/heads/second`,
    );
    assert.match(said, /Result of lab:\s*remote: Score: 100\/100/);
    assert.match(said, /Result of second:\s*remote: Score: 0\/100/);
  });

  it("does not call a tag a branch", async () => {
    const [, clone] = await newStudent();
    await clone.commit({ "buddy.c": RIGHT });
    await clone.git("tag", "lab");
    assert.match(await clone.git("push", "--tags"), /The tag lab is stored, but does not count/);
    assert.match(
      await clone.git("push", admin.remote(), "--tags"),
      /Only a branch can be a starter/,
    );
  });

  it("names the file that it graded when another could be meant, at any feedback", async () => {
    const [student, clone] = await newStudent();
    await admin.assign("quiet", { feedback: "none" });
    await clone.commit({ "buddy.c": WRONG, "old/draft.c": RIGHT });
    for (const name of ["lab", "quiet"]) {
      assert.match(await clone.push(name), /buddy\.c was graded, and not old\/draft\.c/);
      const [{ id }] = (await student.get("submissions")).submissions;
      assert.deepEqual((await student.get(`submissions/${id}`)).report.rivals, ["old/draft.c"]);
    }
    await admin.assign("quiet");
  });

  it("loses nothing to Ctrl-C", async () => {
    const [student, clone] = await newStudent();
    const commit = await clone.commit({ "buddy.c": `${RIGHT}/* not in the cache */` });
    const push = clone.start(["push", "origin", "HEAD:refs/heads/lab"]);
    let said = "";
    for await (const text of push.stderr.pipeThrough(new TextDecoderStream())) {
      if ((said += text).includes("in the queue")) break;
    }
    push.kill("SIGINT");
    await push.stdout.cancel();
    await push.status;
    await until(async () => (await admin.gradeOf(student, "lab")).commit === commit);
  });

  it("never replaces a branch, and gives a late starter to those who have none", async () => {
    const [[early, clone], [waiting]] = [await newStudent(), await newStudent()];
    await admin.assign("next", { opensAt: inSeconds(3600) });
    const commit = await clone.commit({ "buddy.c": RIGHT });
    assert.match(await clone.push("next"), /does not count/);
    await admin.assign("next");
    const staff = await admin.clone();
    await staff.commit({ README: "starter" });
    assert.match(await staff.push("next"), /have that branch already \(1\) keep theirs/);
    assert.equal((await early.get("assignments/next/files")).commit, commit);
    assert.deepEqual((await waiting.get("assignments/next/files")).files, { README: "starter" });
    assert.deepEqual((await (await newStudent())[0].get("assignments/next/files")).files, {
      README: "starter",
    });
  });

  it("tells staff whose branch was there before the opening, until they hand in", async () => {
    const [student, clone] = await newStudent();
    await clone.commit({ "buddy.c": WRONG });
    await clone.push("early");
    const { warnings } = await admin.assign("early", { basedOn: "lab" });
    assert.match(warnings.join(), new RegExp(`before it opened: ${student.id}\\. `));
    await clone.commit();
    await clone.push("early");
    assert.deepEqual((await admin.assign("early", { basedOn: "lab" })).warnings, []);
  });

  it("tells staff of a branch that it cannot make, and makes it when it can", async () => {
    const [student, clone] = await newStudent();
    await clone.commit();
    await clone.push("base");
    await clone.push("exam/try");
    assert.match(
      (await admin.assign("exam", { basedOn: "base" })).warnings[0],
      /has no branch yet/,
    );
    await clone.git("push", "origin", ":exam/try");
    assert.equal(
      (await student.get("assignments/exam/files")).commit,
      await clone.git("rev-parse", "HEAD"),
    );
  });
});
