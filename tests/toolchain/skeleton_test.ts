import MARKED from "../../kernel/prebuilt/blanks.json" with { type: "json" };
import { findExercise } from "../../src/exercises/mod.ts";
import { gradeKernel } from "../../src/grader/mod.ts";
import type { Lab } from "../../src/judge/mod.ts";
import { ownTree, skeletonFor, skeletonOf, sourcesOf } from "../../src/toolchain/mod.ts";
import { noteBlanks } from "../../src/toolchain/tree/blanks.ts";
import { markedBlanks } from "../../src/toolchain/tree/skeleton.ts";
import { ENV, inSeconds, Member } from "../course/support.ts";
import { toolchain } from "../exercises/trees.ts";
import { assert, describe, it } from "../support/bdd.ts";
import { assertError } from "../support/client.ts";
import { ownServer } from "../support/shared_server.ts";
import { needs } from "../support/tools.ts";

const LABS: Lab[] = [1, 2, 3, 4, 5, 6];

function written(files: Record<string, string>): string[] {
  const notes = noteBlanks(new Map(Object.entries(files)), MARKED);
  return MARKED.filter(({ name, file }) => file in files && notes[name].written)
    .map(({ name }) => name);
}

describe("a lab's skeleton", () => {
  it("has the blanks of the committed list, all of which our tree solves", async () => {
    assert.deepEqual(await markedBlanks(), MARKED, "run `deno task kernel`");
    assert.equal(written(sourcesOf(await ownTree())).length, MARKED.length);
  });

  for (const lab of LABS) {
    it(`solves exactly the labs before lab ${lab}`, async () => {
      const files = sourcesOf(await skeletonOf(lab));
      const earlier = MARKED.filter((blank) => blank.lab < lab).map(({ name }) => name);
      assert.deepEqual(written(files), earlier);
      assert.deepEqual(MARKED.filter((it) => it.lab === lab && !(it.file in files)), []);
      assert.equal("fs/serv.c" in files, lab >= 5);
      assert.equal(files["kernel.lds"].includes("0x80000180"), lab > 3);
      assert.equal(files["kern/syscall_all.c"]?.includes("lies_within") ?? false, lab > 5);
      assert.doesNotMatch(Object.values(files).join(""), /End of exercise|^\/\* Exercise/m);
    });
  }

  it("lists each blank once, however many helpers it has", async () => {
    const { blanks } = await skeletonFor(findExercise("lab5").build);
    const due = MARKED.filter(({ lab }) => lab === 5);
    assert.deepEqual(blanks.map(({ name }) => name), due.map(({ name }) => name));
  });

  it("is solved under an exam's starter, which gives away no later lab either", async () => {
    const folder = await Deno.makeTempDir();
    try {
      const calls = sourcesOf(await ownTree())["kern/syscall_all.c"];
      await Deno.mkdir(`${folder}/kern`);
      await Deno.writeTextFile(`${folder}/kern/syscall_all.c`, `${calls}int sys_new(void) {}\n`);
      const { files, blanks } = await skeletonFor({
        ...findExercise("lab4").build,
        starter: `file://${folder}`,
        blanks: [{ name: "sys_new", file: "kern/syscall_all.c", skeletons: [] }],
      });
      assert.deepEqual(written(files), MARKED.filter(({ lab }) => lab <= 4).map((it) => it.name));
      const line = files["kern/syscall_all.c"].split("\n").length - 1;
      assert.deepEqual(blanks, [{ name: "sys_new", file: "kern/syscall_all.c", line }]);
    } finally {
      await Deno.remove(folder, { recursive: true });
    }
  });
});

describe("a lab's skeleton, graded", needs("gcc"), () => {
  for (const lab of LABS.slice(0, 5)) {
    it(`builds, and fails each point of lab ${lab} as not written`, async () => {
      const exercise = findExercise(`lab${lab}`);
      const build = await toolchain.build(await skeletonOf(lab), exercise.build);
      assert.ok(build.ok, JSON.stringify(build.diagnostics));
      const { score, points } = gradeKernel(build.elf, { exercise });
      assert.deepEqual(
        points.filter(({ failure }) => failure?.rule !== "not_written")
          .map(({ names, failure }) => failure?.message ?? names?.en),
        [],
      );
      assert.equal(score, 0);
    });
  }
});

describe("the route of a skeleton", needs("git"), () => {
  const server = ownServer({ env: ENV });
  const admin = Member.admin(server);

  it("is closed for an unopened exercise, and while it would solve one that is open", async () => {
    const [ann] = await admin.enrol("ann");
    const ask = (id: string) => ann.send("GET", `exercises/${id}/skeleton`);
    const { files, blanks } = await ann.get("exercises/lab3/skeleton");
    assert.deepEqual(files, sourcesOf(await skeletonOf(3)));
    assert.deepEqual([blanks[0].name, blanks.at(-1).name], ["env_init", "schedule"]);
    assert.match(files[blanks[0].file].split("\n")[blanks[0].line - 1], /^void env_init/);
    assert.match((await ann.get("exercises/buddy/skeleton")).files["buddy.c"], /buddy_alloc/);

    await admin.assign("memory", { exercise: "lab2", opensAt: inSeconds(3600) });
    assertError(await ask("lab2"), 403, "not_open");
    await admin.assign("memory", { exercise: "lab2" });
    assert.equal((await ask("lab2")).status, 200);
    assertError(await ask("lab3"), 403, "solution_hidden");
    assert.equal((await admin.send("GET", "exercises/lab3/skeleton")).status, 200);
  });
});
