// Submissions and assignments as people see them. Every screen and export is made from these.
import type { OwnAssignment, Remark, SubmissionView } from "../api/mod.ts";
import { type Assignments, idOf, outsideRoom } from "./assignments.ts";
import type { Deliveries, Delivery } from "./deliveries.ts";
import { type Gradebook, whyNotCounted } from "./gradebook.ts";
import { HeldBack } from "./held_back.ts";
import type { Queue } from "./queue.ts";
import { isoTime, remark, some } from "./remarks.ts";
import { type Caller, isStaff } from "./roster.ts";
import type { Rules } from "./rules.ts";
import { type Assignment, penaltyOn, settingsOf } from "./settings.ts";
import type { Submission, Submissions } from "./submissions.ts";

export interface ViewsParts {
  assignments: Assignments;
  deliveries: Deliveries;
  submissions: Submissions;
  gradebook: Gradebook;
  rules: Rules;
  queue: Queue;
}

export class Views {
  constructor(private readonly parts: ViewsParts) {}

  /** Without reports. A student gets only those of assignments that they can reach. */
  list(submissions: Submission[], caller: Caller): SubmissionView[] {
    const { assignments } = this.parts;
    const reached = assignments.all()
      .filter((it) => isStaff(caller) || assignments.isReached(it, caller));
    const byName = new Map(reached.map((it) => [it.name, it]));
    return submissions.filter(({ assignment }) => byName.has(assignment))
      .map((it) => this.#summary(it, byName.get(it.assignment)!, caller));
  }

  one(submission: Submission, caller: Caller): SubmissionView {
    const { assignments, submissions, rules } = this.parts;
    const view = this.#summary(submission, assignments.get(submission.assignment), caller);
    const reports = submissions.reports(submission.id, isStaff(caller) ? -1 : 1);
    const latest = submission.score === null ? undefined : reports.shift();
    const heldBack = new HeldBack(rules.terms(caller).feedback);
    return {
      ...view,
      report: latest && heldBack.report(latest.report, view.feedback),
      earlierReports: isStaff(caller)
        ? reports.map(({ createdAt, report }) => ({ createdAt: isoTime(createdAt)!, report }))
        : undefined,
    };
  }

  /** One that has opened for the caller. Other groups' times and the networks are left out. */
  own(assignment: Assignment, caller: Caller): OwnAssignment {
    const { assignments, deliveries, gradebook, rules } = this.parts;
    const { groups: _, sittings: __, networks: ___, ...settings } = settingsOf(assignment);
    const student = idOf(caller);
    const times = student === undefined ? assignment : assignments.timesOf(assignment, student)[0];
    const deadline = student === undefined
      ? assignment.dueAt ?? Infinity
      : assignments.deadline(assignment, student);
    const isHidden = assignment.feedback === "none" && assignments.now() <= deadline;
    const grade = student && !isHidden ? gradebook.gradeOf(student, assignment) : undefined;
    const reachable = assignments.isInRoom(assignment, caller);
    const latest = reachable ? deliveries.of(assignment.name, caller.id).at(-1) : undefined;
    const outside = remark("outside_room", outsideRoom(assignment.name).text);
    return {
      ...settings,
      opensAt: isoTime(times.opensAt),
      dueAt: isoTime(deadline),
      extended: deadline > (times.dueAt ?? Infinity),
      cooldownUntil: student ? isoTime(rules.coolingUntil(student, assignment)) : null,
      reachable,
      update: latest && !latest.isMerged ? latest.branch : null,
      remarks: reachable ? remarksOn(assignment.name, latest) : [outside],
      outOf: gradebook.outOf(assignment),
      status: grade?.status ?? null,
      score: grade?.score ?? null,
      judgeScore: grade?.judgeScore ?? null,
      commit: reachable ? grade?.commit ?? null : null,
      penalty: grade?.penalty,
      mark: grade?.mark,
      why: grade?.why,
    };
  }

  #summary(submission: Submission, assignment: Assignment, caller: Caller): SubmissionView {
    const { assignments, rules, queue } = this.parts;
    const { id, student, commit, receivedAt, graded, wanted, score, fault } = submission;
    const deadline = assignments.deadline(assignment, student);
    const why = whyNotCounted(submission, assignment, deadline);
    const feedback = isStaff(caller) ? "full" : rules.feedbackOn(submission, assignment);
    return {
      id,
      student,
      assignment: assignment.name,
      commit,
      receivedAt: isoTime(receivedAt)!,
      counts: !why,
      why,
      penalty: why ? undefined : penaltyOn(assignment, receivedAt, deadline),
      feedback,
      status: this.#status(submission),
      place: graded < wanted ? queue.place(submission) : undefined,
      score: feedback === "none" ? null : score,
      fault: isStaff(caller) ? fault ?? undefined : undefined,
    };
  }

  #status(submission: Submission): SubmissionView["status"] {
    const { graded, wanted, unreadable, score } = submission;
    if (graded < wanted) return this.parts.queue.isGrading(submission) ? "grading" : "queued";
    if (unreadable !== null) return "unreadable";
    return score === null ? "collected" : "graded";
  }
}

/** What a student should know of the last commit that the course made for them. */
export function remarksOn(name: string, delivery?: Delivery): Remark[] {
  if (!delivery) return [];
  const { branch, isMerged, conflicts, replaced, basedOn } = delivery;
  if (!isMerged) {
    const command = `git fetch && git merge origin/${branch}`;
    return [remark("update", {
      en: `Staff have updated ${name}. Take the update on the page, or on that branch run: ` +
        command,
      zh: `教师更新了 ${name}。请在页面上合并更新，或在该分支上运行：${command}`,
    })];
  }
  const all: Remark[] = conflicts.map(({ path, beside }) =>
    remark("conflict", {
      en:
        `You and the staff both changed ${path}. Yours is kept. Take what you need from ${beside}.`,
      zh: `你和教师都修改了 ${path}。你的版本已保留，请从 ${beside} 中取用所需的改动。`,
    })
  );
  if (replaced.length === 0) return all;
  const { en, zh } = some(replaced);
  return [remark("replaced", {
    en: `The starter of ${name} replaced ${en}. Your own version is on the branch ${basedOn}.`,
    zh: `${name} 的初始代码替换了 ${zh}。你自己的版本在分支 ${basedOn} 上。`,
  })];
}
