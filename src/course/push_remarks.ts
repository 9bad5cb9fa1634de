// What a push prints after "remote:".
import type { ShownReport, SubmissionView } from "../api/mod.ts";
import { describeDiagnostic, printable } from "../grader/mod.ts";
import { hasOpened } from "./assignments.ts";
import type { Course } from "./course.ts";
import type { Narrator } from "./git_service.ts";
import { branchRef, STAFF } from "./repository.ts";
import type { Caller } from "./roster.ts";

const NOT_YET = "It is not graded yet, and will be. There is no need to push again.";
const SHOWN_STEPS = 12;
const SHOWN_ERRORS = 5;
const SHOWN_RIVALS = 3;

/** Says what became of each ref, then waits for the reports for as long as anybody listens. */
export function narrator(course: Course, caller: Caller, page: string): Narrator {
  const viewOf = (id: number): SubmissionView =>
    course.views.one(course.submissions.find(id)!, caller);
  return async function* (moved, isWanted) {
    for (const { owner, ref, target, submission } of moved) {
      if (submission) yield asLines(receiptLines(viewOf(submission.id)));
      else if (target) yield asLines([(owner === STAFF ? starterLine : otherLine)(course, ref)]);
    }
    const submissions = moved.flatMap(({ submission }) => submission ?? []);
    for (const { id, assignment } of submissions) {
      if (submissions.length > 1) yield [`Result of ${assignment}:`];
      const isDue = (): boolean => {
        const { graded, fault } = course.submissions.find(id)!;
        return graded === 0 && fault === null;
      };
      const { why, feedback } = viewOf(id);
      if (!why || feedback !== "none") {
        while (isWanted() && !course.queue.isClosed && isDue()) await course.queue.tried(id, 1000);
        if (course.queue.isClosed) return yield [NOT_YET];
        yield asLines(resultLines(viewOf(id)));
      }
      yield [`${page}#submission=${id}`];
    }
  };
}

function otherLine({ assignments }: Course, ref: string): string {
  const open = assignments.all().filter((it) => hasOpened(it)).map(({ name }) => name);
  const hint = open.length > 0 ? ` Hand in on ${open.join(" or ")}.` : "";
  const name = ref.startsWith("refs/tags/") ? `The tag ${shortName(ref)}` : shortName(ref);
  return `${name} is stored, but does not count: it is not an open assignment's branch.${hint}`;
}

function starterLine({ assignments, openings }: Course, ref: string): string {
  const name = shortName(ref);
  if (ref !== branchRef(name)) return `${name} is stored. Only a branch can be a starter.`;
  if (!assignments.find(name)) return `${name} will be the starter of an assignment of that name.`;
  const given = openings.branches(name);
  const kept = given > 0 ? ` Those who have that branch already (${given}) keep theirs.` : "";
  return `This is now the starter of ${name}.${kept}`;
}

function shortName(ref: string): string {
  return ref.replace(/^refs\/(heads|tags)\//, "");
}

function receiptLines({ id, assignment, commit, why, place }: SubmissionView): string[] {
  const stored = `${assignment}: ${commit.slice(0, 7)} is submission ${id}.`;
  if (why) return [stored, `It is stored, but does not count. ${why.message}`];
  return [stored, `Place ${place ?? 1} in the queue. Ctrl-C loses nothing.`];
}

function resultLines(view: SubmissionView): string[] {
  const { status, why, report, feedback, counts } = view;
  if (status === "unreadable") {
    return why?.code === "unreadable" ? [`It is stored, but does not count. ${why.message}`] : [];
  }
  if (!report) return [NOT_YET];
  if (feedback === "none") {
    return counts ? ["It is graded. Results come after the deadline.", ...rivalLines(report)] : [];
  }
  const score = `Score: ${report.score}/${report.total}${counts ? "" : " (does not count)"}`;
  const more = feedback === "score" ? ["The full report comes after the deadline."] : [];
  return [score, ...rivalLines(report), ...problemLines(report), ...more];
}

function rivalLines({ graded, rivals = [] }: ShownReport): string[] {
  if (!graded || rivals.length === 0) return [];
  const others = rivals.slice(0, SHOWN_RIVALS).join(", ") + (rivals[SHOWN_RIVALS] ? ", ..." : "");
  return [`${graded.files[0]} was graded, and not ${others}. Keep your answer in one file.`];
}

/** Users wrote much of it, and it must not drive a terminal. */
function asLines(texts: string[]): string[] {
  return texts.flatMap((text) => text.split("\n")).map(printable);
}

function problemLines({ status, failure, points = [], diagnostics = [] }: ShownReport): string[] {
  if (status === "compile_error") {
    const errors = diagnostics.filter(({ severity }) => severity === "error");
    return ["It does not compile:", ...errors.slice(0, SHOWN_ERRORS).map(describeDiagnostic)];
  }
  const point = points.find((it) => it.failure);
  const first = failure ?? point?.failure;
  if (!first) return [];
  const calls = (first.calls ?? []).slice(-SHOWN_STEPS);
  const omitted = first.steps.length - calls.length;
  const steps = [
    ...omitted > 0 ? [`  ... ${omitted} earlier steps`] : [],
    ...calls.map((call, index) => `  ${omitted + index + 1}. ${call}`),
  ];
  return [
    failure ? "It does not boot." : `First failure, in point ${point!.id} (${point!.name}):`,
    `${first.message} [${first.rule}]`,
    ...steps.length > 0 ? ["Steps:", ...steps] : [],
  ];
}
