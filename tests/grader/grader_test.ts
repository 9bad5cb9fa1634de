import { createHash } from "node:crypto";
import { DEFAULT_EXERCISE } from "../../src/exercises/mod.ts";
import { Grader } from "../../src/grader/mod.ts";
import { builtinKernel, readSubmission, type Submission } from "../../src/toolchain/mod.ts";
import { build, lineOf, sharedToolchain, sourceOf, submissionOf } from "../solutions/mod.ts";
import { onFree, scan } from "../solutions/places.ts";
import { assert, describe, it } from "../support/bdd.ts";
import { needs } from "../support/tools.ts";

const kernel: Submission = { kind: "kernel", name: "mos", elf: await builtinKernel() };

async function withGrader(maxQueue: number, test: (grader: Grader) => Promise<void>) {
  const grader = new Grader({ toolchain: await sharedToolchain(), workers: 1, maxQueue });
  try {
    await test(grader);
  } finally {
    grader.close();
  }
}

describe("Grader", () => {
  it("refuses what its queue has no room for, and answers the rest", () =>
    withGrader(1, async (grader) => {
      const accepted = [grader.grade(kernel), grader.grade(kernel)];
      await assert.rejects(grader.grade(kernel), { kind: "unavailable", code: "grader_busy" });
      assert.equal(grader.queued, 2);
      assert.deepEqual((await Promise.all(accepted)).map(({ score }) => score), [100, 100]);
      assert.equal(grader.queued, 0);
    }));

  it("goes on after a damaged kernel, and after losing a worker", () =>
    withGrader(0, async (grader) => {
      const truncated = { ...kernel, elf: kernel.elf.slice(0, 100) };
      await assert.rejects(grader.grade(truncated), { kind: "bad_input" });
      const exercise = {
        ...DEFAULT_EXERCISE,
        folder: new URL("./no_such_folder/", import.meta.url),
      };
      await assert.rejects(grader.grade(kernel, { exercise }), { code: "grader_failed" });
      assert.equal((await grader.grade(kernel)).score, 100);
    }));

  it("lets owners take turns", () =>
    withGrader(9, async (grader) => {
      const order: string[] = [];
      const owners = ["eager", "eager", "eager", "next"];
      await Promise.all(
        owners.map((owner) => grader.grade(kernel, { owner }).then(() => order.push(owner))),
      );
      assert.deepEqual(order, ["eager", "next", "eager", "eager"]);
    }));

  it(
    "answers a quick grade before the long ones that came first",
    needs("gcc"),
    () =>
      withGrader(9, async (grader) => {
        const slow = await submissionOf(scan(onFree("for (volatile int i = 0; i < 20000; i++);")));
        const order: [string, number][] = [];
        const grade = async (owner: string, submission: Submission) =>
          order.push([owner, (await grader.grade(submission, { owner })).score]);
        await Promise.all([grade("slow", slow), grade("quick", kernel)]);
        assert.deepEqual(order, [["quick", 100], ["slow", 100]]);
      }),
  );

  it(
    "says what it graded, and knows our own kernel under any name",
    needs("gcc"),
    () =>
      withGrader(0, async (grader) => {
        const cases: [string, Uint8Array, string][] = [
          ["mine.c", new TextEncoder().encode(sourceOf(scan())), "source"],
          ["mine.elf", await build(scan()), "kernel"],
          ["stolen.elf", await builtinKernel(), "built-in"],
        ];
        for (const [name, bytes, form] of cases) {
          const { exercise, graded } = await grader.grade(await readSubmission(name, bytes));
          const sha256 = createHash("sha256").update(bytes).digest("hex");
          assert.deepEqual([exercise, graded], ["buddy", { form, files: [name], sha256 }]);
        }
      }),
  );

  it("rejects what is unfinished when it closes", () =>
    withGrader(1, async (grader) => {
      const pending = [grader.grade(kernel), grader.grade(kernel)];
      grader.close();
      await Promise.all(pending.map((grade) => assert.rejects(grade, { code: "shutting_down" })));
    }));

  it(
    "passes on the compiler's errors and warnings",
    needs("gcc"),
    () =>
      withGrader(0, async (grader) => {
        const cases = [["missing++;", "compile_error", "error"], [
          "int idle;",
          "graded",
          "warning",
        ]];
        for (const [code, status, severity] of cases) {
          const variant = scan(onFree(code));
          const report = await grader.grade(await submissionOf(variant));
          const [first] = report.diagnostics;
          assert.deepEqual(
            [report.status, report.points.length, first.severity, first.line],
            [status, 5, severity, lineOf(variant, code)],
          );
        }
      }),
  );
});
