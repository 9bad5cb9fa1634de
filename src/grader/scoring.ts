// From the points' failures to a report.
import type { Diagnostic, Failure, Point, Report } from "../api/mod.ts";
import { DEFAULT_EXERCISE } from "../exercises/mod.ts";
import {
  type Exercise,
  judge,
  type JudgeOptions,
  judgeTests,
  type PointPlan,
  type Text,
  totalOf,
} from "../judge/mod.ts";

/** Those of the default exercise. */
export const POINTS: PointPlan[] = DEFAULT_EXERCISE.points;
export const TOTAL_SCORE: number = totalOf(DEFAULT_EXERCISE);

const UNSCORED: Text = { en: "This is no part of the score.", zh: "此项不计入总分。" };

export interface KernelOptions extends JudgeOptions {
  exercise?: Exercise;
}

/** Grades a built kernel on this thread. Throws a LabError only if the bytes are no MIPS kernel. */
export function gradeKernel(image: Uint8Array, options: KernelOptions = {}): Report {
  const { exercise = DEFAULT_EXERCISE } = options;
  const ofCalls = exercise.points.filter(({ test }) => !test);
  const tested = ofCalls.length < exercise.points.length;
  const judgement = ofCalls.length > 0
    ? judge(tested ? { ...exercise, points: ofCalls } : exercise, image, options)
    : { failures: new Map<number, Failure>() };
  if ("bootFailure" in judgement) return bootErrorReport(exercise, judgement.bootFailure);
  const ofTests = tested ? judgeTests(exercise.points, image, options) : [];
  return gradedReport(exercise, new Map([...judgement.failures, ...ofTests]));
}

export function compileErrorReport(exercise: Exercise, diagnostics: Diagnostic[]): Report {
  return {
    ...report(exercise, exercise.points.map(unearned)),
    status: "compile_error",
    diagnostics,
  };
}

function gradedReport(exercise: Exercise, failures: Map<number, Failure>): Report {
  const points: Point[] = [];
  for (const plan of exercise.points) {
    const failure = failures.get(plan.id);
    const blockedBy = plan.needs.filter((id) => !points.find((point) => point.id === id)!.passed);
    if (failure) points.push({ ...unearned(plan), failure });
    else if (blockedBy.length > 0) {
      points.push({ ...unearned(plan), blockedBy, note: blockedNote(blockedBy) });
    } else points.push({ ...unearned(plan), score: plan.max, passed: true });
  }
  const unscored = exercise.unscored?.map((plan): Point => {
    const failure = failures.get(plan.id);
    return { ...unearned(plan), passed: !failure, ...failure && { failure }, note: UNSCORED };
  });
  return { ...report(exercise, points), ...unscored && { unscored } };
}

function bootErrorReport(exercise: Exercise, failure: Failure): Report {
  const { file, line } = failure.location ?? {};
  const place = file && line ? { file, line } : {};
  const diagnostic: Diagnostic = { severity: "error", message: failure.message, ...place };
  return { ...compileErrorReport(exercise, [diagnostic]), status: "boot_error", failure };
}

function report(exercise: Exercise, points: Point[]): Report {
  const score = points.reduce((sum, point) => sum + point.score, 0);
  const total = totalOf(exercise);
  return { exercise: exercise.id, status: "graded", score, total, points, diagnostics: [] };
}

function unearned({ id, names, max }: PointPlan): Point {
  return { id, name: names.en, names, score: 0, max, passed: false };
}

function blockedNote(ids: number[]): Text {
  const needed = `${ids.length === 1 ? "point" : "points"} ${ids.join(", ")}`;
  return {
    en: `This point's own tests pass. It scores 0 only because it needs ${needed}.`,
    zh: `本测试点自身的测试已通过，得 0 分只是因为它依赖的测试点 ${ids.join("、")} 未通过。`,
  };
}
