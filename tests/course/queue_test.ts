import { join } from "node:path";
import { git, GIT_TURNS } from "../../src/course/git.ts";
import { Course } from "../../src/course/mod.ts";
import { LabError } from "../../src/errors.ts";
import { openDataFolder } from "../../src/storage/mod.ts";
import { assert, describe, it } from "../support/bdd.ts";
import { type Json, until } from "../support/client.ts";
import { scratchFolder } from "../support/guest.ts";
import { needs } from "../support/tools.ts";
import { RIGHT } from "./support.ts";

const STAFF = { id: "admin", name: "admin", group: null, role: "admin" } as const;

/** A course whose grader answers when the test says so. */
async function openCourse(data = scratchFolder()) {
  const folder = await openDataFolder(data);
  const asked: ({ owner: string } & PromiseWithResolvers<never>)[] = [];
  const grade = (_: unknown, { owner }: Json) => {
    asked.push({ owner: owner.at(-1), ...Promise.withResolvers<never>() });
    return asked.at(-1)!.promise;
  };
  const course = new Course({ data, database: folder.database, grader: { grade }, workers: 1 });
  const people = await course.roster.enrol(
    ["a", "b", "c"].map((id, row) => ({ id, name: id, row })),
  );
  const assignment = {
    name: "lab",
    exercise: "buddy",
    opensAt: null,
    dueAt: null,
    basedOn: null,
    counts: "last",
    feedback: "full",
    cooldownSeconds: 0,
  } as const;
  await course.setAssignment(assignment);
  const next = async (owner: string) => {
    await until(() => asked.some((it) => it.owner === owner));
    return asked.splice(asked.findIndex((it) => it.owner === owner), 1)[0];
  };
  return {
    data,
    course,
    asked,
    assignment,
    next,
    handIn: async (id: string) => {
      const handIn = { files: { "buddy.c": RIGHT }, alone: false, receivedAt: Date.now() };
      return (await course.handIns.commit(people.find((it) => it.id === id)!, assignment, handIn))
        .id;
    },
    answer: async (owner: string, score: number) =>
      (await next(owner)).resolve({ score, points: [] } as never),
    view: (id: number) => course.views.one(course.submissions.find(id)!, STAFF),
    async [Symbol.asyncDispose]() {
      let closed = false;
      const closing = course.close().then(() => closed = true);
      await until(() => (asked.forEach(({ reject }) => reject(new Error("closed"))), closed));
      await closing;
      await folder.close();
    },
  };
}

describe("the course's queue", needs("git"), () => {
  it("lets one who hands in often delay only themselves", async () => {
    await using lab = await openCourse();
    const often = [await lab.handIn("a"), await lab.handIn("a"), await lab.handIn("a")];
    const once = await lab.handIn("b");
    assert.deepEqual([...often, once].map((id) => lab.view(id).place), [1, 3, 4, 2]);
    await lab.answer("b", 70);
    await until(() => lab.view(once).score === 70);
    assert.deepEqual(often.map((id) => lab.view(id).status), ["grading", "queued", "queued"]);
    assert.equal(lab.asked.length, 1);
  });

  it("lists no more than is asked for, with faults first", async () => {
    await using lab = await openCourse();
    const ids = [await lab.handIn("a"), await lab.handIn("a"), await lab.handIn("a")];
    lab.course.submissions.recordFault(ids[2], "It was killed.");
    const { first, total } = lab.course.submissions.firstWaiting(2);
    assert.deepEqual([first.map(({ id }) => id), total], [[ids[2], ids[0]], 3]);
  });

  it("lets a push begin, and so arrive, while other people's git takes every turn", async () => {
    await using it = await openCourse();
    const { path } = it.course.repositories.of("a");
    const gate = join(it.data, "gate");
    const wait = `alias.wait=!until [ -e ${gate} ]; do sleep 0.1; done`;
    const others = Array.from({ length: GIT_TURNS }, () => git(path, ["-c", wait, "wait"]));
    let hasBegun = false;
    const beginning = it.course.git.advertise("b", "receive-pack").then(() => hasBegun = true);
    try {
      await until(() => hasBegun);
    } finally {
      Deno.writeTextFileSync(gate, "");
      await Promise.all([...others, beginning]);
    }
  });

  it("shows a fault of ours to staff, tries again, and never scores it", async () => {
    await using lab = await openCourse();
    const id = await lab.handIn("a");
    (await lab.next("a")).reject(new LabError("unavailable", "compiler_failed", "It was killed."));
    await until(() => lab.view(id).fault === "It was killed.");
    const { score, pending } = lab.course.gradebook.gradeOf("a", lab.assignment);
    assert.deepEqual([score, pending], [null, true]);
    await lab.answer("a", 100);
    await until(() => lab.view(id).score === 100);
    assert.deepEqual([lab.view(id).fault, lab.view(id).earlierReports], [undefined, []]);
  });

  it("regrades what was being graded, also across a stop", async () => {
    const data = scratchFolder();
    let id: number;
    {
      await using lab = await openCourse(data);
      id = await lab.handIn("a");
      const underWay = await lab.next("a");
      await lab.course.regrade(lab.assignment);
      underWay.resolve({ score: 10, points: [] } as never);
      await until(() => lab.view(id).score === 10);
    }
    await using lab = await openCourse(data);
    await lab.answer("a", 90);
    await until(() => lab.view(id).status === "graded");
    assert.deepEqual([lab.view(id).score, lab.view(id).earlierReports![0].report.score], [90, 10]);
  });
});
