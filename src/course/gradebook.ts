import type { Failure, Grade, GradeTable, Mistake, Mistakes, Person, Report } from "../api/mod.ts";
import { csvLine } from "../grader/mod.ts";
import type { Assignment, Assignments } from "./assignments.ts";
import type { Roster } from "./roster.ts";
import type { Submission, Submissions } from "./submissions.ts";
import { isoTime, whyNotCounted } from "./views.ts";

export interface GradebookParts {
  roster: Roster;
  assignments: Assignments;
  submissions: Submissions;
}

export class Gradebook {
  /** The staff's page asks every few seconds, and most of a term no longer changes. */
  readonly #columns = new Map<string, { madeFrom: string; grades: Grade[] }>();

  constructor(private readonly parts: GradebookParts) {}

  gradeOf(student: string, assignment: Assignment): Grade {
    const { assignments, submissions } = this.parts;
    const own = submissions.list({ student, assignment: assignment.name });
    return gradeFrom(student, assignment, own, assignments.deadline(assignment, student));
  }

  /** A term has many submissions, so requests are served between its assignments. */
  async table(): Promise<GradeTable> {
    const students = this.#students();
    const all = this.parts.assignments.all();
    const columns: Grade[][] = [];
    for (const assignment of all) {
      columns.push(this.#column(students, assignment));
      await new Promise((resolve) => setTimeout(resolve));
    }
    const grades = students.flatMap((_, row) => columns.map((column) => column[row]));
    return { students, assignments: all.map(({ name }) => name), grades };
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
      if (index % 16 === 15) await new Promise((resolve) => setTimeout(resolve));
    }
    const commonest = [...mistakes.values()].sort((a, b) => b.students - a.students);
    return { students: students.length, mistakes: commonest };
  }

  #students(): Person[] {
    return this.parts.roster.all().filter(({ role }) => role === "student");
  }

  #column(students: Person[], assignment: Assignment): Grade[] {
    const { assignments, submissions } = this.parts;
    const { name } = assignment;
    const ids = students.map(({ id }) => id);
    const extensions = assignments.extensions(assignment);
    const madeFrom = JSON.stringify([assignment, extensions, submissions.version(name), ids]);
    const known = this.#columns.get(name);
    if (known?.madeFrom === madeFrom) return known.grades;
    const all = Map.groupBy(submissions.list({ assignment: name }), (it) => it.student);
    const grades = ids.map((id) =>
      gradeFrom(id, assignment, all.get(id) ?? [], assignments.deadline(assignment, id))
    );
    this.#columns.set(name, { madeFrom, grades });
    return grades;
  }
}

export function gradeTableAsCsv({ students, assignments, grades }: GradeTable): string {
  const byStudent = Map.groupBy(grades, ({ student }) => student);
  const hasGroups = students.some(({ group }) => group !== null);
  const hasPending = grades.some(({ pending }) => pending);
  const header = ["id", "name", ...hasGroups ? ["group"] : [], ...assignments];
  const rows = students.map(({ id, name, group }) => {
    const own = byStudent.get(id) ?? [];
    const pending = own.filter((it) => it.pending).map((it) => it.assignment).join(" ");
    const scores = own.map(({ score }) => score ?? "");
    return [id, name, ...hasGroups ? [group ?? ""] : [], ...scores, ...hasPending ? [pending] : []];
  });
  return spreadsheet([[...header, ...hasPending ? ["still grading"] : []], ...rows]);
}

/** Without the byte order mark, Excel reads Chinese names as Latin-1. */
export function spreadsheet(rows: (string | number)[][]): string {
  return `\ufeff${rows.map(csvLine).join("")}`;
}

function gradeFrom(
  student: string,
  { name, counts }: Assignment,
  submissions: Submission[],
  deadline: number,
): Grade {
  // A regrade may find source where the first try found none.
  const inTime = submissions.filter((it) => !whyNotCounted({ ...it, unreadable: null }, deadline))
    .sort((a, b) => a.receivedAt - b.receivedAt || a.id - b.id);
  const scored = inTime.filter(({ score }) => score !== null);
  const chosen = counts === "last"
    ? scored.at(-1)
    : scored.sort((a, b) => b.score! - a.score!).at(0);
  return {
    student,
    assignment: name,
    score: chosen?.score ?? null,
    commit: chosen?.commit ?? null,
    receivedAt: isoTime(chosen?.receivedAt ?? null),
    submission: chosen?.id ?? null,
    pending: inTime.some(({ graded, wanted }) => graded < wanted),
  };
}

function mistakesIn(report: Report): Pick<Mistake, "rule" | "function" | "message">[] {
  if (report.status === "compile_error") {
    const message = report.diagnostics.find(({ severity }) => severity === "error")?.message ?? "";
    return [{ rule: report.status, function: null, message }];
  }
  return [report.failure, ...report.points.map(({ failure }) => failure)]
    .filter((it): it is Failure => it !== undefined)
    .map((it) => ({ rule: it.rule, function: it.function ?? null, message: it.message }));
}
