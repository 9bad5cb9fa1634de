// What keeps an exam fair: who may see how much of a report, how often, and what stays hidden.
import { Feedback, type Terms } from "../api/mod.ts";
import { LabError } from "../errors.ts";
import type { Assignments } from "./assignments.ts";
import { type Caller, isStaff, type Roster } from "./roster.ts";
import { allTimes, type Assignment } from "./settings.ts";
import type { Submission } from "./submissions.ts";
import type { Tables } from "./tables.ts";

const NO_TERMS: Terms = { sealed: [], unsolved: [], feedback: {}, rationed: [] };

export class Rules {
  constructor(
    private readonly tables: Tables,
    private readonly assignments: Assignments,
    private readonly roster: Roster,
  ) {}

  /** Somebody unknown may be any student: of another group, or with the latest deadline. */
  terms(caller?: Caller, address: string | undefined = caller?.address): Terms {
    const known = { ...NO_TERMS, caller: caller && { id: caller.id, role: caller.role } };
    if (isStaff(caller)) return known;
    const { assignments } = this;
    const all = assignments.all();
    const running = this.#running(caller?.id, all);
    const isInRoom = (it: Assignment): boolean => assignments.isInRoom(it, caller, address);
    const opened = exercisesOf(all.filter((it) => this.#hasOpened(it, caller) && isInRoom(it)));
    const begun = all.filter((it) => assignments.hasOpened(it, caller?.id));
    const reached = exercisesOf(begun.filter(isInRoom));
    // Also those of other groups and sittings, or a friend's token would carry a session out.
    const confined = exercisesOf(all.filter((it) => assignments.hasOpened(it) && !isInRoom(it)));
    const feedback = exercisesOf(running.filter((it) => it.feedback !== "full")).map((exercise) => [
      exercise,
      least(running.filter((it) => it.exercise === exercise).map((it) => it.feedback)),
    ]);
    return {
      ...known,
      sealed: exercisesOf(all).filter((exercise) => !opened.includes(exercise)),
      opened: this.roster.isEmpty ? undefined : opened,
      elsewhere: confined.filter((exercise) => !reached.includes(exercise)),
      unsolved: exercisesOf(all.filter((it) => assignments.takesWork(it))),
      feedback: Object.fromEntries(feedback),
      rationed: exercisesOf(running.filter((it) => it.cooldownSeconds > 0)),
    };
  }

  /** How much its own student sees of a submission's report. */
  feedbackOn(submission: Submission, assignment: Assignment): Feedback {
    const { student, receivedAt, coolingUntil } = submission;
    const deadline = this.assignments.deadline(assignment, student);
    if (this.assignments.now() <= deadline) {
      return coolingUntil === null ? assignment.feedback : "none";
    }
    if (receivedAt <= deadline) return "full";
    // A closed assignment must not be a way round a running one of the same exercise.
    const others = this.#running(student)
      .filter((it) =>
        it.exercise === assignment.exercise && this.assignments.hasOpened(it, undefined, receivedAt)
      );
    return least(others.map((it) => it.cooldownSeconds > 0 ? "none" : it.feedback));
  }

  /** When the student's cool-down ends, if one is running at `at`. */
  coolingUntil(
    student: string,
    assignment: Assignment,
    at = this.assignments.now(),
  ): number | null {
    const { name, exercise, cooldownSeconds } = assignment;
    if (cooldownSeconds === 0 || at > this.assignments.deadline(assignment, student)) return null;
    const { last } = this.tables.get<{ last: number | null }>(
      `SELECT max(at) AS last FROM (
         SELECT received_at AS at FROM submissions
         WHERE student = ?1 AND assignment = ?2 AND cooling_until IS NULL AND unreadable IS NULL
         UNION ALL SELECT at FROM practice WHERE student = ?1 AND exercise = ?3 AND at >= ?4)`,
      student,
      name,
      exercise,
      this.assignments.timesOf(assignment, student)[0]?.opensAt ?? 0,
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
      const retryAfter = Math.max(1, Math.ceil((until - this.assignments.now()) / 1000));
      const message = {
        en: `Your cool-down ends in ${retryAfter} s. Ask for a grade again then.`,
        zh: `冷却时间还有 ${retryAfter} 秒，请到时再评测。`,
      };
      throw new LabError("rate_limited", "cooldown", message, { retryAfter });
    }
    this.tables.run(
      "REPLACE INTO practice VALUES (?, ?, ?)",
      caller.id,
      exercise,
      this.assignments.now(),
    );
  }

  /** For when no report came of it. */
  cancelPractice(caller: Caller | undefined, exercise: string): void {
    const sql = "DELETE FROM practice WHERE student = ? AND exercise = ?";
    if (caller) this.tables.run(sql, caller.id, exercise);
  }

  #hasOpened(assignment: Assignment, caller?: Caller): boolean {
    if (caller) return this.assignments.hasOpened(assignment, caller.id);
    const now = this.assignments.now();
    return !assignment.groups && allTimes(assignment).every((it) => (it.opensAt ?? now) <= now);
  }

  /** Also those that so far run only for others, whom the student could otherwise help. */
  #running(student?: string, all = this.assignments.all()): Assignment[] {
    const { assignments } = this;
    return all.filter((it) =>
      assignments.hasOpened(it) && assignments.now() <= assignments.deadline(it, student)
    );
  }
}

function exercisesOf(assignments: Assignment[]): string[] {
  return [...new Set(assignments.flatMap(({ exercise }) => exercise ?? []))];
}

function least(feedbacks: Feedback[]): Feedback {
  return Feedback.options.find((it) => feedbacks.includes(it)) ?? "full";
}
