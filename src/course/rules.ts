// What keeps an exam fair: who may see how much of a report, how often, and what stays hidden.
import { Feedback, type Terms } from "../api/mod.ts";
import { LabError } from "../errors.ts";
import { type Assignment, type Assignments, hasOpened } from "./assignments.ts";
import { type Caller, isStaff, Roster } from "./roster.ts";
import type { Submission } from "./submissions.ts";
import type { Tables } from "./tables.ts";

const NO_TERMS: Terms = { sealed: [], unsolved: [], feedback: {}, rationed: [] };

export class Rules {
  constructor(private readonly tables: Tables, private readonly assignments: Assignments) {}

  /** Somebody unknown may be the student with the latest deadline. */
  terms(caller?: Caller): Terms {
    const known = { ...NO_TERMS, caller: caller && { id: caller.id, role: caller.role } };
    if (isStaff(caller)) return known;
    const all = this.assignments.all();
    const running = this.#running(caller?.id);
    const exercises = (some: Assignment[]): string[] => [...new Set(some.map((it) => it.exercise))];
    const opened = exercises(all.filter((it) => hasOpened(it)));
    const feedback = exercises(running.filter((it) => it.feedback !== "full")).map((exercise) => [
      exercise,
      least(running.filter((it) => it.exercise === exercise).map((it) => it.feedback)),
    ]);
    return {
      ...known,
      sealed: exercises(all).filter((exercise) => !opened.includes(exercise)),
      opened: new Roster(this.tables).isEmpty ? undefined : opened,
      unsolved: exercises(all.filter((it) => Date.now() <= this.assignments.deadline(it))),
      feedback: Object.fromEntries(feedback),
      rationed: exercises(running.filter((it) => it.cooldownSeconds > 0)),
    };
  }

  /** How much its own student sees of a submission's report. */
  feedbackOn(submission: Submission, assignment: Assignment): Feedback {
    const { student, receivedAt, coolingUntil } = submission;
    const deadline = this.assignments.deadline(assignment, student);
    if (Date.now() <= deadline) return coolingUntil === null ? assignment.feedback : "none";
    if (receivedAt <= deadline) return "full";
    // A closed assignment must not be a way round a running one of the same exercise.
    const others = this.#running(student)
      .filter((it) => it.exercise === assignment.exercise && hasOpened(it, receivedAt));
    return least(others.map((it) => it.cooldownSeconds > 0 ? "none" : it.feedback));
  }

  /** When the student's cool-down ends, if one is running at `at`. */
  coolingUntil(student: string, assignment: Assignment, at = Date.now()): number | null {
    const { name, exercise, opensAt, cooldownSeconds } = assignment;
    if (cooldownSeconds === 0 || at > this.assignments.deadline(assignment, student)) return null;
    const { last } = this.tables.get<{ last: number | null }>(
      `SELECT max(at) AS last FROM (
         SELECT received_at AS at FROM submissions
         WHERE student = ?1 AND assignment = ?2 AND cooling_until IS NULL AND unreadable IS NULL
         UNION ALL SELECT at FROM practice WHERE student = ?1 AND exercise = ?3 AND at >= ?4)`,
      student,
      name,
      exercise,
      opensAt ?? 0,
    )!;
    const until = (last ?? -Infinity) + Math.round(cooldownSeconds * 1000);
    return at < until ? until : null;
  }

  /** Starts the cool-down for a report that is asked for without handing in. */
  beginPractice(caller: Caller | undefined, exercise: string): void {
    if (!this.terms(caller).rationed.includes(exercise)) return;
    if (!caller) {
      throw new LabError("forbidden", "sign_in", {
        en: "An assignment with a cool-down is running on this exercise, so grading needs your " +
          "own token in place of the class's.",
        zh: "这道题有设了冷却时间的作业正在进行，因此评测需要你的个人口令，而不是课程口令。",
      });
    }
    const running = this.#running(caller.id).filter((it) => it.exercise === exercise);
    const until = Math.max(...running.map((it) => this.coolingUntil(caller.id, it) ?? 0));
    if (until > 0) {
      const retryAfter = Math.max(1, Math.ceil((until - Date.now()) / 1000));
      const message = {
        en: `Your cool-down ends in ${retryAfter} s. Ask for a grade again then.`,
        zh: `冷却时间还有 ${retryAfter} 秒，请到时再评测。`,
      };
      throw new LabError("rate_limited", "cooldown", message, { retryAfter });
    }
    this.tables.run("REPLACE INTO practice VALUES (?, ?, ?)", caller.id, exercise, Date.now());
  }

  /** For when no report came of it. */
  cancelPractice(caller: Caller | undefined, exercise: string): void {
    const sql = "DELETE FROM practice WHERE student = ? AND exercise = ?";
    if (caller) this.tables.run(sql, caller.id, exercise);
  }

  /** Settings that do not do what the staff may think. */
  warnings(assignment: Assignment): string[] {
    const idle = this.assignments.extensions(assignment)
      .filter(({ dueAt }) => dueAt < (assignment.dueAt ?? Infinity))
      .map(({ student }) =>
        `The extension of ${student} ends before the deadline, so it has no effect.`
      );
    return [...this.#waysRound(assignment), ...idle];
  }

  #waysRound(assignment: Assignment): string[] {
    const start = Math.max(assignment.opensAt ?? 0, Date.now());
    const end = this.assignments.deadline(assignment);
    return this.assignments.all().filter((other) =>
      other.exercise === assignment.exercise && start < end && hasOpened(other, end) &&
      this.assignments.deadline(other) > start &&
      (least([other.feedback, assignment.feedback]) !== other.feedback ||
        other.cooldownSeconds < assignment.cooldownSeconds)
    ).map(({ name }) =>
      `${name} runs at the same time on the same exercise, with more feedback or a shorter ` +
      `cool-down. A push to ${name} gets round this assignment's limits.`
    );
  }

  #running(student?: string): Assignment[] {
    return this.assignments.all()
      .filter((it) => hasOpened(it) && Date.now() <= this.assignments.deadline(it, student));
  }
}

function least(feedbacks: Feedback[]): Feedback {
  return Feedback.options.find((it) => feedbacks.includes(it)) ?? "full";
}
