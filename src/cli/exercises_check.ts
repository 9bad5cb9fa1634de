// Tries an author's exercise on solutions whose verdicts the author knows.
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
import { Toolchain } from "../toolchain/mod.ts";
import { type Specimen, specimensOf } from "./specimens.ts";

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
  if (!specimens.some(({ isRight }) => isRight)) {
    console.log(
      "  note There is no solution/, so nothing shows that the tests build and can pass.",
    );
  }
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

async function judge(specimen: Specimen, exercise: Exercise, grader: Grader): Promise<Verdict> {
  try {
    const submission = await specimen.read();
    const report = await grader.grade(submission, { exercise });
    const rule = submission.kind === "source"
      ? EXPECTED_RULE.exec(submission.text)?.[1]
      : undefined;
    return { ...verdictOn(report, specimen, rule), report };
  } catch (error) {
    if (!(error instanceof LabError)) throw error;
    return { mark: "FAIL", text: error.message };
  }
}

function verdictOn(
  report: Report,
  { isRight, mayNotBuild }: Specimen,
  expectedRule?: string,
): Verdict {
  const { status, score, total, points, diagnostics } = report;
  if (status === "compile_error") {
    const error = diagnostics.find(({ severity }) => severity === "error")!;
    return {
      mark: mayNotBuild ? "ok" : "FAIL",
      text: `does not compile: ${describeDiagnostic(error)}`,
    };
  }
  const scored = `${score}/${total}`;
  const failures = report.failure ? [report.failure] : points.flatMap((it) => it.failure ?? []);
  const failure = failures.find(({ rule }) => rule === expectedRule) ?? failures[0];
  if (!failure) {
    return isRight
      ? { mark: "ok", text: scored }
      : { mark: "FAIL", text: `${scored}: this mistake slips through` };
  }
  const { rule, message, steps, test } = failure;
  const where = test ? `test ${test}` : `${steps.length} step${steps.length === 1 ? "" : "s"}`;
  const text = `${scored}, ${rule} in ${where}`;
  if (rule === "compile_error" && !mayNotBuild) {
    return { mark: "FAIL", text: `${scored}: ${message}` };
  }
  if (isRight) return { mark: "FAIL", text: `${text}, but it is meant to be right: ${message}` };
  if (expectedRule && rule !== expectedRule) {
    return { mark: "FAIL", text: `${text}, but it is meant to break ${expectedRule}: ${message}` };
  }
  return steps.length > GRADER_LIMITS.searchedSteps
    ? { mark: "note", text: `${text}; if fewer can show it, add them to the point's moves` }
    : { mark: "ok", text };
}
