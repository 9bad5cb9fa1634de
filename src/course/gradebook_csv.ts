import type { Grade, GradeTable } from "../api/mod.ts";
import { type Cell, csvLine } from "../grader/mod.ts";
import { worded } from "./remarks.ts";

interface Column {
  header: string;
  cell(grades: Map<string, Grade>, row: number): Cell;
}

/** With `details`, the total and a note on each grade follow the scores. */
export function gradeTableAsCsv(table: GradeTable, details = false): string {
  const { students, assignments, grades, totals } = table;
  const columns: Column[] = [
    { header: "id", cell: (_, row) => students[row].id },
    { header: "name", cell: (_, row) => students[row].name },
  ];
  if (students.some(({ group }) => group !== null)) {
    columns.push({ header: "group", cell: (_, row) => students[row].group ?? "" });
  }
  for (const name of assignments) {
    columns.push({ header: name, cell: (own) => own.get(name)?.score ?? "" });
  }
  if (details) columns.push({ header: "total", cell: (_, row) => totals[row].total ?? "" });
  for (const name of details ? assignments : []) {
    columns.push({ header: `${name} note`, cell: (own) => noteOn(own.get(name)) });
  }
  if (grades.some(({ pending }) => pending)) {
    const cell: Column["cell"] = (own) =>
      assignments.filter((it) => own.get(it)?.pending).join(" ");
    columns.push({ header: "still grading", cell });
  }
  const byStudent = Map.groupBy(grades, ({ student }) => student);
  const rows = students.map(({ id }, row) => {
    const own = new Map(byStudent.get(id)?.map((it) => [it.assignment, it]));
    return columns.map(({ cell }) => cell(own, row));
  });
  return spreadsheet([columns.map(({ header }) => header), ...rows]);
}

/** Explains a score that is not simply the judge's. */
export function noteOn(grade?: Grade, showTime?: (iso: string) => string): string {
  if (!grade) return "not assigned";
  const { status, judgeScore, penalty, mark, why } = grade;
  if (status === "counted") return "";
  const parts = [
    mark && `${mark.reason} (by ${mark.by})`,
    judgeScore !== null && `the judge gave ${judgeScore}`,
    penalty && `${penalty.days} day${penalty.days > 1 ? "s" : ""} late, less ${penalty.percent}%`,
    why && worded(why, "en", showTime),
  ].filter(Boolean);
  return parts.length > 0 ? `${status}: ${parts.join("; ")}` : status;
}

/** Without the byte order mark, Excel reads Chinese names as Latin-1. */
export function spreadsheet(rows: (string | number)[][]): string {
  return `\ufeff${rows.map(csvLine).join("")}`;
}
