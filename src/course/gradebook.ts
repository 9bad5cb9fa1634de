import { setTimeout as nextTurn } from "node:timers/promises";
import type {
  Failure,
  Grade,
  GradeStatus,
  GradeTable,
  Mark,
  Mistake,
  Mistakes,
  Person,
  Report,
  SubmissionView,
} from "../api/mod.ts";
import { totalOf } from "../judge/mod.ts";
import type { Assignments } from "./assignments.ts";
import { exerciseOf } from "./judge.ts";
import type { Marks } from "./marks.ts";
import type { Openings } from "./openings.ts";
import { isoTime, remark } from "./remarks.ts";
import type { Roster } from "./roster.ts";
import {
  type Assignment,
  closingAfter,
  lessPenalty,
  penaltyOn,
  rounded,
  timesFor,
} from "./settings.ts";
import type { Submission, Submissions } from "./submissions.ts";

const FULL_MARKS = 100;

export interface GradebookParts {
  roster: Roster;
  assignments: Assignments;
  submissions: Submissions;
  marks: Marks;
  openings: Openings;
}

/** All that one student's grade follows from. */
interface Work {
  submissions: Submission[];
  deadline: number;
  mark?: Mark;
  hasSeen: boolean;
}

/** A grade's share of a total. */
interface Share {
  weight: number;
  outOf: number;
  score: number | null;
}

export class Gradebook {
  /** The staff's page asks every few seconds, and most of a term no longer changes. */
  readonly #columns = new Map<string, { madeFrom: string; grades: Map<string, Grade> }>();

  constructor(private readonly parts: GradebookParts) {}

  gradeOf(student: string, assignment: Assignment): Grade {
    const { assignments, submissions, marks, openings } = this.parts;
    const { name } = assignment;
    return gradeFrom(student, assignment, {
      submissions: submissions.list({ student, assignment: name }),
      deadline: assignments.deadline(assignment, student),
      mark: marks.of(name, student).get(student),
      hasSeen: openings.hasSeen(student, name),
    });
  }

  /** The highest score. A total must not change because an exercise is not loaded just now. */
  outOf(assignment: Assignment): number {
    const exercise = exerciseOf(assignment);
    if (exercise) return totalOf(exercise);
    if (assignment.exercise === null) return FULL_MARKS;
    return this.parts.submissions.latestTotal(assignment.name) ?? FULL_MARKS;
  }

  /** A term has many submissions, so requests are served between its assignments. */
  async table(): Promise<GradeTable> {
    const students = this.#students();
    const all = this.parts.assignments.all();
    const now = this.parts.assignments.now();
    const rows = students.map(() => ({ grades: [] as Grade[], shares: [] as Share[] }));
    for (const assignment of all) {
      const column = this.column(assignment, students);
      const [weight, outOf] = [assignment.weight ?? 1, this.outOf(assignment)];
      for (const [index, student] of students.entries()) {
        const grade = column.get(student.id);
        if (!grade) continue;
        rows[index].grades.push(grade);
        const hasOpened = (timesFor(assignment, student)!.opensAt ?? -Infinity) <= now;
        if (hasOpened) rows[index].shares.push({ weight, outOf, score: grade.score });
      }
      await nextTurn();
    }
    return {
      students,
      assignments: all.map(({ name }) => name),
      grades: rows.flatMap(({ grades }) => grades),
      totals: students.map(({ id }, row) => ({ student: id, total: total(rows[row].shares) })),
    };
  }

  /** By student, for those whose group has the assignment. */
  column(assignment: Assignment, students = this.#students()): Map<string, Grade> {
    const { assignments, submissions, openings } = this.parts;
    const { name } = assignment;
    const extensions = assignments.extensions(assignment).map((it) =>
      [it.student, it.dueAt] as const
    );
    const marks = this.parts.marks.of(name);
    const seen = openings.seenBy(name);
    const people = students.map(({ id, group }) => [id, group]);
    const version = submissions.version(name);
    const madeFrom = JSON.stringify([assignment, extensions, [...marks], seen, people, version]);
    const known = this.#columns.get(name);
    if (known?.madeFrom === madeFrom) return known.grades;

    const all = Map.groupBy(submissions.list({ assignment: name }), (it) => it.student);
    const [extended, hasSeen] = [new Map(extensions), new Set(seen)];
    const grades = new Map<string, Grade>();
    for (const student of students) {
      const { id } = student;
      const times = timesFor(assignment, student);
      if (!times) continue;
      const deadline = Math.max(times.dueAt ?? Infinity, extended.get(id) ?? -Infinity);
      const work = { submissions: all.get(id) ?? [], deadline, hasSeen: hasSeen.has(id) };
      grades.set(id, gradeFrom(id, assignment, { ...work, mark: marks.get(id) }));
    }
    this.#columns.set(name, { madeFrom, grades });
    return grades;
  }

  /** Each student is counted once for each rule that any of their submissions broke. */
  async mistakes({ name }: Assignment): Promise<Mistakes> {
    const { submissions } = this.parts;
    const byStudent = Map.groupBy(submissions.list({ assignment: name }), (it) => it.student);
    const students = this.#students().filter(({ id }) => byStudent.has(id));
    const mistakes = new Map<string, Mistake>();
    for (const [index, { id: student }] of students.entries()) {
      const seen = new Set<string>();
      for (const { id, score } of byStudent.get(student)!) {
        for (
          const found of score === null ? [] : mistakesIn(submissions.reports(id, 1)[0].report)
        ) {
          const key = `${found.rule} ${found.function}`;
          if (!mistakes.has(key)) mistakes.set(key, { ...found, students: 0, submission: id });
          if (!seen.has(key)) mistakes.get(key)!.students++;
          seen.add(key);
        }
      }
      if (index % 16 === 15) await nextTurn();
    }
    const commonest = [...mistakes.values()].sort((a, b) => b.students - a.students);
    return { students: students.length, mistakes: commonest };
  }

  #students(): Person[] {
    return this.parts.roster.all().filter(({ role }) => role === "student");
  }
}

/** The weighted mean, out of 100. Work without a score is a 0. */
export function total(shares: Share[]): number | null {
  let [sum, weights] = [0, 0];
  for (const { weight, outOf, score } of shares) {
    sum += weight * (score ?? 0) / outOf;
    weights += weight;
  }
  return weights > 0 ? rounded(FULL_MARKS * sum / weights) : null;
}

export function whyNotCounted(
  submission: Submission,
  assignment: Assignment,
  deadline: number,
): SubmissionView["why"] {
  const { receivedAt, coolingUntil, unreadable, unreadableInChinese } = submission;
  const closedAt = closingAfter(assignment, deadline);
  if (receivedAt > closedAt) {
    const late = closedAt > deadline
      ? { en: " Late work counted until {closedAt}.", zh: "迟交的最后期限是 {closedAt}。" }
      : { en: "", zh: "" };
    return remark("late", {
      en: `It is late: it arrived at {receivedAt}, and the deadline was {dueAt}.${late.en}`,
      zh: `已迟交：提交于 {receivedAt} 到达，而截止时间是 {dueAt}。${late.zh}`,
    }, { receivedAt, dueAt: deadline, closedAt });
  }
  if (coolingUntil !== null) {
    const seconds = Math.ceil((coolingUntil - receivedAt) / 1000);
    return remark("cooldown", {
      en: `It arrived ${seconds} s before the end of the cool-down, at {until}. Hand in a new ` +
        "commit after that.",
      zh: `提交比冷却时间结束（{until}）早了 ${seconds} 秒。请在那之后提交新的版本。`,
    }, { until: coolingUntil });
  }
  if (unreadable === null) return undefined;
  return remark("unreadable", { en: unreadable, zh: unreadableInChinese ?? unreadable });
}

function gradeFrom(student: string, assignment: Assignment, work: Work): Grade {
  const { deadline, mark, hasSeen } = work;
  // The ids give the order in which the branch moved. The clock may have been set back in between.
  const submissions = work.submissions.toSorted((a, b) => a.id - b.id);
  const closedAt = closingAfter(assignment, deadline);
  const inTime = submissions.filter((it) => it.receivedAt <= closedAt && it.coolingUntil === null);
  const isCollected = assignment.exercise === null;
  const candidates = inTime.filter(({ score }) => isCollected || score !== null).map((it) => {
    const penalty = penaltyOn(assignment, it.receivedAt, deadline);
    const score = isCollected ? null : lessPenalty(it.score!, penalty);
    return { submission: it, penalty, score };
  });
  const chosen = assignment.counts === "last" || isCollected
    ? candidates.at(-1)
    : candidates.sort((a, b) => b.score! - a.score!).at(0);
  // A regrade may find source where the first try found none.
  const pending = !isCollected && inTime.some(({ graded, wanted }) => graded < wanted);
  const last = submissions.at(-1);

  const statusOf = (): GradeStatus => {
    if (mark) return "overridden";
    if (chosen && !isCollected) return chosen.penalty ? "penalised" : "counted";
    if (chosen || pending) return "unmarked";
    if (last) return "not_counted";
    return hasSeen ? "started" : "missing";
  };
  const status = statusOf();
  return {
    student,
    assignment: assignment.name,
    status,
    score: mark?.score ?? chosen?.score ?? null,
    judgeScore: isCollected ? null : chosen?.submission.score ?? null,
    commit: chosen?.submission.commit ?? null,
    receivedAt: isoTime(chosen?.submission.receivedAt ?? null),
    submission: chosen?.submission.id ?? null,
    pending,
    penalty: chosen?.penalty,
    mark,
    why: status === "not_counted" ? whyNotCounted(last!, assignment, deadline) : undefined,
  };
}

function mistakesIn(report: Report): Pick<Mistake, "rule" | "function" | "message" | "messages">[] {
  if (report.status === "compile_error") {
    const message = report.diagnostics.find(({ severity }) => severity === "error")?.message ?? "";
    return [{ rule: report.status, function: null, message }];
  }
  return [report.failure, ...report.points.map(({ failure }) => failure)]
    .filter((it): it is Failure => it !== undefined)
    .map(({ rule, function: name = null, message, messages }) => (
      { rule, function: name, message, messages }
    ));
}
