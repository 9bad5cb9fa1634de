// The course's answers, for a terminal.
import type {
  CommitFiles,
  GradeTable,
  Mistakes,
  StaffAssignment,
  SubmissionView,
} from "../../api/mod.ts";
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

export function assignmentsText(assignments: StaffAssignment[]): string {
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
  const remarks = assignments.flatMap(({ name, extensions, warnings }) => [
    ...extensions.map(({ student, dueAt }) => `${name}: ${student} has until ${showTime(dueAt)}`),
    ...warnings.map((warning) => `${name}: warning: ${warning}`),
  ]);
  return [table(header.split(","), rows), ...remarks.map(printable)].join("\n");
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

function remarkOn({ why, fault }: SubmissionView): string {
  return [why && `does not count: ${why.code}`, fault && `our fault: ${fault}`].filter(Boolean)
    .join("; ");
}

export function gradebookText({ students, assignments, grades }: GradeTable): string {
  const byStudent = Map.groupBy(grades, ({ student }) => student);
  const rows = students.map(({ id, name }) => [
    id,
    name,
    ...assignments.map((assignment) => {
      const grade = byStudent.get(id)?.find((it) => it.assignment === assignment);
      return `${grade?.score ?? "-"}${grade?.pending ? " (grading)" : ""}`;
    }),
  ]);
  return table(["id", "name", ...assignments], rows);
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
    ...why ? [printable(why.message)] : [],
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
