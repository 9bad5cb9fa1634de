import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { assert, describe, it } from "../support/bdd.ts";
import { type Json, until } from "../support/client.ts";
import { MOSLAB } from "../support/console_process.ts";
import { scratchFolder } from "../support/guest.ts";
import { startServer } from "../support/server.ts";
import { needs } from "../support/tools.ts";
import { BROKEN, Clone, ENV, Member } from "./support.ts";

const KILLS = 20;

/** Students who push one commit after another. The source is the same, so grades are quick. */
async function startClass(server: { url: string }, size: number) {
  const admin = Member.admin(server);
  const students = await admin.enrol(...Array.from({ length: size }, (_, index) => `s${index}`));
  const staff = await admin.clone();
  const starter = { "buddy.c": BROKEN };
  await staff.commit(starter);
  await staff.push("lab");
  await admin.assign("lab");
  return await Promise.all(students.map(async (student) => {
    const clone = await student.clone();
    const acknowledged: string[] = [];
    let pending: string | undefined;
    const prepare = async () =>
      pending ??= await clone.commit({ count: String(acknowledged.length) });
    return {
      student,
      acknowledged,
      prepare,
      /** A commit is pushed until that succeeds, so each is the tip of the branch once. */
      async push() {
        const commit = await prepare();
        if (!(await clone.tryGit("push", student.remote(), "HEAD:lab")).success) return false;
        acknowledged.push(commit);
        pending = undefined;
        return true;
      },
    };
  }));
}

/** Every commit on the branch but its first is a submission with one report, and nothing else is. */
async function assertGradedOnce(student: Member) {
  const admin = Member.admin(student.server);
  await admin.untilGraded();
  const clone = await student.clone();
  await clone.git("fsck", "--full");
  const commits = (await clone.git("rev-list", "HEAD")).split("\n").slice(0, -1);
  const { submissions } = await student.get("submissions");
  assert.deepEqual(submissions.map(({ commit }: Json) => commit), commits);
  for (const { id } of submissions) {
    const { report, earlierReports } = await admin.get(`submissions/${id}`);
    assert.deepEqual([report.status, earlierReports], ["compile_error", []]);
  }
  return commits.reverse();
}

describe("a course's work", needs("git", "gcc"), () => {
  it(`is graded exactly once, though the server is killed at ${KILLS} moments of a push`, async () => {
    const data = scratchFolder();
    const server = await startServer({ data, env: ENV });
    try {
      const pushers = await startClass(server, 3);
      const pushAll = () => Promise.all(pushers.map((it) => it.push()));
      const prepareAll = () => Promise.all(pushers.map((it) => it.prepare()));
      await pushAll();
      let seed = 1;
      let cutShort = 0;
      let span = 100;
      for (let kills = 0; kills < KILLS; kills++) {
        await prepareAll();
        const pushes = pushAll();
        await sleep((seed = seed * 48271 % 0x7fffffff) % 1000 / 1000 * span);
        await server.kill();
        const succeeded = (await pushes).filter(Boolean).length;
        cutShort += pushers.length - succeeded;
        // The moments spread over a push, however fast the machine is.
        const reached = await Promise.all(
          pushers.map(async ({ student, prepare }) =>
            Deno.readTextFileSync(join(data, `repositories/${student.id}.git/refs/heads/lab`))
              .trim() === await prepare()
          ),
        );
        span *= succeeded > 0 ? 0.7 : reached.includes(true) ? 1 : 1.4;
        Object.assign(server, await startServer({ data, env: ENV }));
        if (kills % 2 === 0) await pushAll();
      }
      assert.ok(cutShort >= KILLS, `only ${cutShort} pushes were cut short`);
      assert.deepEqual(await pushAll(), [true, true, true]);
      for (const { student, acknowledged } of pushers) {
        await until(async () =>
          (await student.get("submissions")).submissions.length >= acknowledged.length
        );
        assert.deepEqual(await assertGradedOnce(student), acknowledged);
      }
    } finally {
      await server.kill();
    }
  });

  it("takes a push although a killed git left its lock", async () => {
    const data = scratchFolder();
    const server = await startServer({ data, env: ENV });
    const [pusher] = await startClass(server, 1).finally(() => server.kill());
    Deno.writeTextFileSync(join(data, "repositories/s0.git/refs/heads/lab.lock"), "");
    await using _ = Object.assign(server, await startServer({ data, env: ENV }));
    assert.equal(await pusher.push(), true);
  });

  it("is backed up under load, with repositories that agree with the database", async () => {
    await using server = await startServer({ env: ENV });
    const pushers = await startClass(server, 4);
    let loading = true;
    const load = Promise.all(pushers.map(async (it) => {
      while (loading) assert.ok(await it.push());
    }));
    await until(() => pushers.every(({ acknowledged }) => acknowledged.length > 0));
    const copies: { data: string; before: number[] }[] = [];
    for (const data of [scratchFolder(), scratchFolder(), scratchFolder()]) {
      copies.push({ data, before: pushers.map(({ acknowledged }) => acknowledged.length) });
      const [command, ...args] = [...MOSLAB, "backup", data, "--data", server.data];
      assert.ok((await new Deno.Command(command, { args, stderr: "inherit" }).output()).success);
    }
    loading = false;
    await load;

    for (const { data, before } of copies) {
      await using restored = await startServer({ data, env: ENV });
      for (const [index, { student: { id, token }, acknowledged }] of pushers.entries()) {
        const student = new Member(restored, id, token);
        await student.handIn("lab", BROKEN);
        const commits = (await assertGradedOnce(student)).slice(0, -1);
        assert.ok(commits.length >= before[index]);
        assert.deepEqual(commits, acknowledged.slice(0, commits.length));
      }
      await new Clone().git("clone", Member.admin(restored).remote(), "-b", "lab", ".");
    }
  });
});
