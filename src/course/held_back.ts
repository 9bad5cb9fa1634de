// What somebody may see of the judge's verdicts while assignments hold back their feedback.
import type {
  Failure,
  Feedback,
  Point,
  Report,
  ShownReport,
  Terms,
  Text,
  Violation,
} from "../api/mod.ts";
import { allExercises, DEFAULT_EXERCISE, ownBlanks } from "../exercises/mod.ts";
import type { Exercise } from "../judge/mod.ts";

export const HELD_BACK: Text = {
  en: "The reason is not shown while an assignment holds back its feedback.",
  zh: "有作业暂不公布反馈，在此期间不显示原因。",
};

/** Stands in for a broken rule that may not be named. */
export const UNNAMED: Violation = {
  rule: "held_back",
  message: HELD_BACK.en,
  messages: HELD_BACK,
  pages: [],
};

/** Names what it keeps, so that nothing which a report gains later slips through. */
export function cutDown(report: Report, feedback: Feedback): ShownReport {
  if (feedback === "full") return report;
  const { exercise, graded, rivals, status, score, total, diagnostics } = report;
  const known = {
    feedback,
    exercise,
    graded,
    ...rivals && { rivals },
    ...report.version && { version: report.version },
    total,
    points: [],
    diagnostics: [],
  };
  if (feedback === "none") return known;
  return { ...known, status, score, diagnostics: status === "compile_error" ? diagnostics : [] };
}

export class HeldBack {
  constructor(private readonly feedback: Terms["feedback"]) {}

  get isEmpty(): boolean {
    return Object.keys(this.feedback).length === 0;
  }

  feedbackOn(exercise: string = DEFAULT_EXERCISE.id): Feedback {
    return Object.hasOwn(this.feedback, exercise) ? this.feedback[exercise] : "full";
  }

  /** Whether one of these functions is a blank of an exercise that is held back. */
  includes(...functions: (string | undefined)[]): boolean {
    return this.#exercises.flatMap(ownBlanks).some(({ name }) => functions.includes(name));
  }

  /** Whether a rule that was broken in one exercise could give away a mistake in another. */
  isNamedBy({ function: blamed, location }: Violation, exercise: Exercise): boolean {
    if (this.includes(blamed, location?.symbol)) return true;
    // A lab's mistake can also be blamed on code that the course gives, or on a linker script.
    const isBuiltOnOne = this.#exercises.some(({ build }) =>
      build.blanks?.length && build.lab <= exercise.build.lab
    );
    return isBuiltOnOne && blamed !== undefined && !functionsOf(exercise).includes(blamed);
  }

  report(report: Report, feedback: Feedback = this.feedbackOn(report.exercise)): ShownReport {
    if (feedback !== "full") return cutDown(report, feedback);
    const { exercise: id = DEFAULT_EXERCISE.id } = report;
    const exercise = allExercises().find((it) => it.id === id);
    // A running assignment must not hide the report of a closed one on the same exercise.
    const others = new HeldBack({ ...this.feedback, [id]: "full" });
    const isHidden = (failure?: Failure): boolean =>
      failure !== undefined && others.isNamedBy(failure, exercise ?? DEFAULT_EXERCISE);
    const failure = { ...UNNAMED, steps: [] };
    const hiding = (point: Point): Point => isHidden(point.failure) ? { ...point, failure } : point;
    const points = report.points.map(hiding);
    // The diagnostics of a kernel that does not boot repeat its failure.
    if (isHidden(report.failure)) return { ...report, points, failure, diagnostics: [] };
    return { ...report, points, ...report.unscored && { unscored: report.unscored.map(hiding) } };
  }

  get #exercises(): Exercise[] {
    return allExercises().filter(({ id }) => this.feedbackOn(id) !== "full");
  }
}

function functionsOf(exercise: Exercise): string[] {
  return [
    ...ownBlanks(exercise).map(({ name }) => name),
    ...Object.values(exercise.operations).map((operation) => operation.function),
    ...exercise.functions ?? [],
    ...exercise.build.loneFile?.defines ?? [],
  ];
}
