// Tries an author's exercise on solutions whose verdicts the author knows.
import { existsSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { LabError } from "../errors.ts";
import { addExercisesIn } from "../exercises/mod.ts";
import {
  describeDiagnostic,
  Grader,
  GRADER_LIMITS,
  printable,
  type Report,
} from "../grader/mod.ts";
import type { Exercise } from "../judge/mod.ts";
import { ownTree, readSubmissionPath, type Submission, Toolchain } from "../toolchain/mod.ts";

interface Specimen {
  name: string;
  isRight: boolean;
  read(): Promise<Submission>;
}

interface Verdict {
  mark: "ok" | "note" | "FAIL";
  text: string;
  report?: Report;
}

const EXPECTED_RULE = /^\s*(?:\/\/|\/\*)\s*rule:\s*(\w+)/;

/** Prints a line for each solution, and says whether every exercise passed. */
export async function checkExercises(folders: string[]): Promise<boolean> {
  const { exercises, problems } = await addExercisesIn(folders);
  for (const problem of problems) console.log(`FAIL ${problem}`);
  const workers = navigator.hardwareConcurrency;
  const grader = new Grader({ toolchain: await Toolchain.detect(), workers, maxQueue: Infinity });
  let passed = problems.length === 0;
  try {
    for (const exercise of exercises) passed = await check(exercise, grader) && passed;
  } finally {
    grader.close();
  }
  return passed;
}

async function check(exercise: Exercise, grader: Grader): Promise<boolean> {
  console.log(`${exercise.id}: ${fileURLToPath(exercise.folder)}`);
  const specimens = specimensOf(exercise);
  const pending = specimens.map((specimen) => judge(specimen, exercise, grader));
  const failed: string[] = [];
  const slipped: string[] = [];
  const caught = new Set<number>();
  for (const [index, { name, isRight }] of specimens.entries()) {
    const { mark, text, report } = await pending[index];
    console.log(`  ${mark.padEnd(4)} ${printable(`${name}: ${text}`)}`);
    if (mark === "FAIL") failed.push(name);
    if (!isRight && report && report.score === report.total) slipped.push(name);
    if (!name.startsWith("wrong/")) continue;
    for (const { id, failure } of report?.points ?? []) if (failure) caught.add(id);
  }
  for (const { id } of exercise.points.filter(({ id }) => !caught.has(id))) {
    console.log(`  note Nothing in wrong/ fails point ${id}, so it may test nothing.`);
  }
  if (slipped.length > 0) console.log(`  Mistakes that slip through: ${slipped.join(", ")}`);
  console.log(`  ${specimens.length - failed.length} of ${specimens.length} are judged as meant.`);
  return failed.length === 0;
}

function specimensOf(exercise: Exercise): Specimen[] {
  const folder = fileURLToPath(exercise.folder);
  const specimen = (name: string, isRight: boolean): Specimen => (
    { name, isRight, read: () => readSubmissionPath(join(folder, name), exercise.build) }
  );
  const inside = (name: string): string[] =>
    (existsSync(join(folder, name)) ? [...Deno.readDirSync(join(folder, name))] : [])
      .map((entry) => `${name}/${entry.name}`).filter((path) => !/\/\.|\.md$/.test(path)).sort();
  const skeletons = ["skeleton.c", "skeleton.zh.c"].filter((it) => existsSync(join(folder, it)));
  return [
    { name: "the solution", isRight: true, read: () => solutionOf(exercise) },
    ...inside("right").map((name) => specimen(name, true)),
    ...skeletons.map((name) => specimen(name, false)),
    ...inside("wrong").map((name) => specimen(name, false)),
  ];
}

function solutionOf({ build }: Exercise): Promise<Submission> {
  if (!build.loneFile) return ownTree();
  return readSubmissionPath(fileURLToPath(new URL(build.solution!, build.base)), build);
}

async function judge(specimen: Specimen, exercise: Exercise, grader: Grader): Promise<Verdict> {
  try {
    const submission = await specimen.read();
    const report = await grader.grade(submission, { exercise });
    const rule = submission.kind === "source"
      ? EXPECTED_RULE.exec(submission.text)?.[1]
      : undefined;
    return { ...verdictOn(report, specimen.isRight, rule), report };
  } catch (error) {
    if (!(error instanceof LabError)) throw error;
    return { mark: "FAIL", text: error.message };
  }
}

function verdictOn(report: Report, isRight: boolean, expectedRule?: string): Verdict {
  const { status, score, total, points, diagnostics } = report;
  if (status === "compile_error") {
    const error = diagnostics.find(({ severity }) => severity === "error")!;
    return { mark: "FAIL", text: `does not compile: ${describeDiagnostic(error)}` };
  }
  const scored = `${score}/${total}`;
  const failures = report.failure ? [report.failure] : points.flatMap((it) => it.failure ?? []);
  const failure = failures.find(({ rule }) => rule === expectedRule) ?? failures[0];
  if (!failure) {
    return isRight
      ? { mark: "ok", text: scored }
      : { mark: "FAIL", text: `${scored}: this mistake slips through` };
  }
  const { rule, message, steps } = failure;
  const text = `${scored}, ${rule} in ${steps.length} step${steps.length === 1 ? "" : "s"}`;
  if (isRight) return { mark: "FAIL", text: `${text}, but it is meant to be right: ${message}` };
  if (expectedRule && rule !== expectedRule) {
    return { mark: "FAIL", text: `${text}, but it is meant to break ${expectedRule}: ${message}` };
  }
  return steps.length > GRADER_LIMITS.searchedSteps
    ? { mark: "note", text: `${text}; if fewer can show it, add them to the point's moves` }
    : { mark: "ok", text };
}
