// Importing repositories from git bundles.
import { COURSE_LIMITS } from "../../src/course/mod.ts";
import { assert, before, describe, it } from "../support/bdd.ts";
import { needs } from "../support/tools.ts";
import { clockedServer } from "./clocked_server.ts";
import { Clone, Member } from "./support.ts";

describe("a git bundle", needs("git"), () => {
  const server = clockedServer();
  const admin = Member.admin(server);
  let ann: Member, bo: Member, cy: Member, ta: Member;
  before(async () => {
    [ann, bo, cy, ta] = await admin.enrol("s01", "s02", "s03", "t1,Di,,ta");
    await admin.setStarter("lab1", { "a.txt": "given\n" });
    await admin.assign("lab1", { exercise: null });
  });

  async function oldRepository() {
    const old = new Clone();
    await old.git("init", "-b", "lab1");
    await old.commit({ "a.txt": "first\n" });
    await old.git("branch", "lab0");
    await old.git("tag", "-a", "v1", "-m", "One");
    await old.commit({ "a.txt": "old\n" });
    return old;
  }
  async function bundleOf(clone: Clone, range = "--all") {
    await clone.git("bundle", "create", ".git/bundle", range);
    return Deno.readFileSync(`${clone.folder}/.git/bundle`);
  }
  async function send({ id }: Member, body: Uint8Array<ArrayBuffer>, { token } = admin) {
    const response = await fetch(`${server.url}/api/admin/roster/${id}/bundle`, {
      method: "POST",
      headers: { authorization: `Bearer ${token}` },
      body,
    });
    return { status: response.status, ...await response.json() };
  }
  const refsOf = (member: Member) => new Clone().git("ls-remote", member.remote());

  it("brings all of a clone's branches and tags, is logged once, and hands in nothing", async () => {
    const clone = new Clone();
    await clone.git("clone", (await oldRepository()).folder, ".");
    await clone.commit({ "a.txt": "newest\n" });
    const bundle = await bundleOf(clone);
    assert.equal((await send(ann, bundle, ta)).status, 401);
    for (let round = 0; round < 2; round++) {
      assert.deepEqual((await send(ann, bundle)).branches, ["lab0", "lab1"]);
    }
    assert.deepEqual(await ann.files("lab1"), { "a.txt": "newest\n" });
    assert.match(await refsOf(ann), /refs\/heads\/lab0[^]*refs\/tags\/v1/);
    assert.deepEqual((await ann.get("submissions")).submissions, []);
    const { log } = await admin.get("admin/log?student=s01");
    assert.equal(log.filter(({ action }: { action: string }) => action === "import").length, 1);
    await clone.git("tag", "-f", "v1");
    assert.equal((await send(ann, await bundleOf(clone))).error.code, "tag_taken");
  });

  it("never replaces a student's work, and then stores nothing", async () => {
    await bo.post("assignments/lab1/submissions", { files: { "a.txt": "Bo's\n" } });
    const refs = await refsOf(bo);
    const { error } = await send(bo, await bundleOf(await oldRepository()));
    assert.equal(error.code, "work_in_the_way");
    assert.match(error.messages.zh, /lab1/);
    assert.equal(await refsOf(bo), refs);
  });

  it("is refused with its cause if it is none, partial, cut short or too large", async () => {
    const old = await oldRepository();
    const shallow = new Clone();
    await shallow.git("clone", "--depth=1", `file://${old.folder}`, ".");
    const whole = await bundleOf(old);
    const large = new Uint8Array(COURSE_LIMITS.pushBytes + 1);
    large.set(whole);
    const refs = await refsOf(cy);
    for (
      const [bytes, cause] of [
        [new Uint8Array(), /not a git bundle/],
        [await bundleOf(old, "v1"), /no branch/],
        [await bundleOf(old, "lab0..lab1"), /lacks part/],
        [await bundleOf(shallow), /lacks part/],
        [whole.slice(0, -30), /damaged/],
        [large, /32 MiB/],
      ] as const
    ) {
      const { error } = await send(cy, bytes);
      assert.match(error.messages.en, cause);
      assert.match(error.messages.zh, /\p{Script=Han}/u);
    }
    assert.equal(await refsOf(cy), refs);
  });
});
