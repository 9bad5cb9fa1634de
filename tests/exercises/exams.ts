import type { AnyRecipe } from "../../src/judge/recipe.ts";
import type { LabError } from "../../src/errors.ts";
import { gradeKernel } from "../../src/grader/mod.ts";
import { Bench, type Exercise, parseSteps, resolveStep } from "../../src/judge/mod.ts";
import { Machine, parseElf } from "../../src/machine/mod.ts";
import { readSubmission, Toolchain } from "../../src/toolchain/mod.ts";
import { assert, it } from "../support/bdd.ts";
import { encode, kernelFile, zip } from "../toolchain/samples.ts";

export const toolchain = await Toolchain.detect();

export const fileOf = ({ folder }: Exercise, name: string) =>
  Deno.readTextFileSync(new URL(name, folder));

/** Applies each pair of a text and its replacement. */
export function edited(text: string, ...edits: string[]) {
  for (let index = 0; index < edits.length; index += 2) {
    assert.ok(text.includes(edits[index]), `nothing to replace: ${edits[index]}`);
    text = text.replace(edits[index], () => edits[index + 1]);
  }
  return text;
}

export const PMAP = kernelFile("kern/pmap.c");

/** A checkout whose struct Page is not ours. */
export const checkout = (pmap: string, files = {}) =>
  zip({
    "mos/kern/pmap.c": pmap,
    "mos/include/pmap.h": edited(
      kernelFile("include/pmap.h"),
      "struct Page {",
      "struct Page { int own[3];",
    ),
    ...files,
  });

export async function build(
  exercise: Exercise,
  content: string | Uint8Array,
  recipe: AnyRecipe = exercise.build,
) {
  const result = await toolchain.build(
    await readSubmission("mine.c", encode(content), recipe),
    recipe,
  );
  assert.ok(result.ok, JSON.stringify(result.diagnostics));
  return result.elf;
}

export const grade = async (
  exercise: Exercise,
  content: string | Uint8Array,
  recipe: AnyRecipe = exercise.build,
) => gradeKernel(await build(exercise, content, recipe), { exercise });

/** A session's view of a kernel, held where tests start. */
export function bench(exercise: Exercise, image: Uint8Array) {
  const elf = parseElf(image);
  const machine = Machine.boot(elf);
  const bench = new Bench(exercise, machine, elf);
  for (let runs = 0; !bench.held; runs++) {
    assert.ok(runs < 100, "The kernel never got to where tests start.");
    bench.runToInit(10_000_000);
  }
  return {
    view: () => JSON.parse(JSON.stringify(bench.view())),
    /** The answer or the error of each step. */
    run(...steps: object[]) {
      const answers: ReturnType<typeof JSON.parse>[] = [];
      for (const step of parseSteps(exercise, steps)) {
        const address = step.step === undefined ? undefined : Number(answers[step.step].address);
        try {
          answers.push(bench.perform(address ? resolveStep(exercise, step, address) : step));
        } catch (error) {
          const { code, details } = error as LabError;
          answers.push({ code, ...details });
        }
      }
      return answers;
    },
    [Symbol.dispose]: () => machine.dispose(),
  };
}

export function itScores100(exercise: Exercise, solutions: Record<string, string | Uint8Array>) {
  for (const [name, content] of Object.entries(solutions)) {
    it(`gives 100 to ${name}`, async () => {
      const { score, points } = await grade(exercise, content);
      assert.equal(score, 100, points.find(({ failure }) => failure)?.failure?.message);
    });
  }
}

/** The source, the score, the rule, the function at fault, and what the sentence must say. */
export type Mistake = [string | Uint8Array, number, string, string, RegExp?];

export function itCatches(exercise: Exercise, mistakes: Record<string, Mistake>) {
  for (const [name, [content, score, rule, culprit, says = /./]] of Object.entries(mistakes)) {
    it(`catches one that ${name}`, async () => {
      const image = await build(exercise, content);
      const report = gradeKernel(image, { exercise });
      const failures = report.points.flatMap(({ failure }) => failure ?? []);
      const [first] = failures;
      assert.deepEqual(
        [report.score, first?.rule, first?.function],
        [score, rule, culprit],
        first?.message,
      );
      assert.match(first.message, says);
      assert.doesNotMatch(first.message + first.messages.zh, /\bit it\b|它它/);
      assert.match(first.messages.zh, /\p{Script=Han}/u);
      assert.equal(
        /homework/.test(first.message),
        !(exercise.build.loneFile!).defines.includes(culprit),
      );
      for (const { steps } of failures) assert.ok(steps.length <= 8, JSON.stringify(steps));
      if (first.steps.length === 0) return;
      using session = bench(exercise, image);
      assert.equal(session.run(...first.steps).at(-1).violations[0].message, first.message);
    });
  }
}
