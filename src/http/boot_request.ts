// From what was handed in to what a session's worker boots.
import { LabError } from "../errors.ts";
import { DEFAULT_EXERCISE } from "../exercises/mod.ts";
import { type Exercise, folderOf, quoted, readTest } from "../judge/mod.ts";
import type { Recipe } from "../judge/recipe.ts";
import { attachmentsOf, withAttachments, withoutAttachments } from "../mos/mod.ts";
import type { BootRequest } from "../sessions/mod.ts";
import {
  type Diagnostic,
  type SourceSubmission,
  type Submission,
  testsOf,
  type Toolchain,
} from "../toolchain/mod.ts";

export async function builtInBoot(
  exercise: Exercise,
  toolchain: Toolchain,
  recipe: Recipe = sessionRecipe(exercise),
): Promise<BootRequest> {
  const elf = exercise === DEFAULT_EXERCISE ? undefined : await toolchain.builtIn(recipe);
  return { exercise: exercise.id, kernel: { kind: "builtin", name: "mos.elf" }, elf };
}

/** An author's solution that does not build must not keep the class from their editors. */
export function workspaceBoot(exercise: Exercise, toolchain: Toolchain): Promise<BootRequest> {
  const { lab, base, loneFile } = exercise.build;
  return builtInBoot(exercise, toolchain).catch((error) => {
    if (loneFile || !(error instanceof LabError) || error.code !== "bad_recipe") throw error;
    return builtInBoot(exercise, toolchain, { lab, base });
  });
}

export async function submissionBoot(
  submission: Submission,
  exercise: Exercise,
  toolchain: Toolchain,
): Promise<BootRequest> {
  const { name } = submission;
  if (submission.kind === "kernel") {
    return { exercise: exercise.id, kernel: { kind: "elf", name }, elf: submission.elf };
  }
  return await sourceBoot(submission, exercise, sessionRecipe(exercise), toolchain);
}

/**
 * Boots a test folder: the exercise's own unless `isHeldBack`, and otherwise the tree's. A session
 * shows all of its memory, so a held-back test must never be in it.
 */
export async function testBoot(
  tree: SourceSubmission,
  exercise: Exercise,
  given: { name: string; isHeldBack: boolean },
  toolchain: Toolchain,
): Promise<BootRequest> {
  const { name, isHeldBack } = given;
  const ours = isHeldBack ? [] : exercise.points.flatMap(({ test }) => test ?? []);
  const theirs = testsOf(tree);
  const ofExercise = ours.find((test) => test.name === name);
  const ofTree = theirs.find((test) => test.name === name);
  if (!ofExercise && !ofTree) throw noTest(name, [...ours, ...theirs]);
  const { input } = ofExercise ?? readTest(name, ofTree!.files);
  const { lab, base, overlay } = exercise.build;
  const recipe = ofExercise ? { lab, base, overlay } : { lab: ofTree!.lab, base };
  const boot = await sourceBoot(tree, exercise, { ...recipe, test: folderOf(name) }, toolchain);
  const { disks } = attachmentsOf(boot.elf!);
  const elf = withAttachments(withoutAttachments(boot.elf!), { disks, input });
  return { ...boot, kernel: { ...boot.kernel, test: name }, elf };
}

/** The exercise's tests are left out, since nobody has asked for one. */
function sessionRecipe({ build }: Exercise): Recipe {
  return build.tests ? { ...build, tests: undefined } : build;
}

async function sourceBoot(
  submission: SourceSubmission,
  exercise: Exercise,
  recipe: Recipe,
  toolchain: Toolchain,
): Promise<BootRequest> {
  const { name } = submission;
  const build = await toolchain.build(submission, recipe);
  if (!build.ok) throw compileError(name, build.diagnostics);
  return {
    exercise: exercise.id,
    kernel: { kind: "source", name },
    elf: build.elf,
    diagnostics: build.diagnostics,
    source: submission.text,
    submission,
  };
}

function noTest(name: string, tests: { name: string }[]): LabError {
  const names = [...new Set(tests.map((test) => test.name))].join(", ");
  return new LabError("not_found", "no_test", {
    en: `There is no test ${quoted(name)} to run. ${
      names ? `The tests are: ${names}.` : "The tree has none."
    }`,
    zh: `没有可运行的测试 ${quoted(name)}。${
      names ? `现有的测试：${names}。` : "这份代码中没有测试。"
    }`,
  });
}

function compileError(name: string, diagnostics: Diagnostic[]): LabError {
  const { file, line, column, message } = diagnostics.find((it) => it.severity === "error")!;
  const place = [file, line, column].filter((part) => part !== undefined).join(":");
  const summary = {
    en: `${name} does not compile. ${place}: ${message}`,
    zh: `${name} 未能通过编译。${place}: ${message}`,
  };
  return new LabError("guest_fault", "compile_error", summary, { diagnostics });
}
