// The course's answers, for a terminal.
import type {
  Announcement,
  CommitFiles,
  Grade,
  GradeTable,
  LogEntry,
  Mistakes,
  Person,
  Preview,
  Remark,
  StaffAssignment,
  SubmissionView,
  Updated,
} from "../../api/mod.ts";
import { noteOn, worded } from "../../course/mod.ts";
import { printable, type Report } from "../../grader/mod.ts";
import { textFormat } from "../grade_text.ts";
import { parseLanguage } from "../language.ts";
import { showTime } from "./times.ts";

type Cell = string | number | null | undefined;

const WIDE = /[\p{sc=Han}\u3000-\u303f\uff01-\uff60]/gu;

export function table(header: string[], rows: Cell[][]): string {
  const lines = [header, ...rows].map((row) => row.map((cell) => printable(`${cell ?? "-"}`)));
  const width = (text: string): number => text.length + (text.match(WIDE)?.length ?? 0);
  const widths = header.map((_, column) => Math.max(...lines.map((line) => width(line[column]))));
  return lines.map((line) =>
    line.map((cell, column) => cell + " ".repeat(widths[column] - width(cell))).join("  ").trimEnd()
  ).join("\n");
}

/** Warnings that are in `told` are not repeated. */
export function assignmentsText(assignments: StaffAssignment[], told: string[] = []): string {
  const rows = assignments.map((it) => [
    it.name,
    it.exercise,
    it.state,
    showTime(it.opensAt),
    showTime(it.dueAt),
    it.basedOn,
    it.starter?.slice(0, 7),
    it.counts,
    it.feedback,
    `${it.cooldownSeconds}s`,
  ]);
  const header = "name,exercise,state,opens,due,based on,starter,counts,feedback,cool-down";
  const lines = assignments.flatMap((it) => [
    ...furtherSettings(it).map((line) => `${it.name}: ${line}`),
    ...it.remarks.map((remark) => warningText(it.name, remark)).filter((it) => !told.includes(it)),
  ]);
  return [table(header.split(","), rows), ...lines.map(printable)].join("\n");
}

function furtherSettings(assignment: StaffAssignment): string[] {
  const { weight, latePenalty: late, groups, sittings, networks, extensions } = assignment;
  const lines: string[] = [];
  if (weight !== 1) lines.push(`its weight is ${weight}`);
  if (late) lines.push(`late work loses ${late.percentPerDay}% a day, for ${late.maxDays} days`);
  if (groups) lines.push(`only for ${groups.join(", ")}`);
  if (networks) lines.push(`only from ${networks.join(", ")}`);
  for (const { group, opensAt, dueAt } of sittings) {
    lines.push(`${group} sits from ${showTime(opensAt)} to ${showTime(dueAt)}`);
  }
  for (const { student, dueAt } of extensions) {
    lines.push(`${student} has until ${showTime(dueAt)}`);
  }
  return lines;
}

export function warningText(name: string, remark: Remark): string {
  return `${name}: warning: ${worded(remark, "en", showTime)}`;
}

export function previewText({ files, omitted, changed, conflicts, replaced }: Preview): string {
  const notes = new Map(changed.map((path) => [path, "new or changed"]));
  for (const path of replaced) notes.set(path, "replaces the student's file");
  for (const { path, beside } of conflicts) {
    notes.set(path, "conflict: the student's file stays").set(beside, "the staff's version");
  }
  const count = Object.keys(files).length + omitted.length;
  const summary = `Files: ${count}. Conflicts: ${conflicts.length}.`;
  return notes.size > 0 ? `${table(["file", ""], [...notes].sort())}\n${summary}` : summary;
}

export function updateText(updated: Updated): string {
  const { name, replaced, offered } = updated;
  const outcome = `Replaced: ${replaced.length}. Offered as ${name}-update: ${offered.length}.`;
  return `${assignmentsText([updated])}\n${outcome}`;
}

export function gradeText(grade: Grade): string {
  const { student, assignment, score } = grade;
  return table(["id", "assignment", "score", ""], [[
    student,
    assignment,
    score,
    noteOn(grade, showTime),
  ]]);
}

export function startedText(students: Person[], grades: Grade[]): string {
  const statuses = new Map(grades.map(({ student, status }) => [student, status]));
  const having = (status: Grade["status"], text: string): Cell[][] =>
    students.filter(({ id }) => statuses.get(id) === status)
      .map(({ id, name, group }) => [id, name, group, text]);
  const rows = [...having("missing", "has not started"), ...having("started", "has not handed in")];
  const summary = `${
    grades.length - rows.length
  } of ${grades.length} have handed in, or have a mark.`;
  return rows.length > 0 ? `${table(["id", "name", "group", ""], rows)}\n${summary}` : summary;
}

export function announcementsText({ announcements }: { announcements: Announcement[] }): string {
  const rows = announcements.map((it) => [it.id, showTime(it.at), it.assignment, it.text]);
  return table(["number", "sent", "assignment", "text"], rows);
}

export function logText(log: LogEntry[]): string {
  const rows = log.map((
    it,
  ) => [showTime(it.at), it.by, it.action, it.assignment, it.student, changeText(it)]);
  return table(["time", "by", "what", "assignment", "student", "change"], rows);
}

function changeText({ from, to }: LogEntry): string {
  const [before, after] = [from, to].map((it) => new Map(Object.entries(it ?? {})));
  const show = (value: unknown): string => {
    const isTime = typeof value === "string" && /^\d{4}-\d\d-\d\dT[\d:.]+Z$/.test(value);
    return isTime && Date.parse(value) ? showTime(value) : JSON.stringify(value ?? null);
  };
  return [...new Set([...before.keys(), ...after.keys()])]
    .map((key) => [key, show(before.get(key)), show(after.get(key))])
    .filter(([, old, now]) => old !== now)
    .map(([key, old, now]) => from ? `${key} ${old} -> ${now}` : `${key} ${now}`).join(", ");
}

export function submissionsText(submissions: SubmissionView[]): string {
  const rows = submissions.map((it) => [
    it.id,
    it.student,
    it.assignment,
    it.commit.slice(0, 7),
    showTime(it.receivedAt),
    it.place ? `${it.status} (${it.place})` : it.status,
    it.score,
    remarkOn(it),
  ]);
  return table("number,student,assignment,commit,received,status,score,".split(","), rows);
}

function remarkOn({ why, penalty, fault }: SubmissionView): string {
  return [
    why && `does not count: ${why.code}`,
    penalty && `late: less ${penalty.percent}%`,
    fault && `our fault: ${fault}`,
  ].filter(Boolean).join("; ");
}

/** With `details`, or once a mark or a penalty needs explaining, it has the totals and notes. */
export function gradebookText(book: GradeTable, details = false): string {
  const { students, assignments, grades, totals } = book;
  const hasDetails = details || grades.some(({ mark, penalty }) => mark ?? penalty);
  const byStudent = Map.groupBy(grades, ({ student }) => student);
  const rows = students.map(({ id, name }, row) => [
    id,
    name,
    ...assignments.map((assignment) => {
      const grade = byStudent.get(id)?.find((it) => it.assignment === assignment);
      if (!grade) return "";
      const score = `${grade.score ?? "-"}`;
      if (grade.pending) return `${score} (grading)`;
      if (grade.why) return `${score} (${grade.why.code})`;
      return grade.status === "unmarked" ? `${score} (unmarked)` : score;
    }),
    ...hasDetails ? [totals[row].total] : [],
  ]);
  const header = ["id", "name", ...assignments, ...hasDetails ? ["total"] : []];
  const notes = grades.filter(({ mark, penalty, why }) => hasDetails && (mark ?? penalty ?? why))
    .map((it) => printable(`${it.student}, ${it.assignment}: ${noteOn(it, showTime)}`));
  return [table(header, rows), ...notes].join("\n");
}

export function mistakesText({ students, mistakes }: Mistakes): string {
  const rows = mistakes.map((it) => [
    `${it.students} of ${students}`,
    it.rule,
    it.function,
    it.submission,
    it.message,
  ]);
  return table(["students", "rule", "function", "example", "its report"], rows);
}

export function submissionText(submission: SubmissionView): string {
  const { why, report, earlierReports = [] } = submission;
  const entry = (name: string, report: Report): string =>
    textFormat(parseLanguage(undefined), report.total).entry({ submission: name, ...report })
      .trimEnd();
  return [
    submissionsText([submission]),
    ...why ? [printable(worded(why, "en", showTime))] : [],
    ...report?.points ? [entry("report", report as Report)] : [],
    ...earlierReports.map(({ createdAt, report }) =>
      `earlier report, ${showTime(createdAt)}: ${report.score}/${report.total}`
    ),
  ].join("\n\n");
}

export function filesText({ files, omitted }: CommitFiles): string {
  return [
    ...Object.entries(files).flatMap(([path, text]) => [`==> ${path} <==`, ...text.split(/\r?\n/)]),
    ...omitted.map((path) => `==> ${path} <== is binary, or too large to show`),
  ].map(printable).join("\n");
}
