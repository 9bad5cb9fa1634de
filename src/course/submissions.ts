import type { Report, Text } from "../api/mod.ts";
import type { Assignment } from "./settings.ts";
import type { Tables } from "./tables.ts";

/** A commit that reached an assignment's branch. Whether it is late follows from today's deadline. */
export interface Submission {
  id: number;
  student: string;
  assignment: string;
  commit: string;
  /** As JSON, the only files to grade, when they were uploaded beside what the branch had. */
  paths: string | null;
  receivedAt: number;
  /** The end of the cool-down that it arrived in. */
  coolingUntil: number | null;
  /** How often it is to be graded, and how often it has been. */
  wanted: number;
  graded: number;
  score: number | null;
  /** Why the commit holds nothing to grade. */
  unreadable: string | null;
  unreadableInChinese?: string | null;
  /** What last went wrong on our side. */
  fault: string | null;
}

export type NewSubmission =
  & Pick<Submission, "student" | "assignment" | "commit" | "paths" | "receivedAt" | "coolingUntil">
  & { move: number };

/** Neither, for work that is only collected. */
export interface Verdict {
  report?: Report;
  unreadable?: Text;
}

const SELECT = `
  SELECT id, student, assignment, commit_id AS "commit", paths, received_at AS receivedAt,
    cooling_until AS coolingUntil, wanted, graded, score, unreadable,
    unreadable_zh AS unreadableInChinese, fault
  FROM submissions`;

export class Submissions {
  readonly #versions = new Map<string, number>();

  constructor(private readonly tables: Tables, private readonly now: () => number) {}

  /** Differs after any change to an assignment's submissions or their reports. */
  version(assignment: string): number {
    return this.#versions.get(assignment) ?? 0;
  }

  add(it: NewSubmission): Submission {
    this.#change(it.assignment);
    const id = this.tables.run(
      `INSERT INTO submissions
       (move, student, assignment, commit_id, paths, received_at, cooling_until, wanted, graded)
       VALUES (?, ?, ?, ?, ?, ?, ?, 1, 0)`,
      it.move,
      it.student,
      it.assignment,
      it.commit,
      it.paths,
      it.receivedAt,
      it.coolingUntil,
    );
    return this.find(id)!;
  }

  find(id: number): Submission | undefined {
    return this.tables.get(`${SELECT} WHERE id = ?`, id);
  }

  ofMove(move: number): Submission | undefined {
    return this.tables.get(`${SELECT} WHERE move = ?`, move);
  }

  /** The newest first, from before the id `before`. */
  list(
    filter: { student?: string; assignment?: string; before?: number },
    most = -1,
  ): Submission[] {
    const { student = null, assignment = null, before = Number.MAX_SAFE_INTEGER } = filter;
    // Spelled out, so that SQLite uses its indexes.
    const ofStudent = student === null ? "?1 IS NULL" : "student = ?1";
    const ofAssignment = assignment === null ? "?2 IS NULL" : "assignment = ?2";
    return this.tables.all(
      `${SELECT} WHERE ${ofStudent} AND ${ofAssignment} AND id < ?3 ORDER BY id DESC LIMIT ?4`,
      student,
      assignment,
      before,
      most,
    );
  }

  waiting(): Submission[] {
    return this.tables.all(`${SELECT} WHERE graded < wanted ORDER BY id`);
  }

  /** Of those that wait: the ones that met a fault, then first grades, then the oldest. */
  firstWaiting(most: number): { first: Submission[]; total: number } {
    const order = "ORDER BY fault IS NULL, graded > 0, id LIMIT ?";
    const count = "SELECT count(*) AS total FROM submissions WHERE graded < wanted";
    const first = this.tables.all<Submission>(`${SELECT} WHERE graded < wanted ${order}`, most);
    return { first, total: this.tables.get<{ total: number }>(count)!.total };
  }

  /** Those who have handed in. */
  authors(assignment: string): string[] {
    const sql = "SELECT DISTINCT student FROM submissions WHERE assignment = ?";
    return this.tables.all<{ student: string }>(sql, assignment).map(({ student }) => student);
  }

  /** What the assignment's latest report was out of. */
  latestTotal(assignment: string): number | undefined {
    const sql = "SELECT max(id) AS id FROM submissions WHERE assignment = ? AND score NOT NULL";
    const { id } = this.tables.get<{ id: number | null }>(sql, assignment)!;
    return id === null ? undefined : this.reports(id, 1)[0].report.total;
  }

  /** What its oldest report was out of, of those that do not wait for a regrade. */
  oldestTotal(assignment: string): number | undefined {
    const sql = `SELECT id FROM submissions
      WHERE assignment = ? AND score NOT NULL AND graded >= wanted ORDER BY id LIMIT 1`;
    const oldest = this.tables.get<{ id: number }>(sql, assignment);
    return oldest && this.reports(oldest.id, 1)[0].report.total;
  }

  /** Returns how many there are. */
  wantAgain({ name }: Assignment): number {
    this.#change(name);
    const sql = "UPDATE submissions SET wanted = wanted + 1 WHERE assignment = ? RETURNING id";
    return this.tables.together(() => this.tables.all(sql, name).length);
  }

  /** `submission` is as it was when grading began: a regrade asked for since then is still due. */
  record({ id, assignment, wanted }: Submission, { report, unreadable }: Verdict): void {
    this.#change(assignment);
    this.tables.together(() => {
      this.tables.run(
        `UPDATE submissions SET graded = ?, score = ?, unreadable = ?, unreadable_zh = ?, fault = NULL
         WHERE id = ?`,
        wanted,
        report?.score ?? null,
        unreadable?.en ?? null,
        unreadable?.zh ?? null,
        id,
      );
      if (!report) return;
      const sql = "INSERT INTO submission_reports VALUES (NULL, ?, ?, ?)";
      this.tables.run(sql, id, this.now(), JSON.stringify(report));
    });
  }

  recordFault(id: number, fault: string): void {
    this.tables.run("UPDATE submissions SET fault = ? WHERE id = ?", fault, id);
  }

  /** The newest first. */
  reports(id: number, most = -1): { createdAt: number; report: Report }[] {
    return this.tables.all<{ createdAt: number; report: string }>(
      `SELECT created_at AS createdAt, report FROM submission_reports WHERE submission = ?
       ORDER BY id DESC LIMIT ?`,
      id,
      most,
    ).map(({ createdAt, report }) => ({ createdAt, report: JSON.parse(report) }));
  }

  #change(assignment: string): void {
    this.#versions.set(assignment, this.version(assignment) + 1);
  }
}
