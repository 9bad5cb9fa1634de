// The tests that every lab gets: our tree is right, and each planted mistake is blamed on its blank.
import type { LabError } from "../../src/errors.ts";
import { gradeKernel } from "../../src/grader/mod.ts";
import {
  Bench,
  type Exercise,
  parseSteps,
  Random,
  type Step,
  type Violation,
} from "../../src/judge/mod.ts";
import { Machine, parseElf } from "../../src/machine/mod.ts";
import { attachmentsOf } from "../../src/mos/mod.ts";
import { sourcesOf } from "../../src/toolchain/mod.ts";
import { assert, describe, it } from "../support/bdd.ts";
import type { Json } from "../support/client.ts";
import { needs } from "../support/tools.ts";
import { type Edit, kernelWith, treeWith } from "./trees.ts";

export interface Mistake {
  edits: Edit[];
  blames: string;
  rule: string;
  score: number;
  /** How many steps its first failure takes, and what that says. */
  steps?: number;
  says?: RegExp;
}

export function wrong(
  edit: Edit,
  blames: string,
  rule: string,
  score: number,
  more?: Partial<Mistake>,
) {
  return { edits: [edit], blames, rule, score, ...more };
}

export async function gradeWith(exercise: Exercise, ...edits: Edit[]) {
  const image = await kernelWith(exercise.build, ...edits);
  const report = gradeKernel(image, { exercise });
  const failures = report.points.flatMap(({ failure }) => failure ?? []);
  return { image, score: report.score, failures };
}

/** An edit that leaves a C function of our tree with an empty body. */
export function emptied(file: string, name: string) {
  const [whole, head] = new RegExp(`(\\b${name}\\([^;{]*\\) \\{)[^]*?\\n\\}`)
    .exec(sourcesOf(treeWith())[file])!;
  return [file, whole, `${head}\n}`];
}

/** Takes the steps as a session does, and gives the violations of the last. */
export function replay(exercise: Exercise, image: Uint8Array, steps: unknown[]): Violation[] {
  const elf = parseElf(image);
  using machine = Machine.boot(elf, { disks: attachmentsOf(image).disks });
  const bench = new Bench(exercise, machine, elf);
  const parsed = parseSteps(exercise, steps);
  for (const step of parsed.slice(0, -1)) bench.perform(step);
  try {
    return bench.perform(parsed.at(-1)!).violations ?? [];
  } catch (error) {
    const violations = (error as LabError).details?.violations;
    if (!violations) throw error;
    return violations as Violation[];
  }
}

/** Other right solutions and wrong ones, each by its description. */
export function describeLab(
  exercise: Exercise,
  { right, wrong }: { right: Record<string, Edit[]>; wrong: Record<string, Mistake> },
) {
  describe(exercise.id, needs("gcc"), () => {
    it("gives our tree 100, and leaves out no step on the way", async () => {
      const image = await kernelWith(exercise.build);
      const referee = { image: { isWritten: () => true } };
      for (const workload of exercise.points.flatMap(({ workloads }) => workloads)) {
        const steps: Step[] = [];
        const take = (step: Step) => steps.push(step);
        const trial: Json = { referee, take, takeAll: (all: Step[]) => all.forEach(take) };
        workload(trial, new Random(1));
        assert.deepEqual(replay(exercise, image, steps), []);
      }
      assert.equal(gradeKernel(image, { exercise }).score, 100);
    });

    if (exercise.build.starter) {
      it("gives its starter 0", async () => {
        const image = await kernelWith({ ...exercise.build, solution: undefined });
        const { status, score } = gradeKernel(image, { exercise });
        assert.deepEqual([status, score], ["graded", 0]);
      });
    }

    for (const [what, edits] of Object.entries(right)) {
      it(`gives 100 to a tree that ${what}`, async () => {
        const { score, failures } = await gradeWith(exercise, ...edits);
        assert.deepEqual(failures.map(({ message }) => message), []);
        assert.equal(score, 100);
      });
    }

    for (const [what, { edits, blames, rule, score, steps, says }] of Object.entries(wrong)) {
      it(`blames ${blames} when ${what}`, async () => {
        const graded = await gradeWith(exercise, ...edits);
        const [first] = graded.failures;
        assert.ok(first, "the tree scores 100");
        for (const { function: name, message } of graded.failures) {
          assert.equal(name, blames, message);
        }
        assert.equal(first.rule, rule, first.message);
        assert.equal(graded.score, score, graded.failures.map(({ message }) => message).join("\n"));
        assert.ok(first.location?.file, first.message);
        if (steps) assert.equal(first.steps.length, steps);
        if (says) assert.match(first.message, says);
        assert.equal(replay(exercise, graded.image, first.steps)[0]?.message, first.message);
      });
    }
  });
}

type Verdict = [blames: string, rule: string, score: number];

/**
 * The same for an exercise that keeps its solutions as patches in right/ and wrong/. Each wrong one
 * needs a verdict. `more` are mistakes that no author would keep, such as one in the homework.
 */
export function describeExam(
  exercise: Exercise,
  verdicts: Record<string, Verdict>,
  more: Record<string, Mistake>,
) {
  const patchesIn = (folder: string): [string, Edit[]][] =>
    [...Deno.readDirSync(new URL(folder, exercise.folder))].map(({ name }) => [
      name.replace(/\.patch$/, ""),
      [[name, Deno.readTextFileSync(new URL(`${folder}/${name}`, exercise.folder))]],
    ]);
  const wrong = new Map(patchesIn("wrong"));
  assert.deepEqual([...wrong.keys()].sort(), Object.keys(verdicts).sort());
  const mistakes = Object.entries(verdicts).map(([name, [blames, rule, score]]) => [
    `given wrong/${name}`,
    { edits: wrong.get(name), blames, rule, score },
  ]);
  describeLab(exercise, {
    right: Object.fromEntries(patchesIn("right").map(([name, edits]) => [`has ${name}`, edits])),
    wrong: { ...Object.fromEntries(mistakes), ...more },
  });
}
