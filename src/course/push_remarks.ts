// What a push prints after "remote:".
import type { Remark, ShownReport, SubmissionView } from "../api/mod.ts";
import { describeDiagnostic, type Language, printable } from "../grader/mod.ts";
import type { Course } from "./course.ts";
import { tryGit } from "./git.ts";
import type { Narrator } from "./git_service.ts";
import type { Moved } from "./moves.ts";
import { remark, worded } from "./remarks.ts";
import { branchRef, STAFF } from "./repository.ts";
import type { Caller } from "./roster.ts";
import { lessPenalty } from "./settings.ts";
import { remarksOn } from "./views.ts";

const NOT_YET = "It is not graded yet, and will be. There is no need to push again.";
const SHOWN_STEPS = 12;
const SHOWN_ERRORS = 5;
const SHOWN_RIVALS = 3;

/** Says what became of each ref, then waits for the reports for as long as anybody listens. */
export function narrator(
  course: Course,
  caller: Caller,
  page: string,
  language: Language = "en",
): Narrator {
  const viewOf = (id: number): SubmissionView =>
    course.views.one(course.submissions.find(id)!, caller);
  return async function* (moved, isWanted) {
    for (const move of moved) {
      const { owner, ref, target, submission } = move;
      if (submission) {
        const view = viewOf(submission.id);
        const remarks = [...receiptRemarks(course, caller, view), ...branchRemarks(course, view)];
        const hasTimes = remarks.some(({ times }) => Object.keys(times).length > 0);
        const showTime = hasTimes ? await inPushersZone(course, move) : undefined;
        yield asLines(
          receiptLines(course, view, remarks.map((it) => worded(it, language, showTime))),
        );
      } else if (owner === STAFF && target) yield asLines([starterLine(course, ref)]);
      else if (owner !== caller.id && target) yield asLines([`${shortName(ref)} is imported.`]);
      else if (target) yield asLines([otherLine(course, caller, ref)]);
    }
    if (moved[0]?.owner === caller.id) yield asLines(announcementLines(course, caller, language));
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
        yield asLines(resultLines(viewOf(id), language));
      }
      yield [`${page}#submission=${id}`];
    }
  };
}

/** Git sends no zone, but the commit has that of the computer which made it. */
async function inPushersZone(
  { repositories }: Course,
  { owner, target }: Moved,
): Promise<(iso: string) => string> {
  const { output } = await tryGit(repositories.of(owner).path, [
    "log",
    "-1",
    "--format=%cI",
    target!,
  ]);
  const [zone] = /[+-]([01]\d|2[0-3]):[0-5]\d$/.exec(`${output}`.trim()) ?? ["UTC"];
  return (iso) =>
    Temporal.Instant.from(iso).toZonedDateTimeISO(zone).toString({ timeZoneName: "never" })
      .replace("T", " ");
}

/** Those that the caller can still hand in on time, the newest first. */
function openTo({ assignments, branchAccess }: Course, caller: Caller): string[] {
  const open = assignments.all().filter((it) =>
    assignments.isReached(it, caller) && assignments.now() <= assignments.deadline(it, caller.id)
  );
  return branchAccess.newestFirst(open, caller.id).map(({ name }) => name);
}

function receiptRemarks(course: Course, caller: Caller, view: SubmissionView): Remark[] {
  const { why, penalty, assignment } = view;
  const remarks: Remark[] = [];
  if (why) {
    const en = `It is stored, but does not count. ${why.messages.en}`;
    remarks.push({ ...why, messages: { en, zh: `已保存，但不计成绩。${why.messages.zh}` } });
  }
  if (penalty) {
    const dueAt = course.assignments.deadline(course.assignments.get(assignment), caller.id);
    remarks.push(remark("penalised", {
      en: `It is late, and loses ${penalty.percent}% of its score: the deadline was {dueAt}.`,
      zh: `已迟交，将扣除得分的 ${penalty.percent}%：截止时间是 {dueAt}。`,
    }, { dueAt }));
  }
  const [open] = penalty || why?.code === "late" ? openTo(course, caller) : [];
  if (open) {
    const command = `git fetch && git checkout ${open}`;
    remarks.push(remark("other_open", {
      en: `${open} is open. If you meant that one, run: ${command}`,
      zh: `${open} 已开放。如果你要交的是它，请运行：${command}`,
    }));
  }
  return remarks;
}

/** An update is mentioned until it is merged, and a conflict with the first push. */
function branchRemarks(course: Course, { id, student, assignment }: SubmissionView): Remark[] {
  const latest = course.deliveries.of(assignment, student).at(-1);
  const isFirst = course.submissions.list({ student, assignment, before: id }, 1).length === 0;
  return isFirst || latest?.isMerged === false ? remarksOn(assignment, latest) : [];
}

function announcementLines(course: Course, caller: Caller, language: Language): string[] {
  const heading = { en: "Announcement", zh: "公告" }[language];
  return course.announcements.takeUnread(caller)
    .map(({ assignment, text }) => `${heading}${assignment ? ` (${assignment})` : ""}: ${text}`);
}

function otherLine(course: Course, caller: Caller, ref: string): string {
  const open = openTo(course, caller).reverse();
  const hint = open.length > 0 ? ` Hand in on ${open.join(" or ")}.` : "";
  const name = ref.startsWith("refs/tags/") ? `The tag ${shortName(ref)}` : shortName(ref);
  return `${name} is stored, but does not count: it is not an open assignment's branch.${hint}`;
}

function starterLine({ assignments, openings }: Course, ref: string): string {
  const name = shortName(ref);
  if (ref !== branchRef(name)) return `${name} is stored. Only a branch can be a starter.`;
  if (!assignments.find(name)) return `${name} will be the starter of an assignment of that name.`;
  const given = openings.branches(name);
  if (given === 0) return `This is now the starter of ${name}.`;
  return `This is now the starter of ${name}. Those who have that branch already (${given}) keep ` +
    `theirs, until you run: moslab course update ${name}`;
}

function shortName(ref: string): string {
  return ref.replace(/^refs\/(heads|tags)\//, "");
}

function receiptLines({ assignments }: Course, view: SubmissionView, remarks: string[]): string[] {
  const { id, assignment, commit, why, place } = view;
  const lines = [`${assignment}: ${commit.slice(0, 7)} is submission ${id}.`, ...remarks];
  if (why || assignments.get(assignment).exercise === null) return lines;
  return [...lines, `Place ${place ?? 1} in the queue. Ctrl-C loses nothing.`];
}

function resultLines(view: SubmissionView, language: Language): string[] {
  const { status, why, report, feedback, counts, penalty } = view;
  if (status === "collected") return counts ? ["It is collected. Staff will mark it."] : [];
  if (status === "unreadable") {
    if (why?.code !== "unreadable") return [];
    return [`It is stored, but does not count. ${worded(why, language)}`];
  }
  if (!report) return [NOT_YET];
  if (feedback === "none") {
    return counts ? ["It is graded. Results come after the deadline.", ...rivalLines(report)] : [];
  }
  let score = `Score: ${report.score}/${report.total}`;
  if (!counts) score += " (does not count)";
  if (penalty) score += ` (less ${penalty.percent}%: ${lessPenalty(report.score!, penalty)})`;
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
