// Submissions and grades as people see them. Every screen and export is made from these.
import type { SubmissionView } from "../api/mod.ts";
import type { Assignment, Assignments } from "./assignments.ts";
import { HeldBack } from "./held_back.ts";
import type { Queue } from "./queue.ts";
import { type Caller, isStaff } from "./roster.ts";
import type { Rules } from "./rules.ts";
import type { Submission, Submissions } from "./submissions.ts";

export interface ViewsParts {
  assignments: Assignments;
  submissions: Submissions;
  rules: Rules;
  queue: Queue;
}

/** Null for no time, and for never. */
export function isoTime(time: number | null): string | null {
  return time === null || time === Infinity ? null : new Date(time).toISOString();
}

export function whyNotCounted(submission: Submission, deadline: number): SubmissionView["why"] {
  const { receivedAt, coolingUntil, unreadable } = submission;
  if (receivedAt > deadline) {
    const message = `It is late: it arrived at ${isoTime(receivedAt)}, and the deadline was ` +
      `${isoTime(deadline)}.`;
    return { code: "late", message };
  }
  if (coolingUntil !== null) {
    const message = `It arrived ${Math.ceil((coolingUntil - receivedAt) / 1000)} s before the ` +
      `end of the cool-down, at ${isoTime(coolingUntil)}. Hand in a new commit after that.`;
    return { code: "cooldown", message };
  }
  return unreadable === null ? undefined : { code: "unreadable", message: unreadable };
}

export class Views {
  constructor(private readonly parts: ViewsParts) {}

  /** Without reports. */
  list(submissions: Submission[], caller: Caller): SubmissionView[] {
    const all = new Map(this.parts.assignments.all().map((it) => [it.name, it]));
    return submissions.map((it) => this.#summary(it, all.get(it.assignment)!, caller));
  }

  one(submission: Submission, caller: Caller): SubmissionView {
    const [view] = this.list([submission], caller);
    const reports = this.parts.submissions.reports(submission.id, isStaff(caller) ? -1 : 1);
    const latest = submission.score === null ? undefined : reports.shift();
    const heldBack = new HeldBack(this.parts.rules.terms(caller).feedback);
    return {
      ...view,
      report: latest && heldBack.report(latest.report, view.feedback),
      earlierReports: isStaff(caller)
        ? reports.map(({ createdAt, report }) => ({ createdAt: isoTime(createdAt)!, report }))
        : undefined,
    };
  }

  #summary(submission: Submission, assignment: Assignment, caller: Caller): SubmissionView {
    const { assignments, rules, queue } = this.parts;
    const { id, student, commit, receivedAt, graded, wanted, score, unreadable, fault } =
      submission;
    const why = whyNotCounted(submission, assignments.deadline(assignment, student));
    const feedback = isStaff(caller) ? "full" : rules.feedbackOn(submission, assignment);
    const isWaiting = graded < wanted;
    const waitingAs = queue.isGrading(submission) ? "grading" : "queued";
    return {
      id,
      student,
      assignment: assignment.name,
      commit,
      receivedAt: isoTime(receivedAt)!,
      counts: !why,
      why,
      feedback,
      status: isWaiting ? waitingAs : unreadable === null ? "graded" : "unreadable",
      place: isWaiting ? queue.place(submission) : undefined,
      score: feedback === "none" ? null : score,
      fault: isStaff(caller) ? fault ?? undefined : undefined,
    };
  }
}
