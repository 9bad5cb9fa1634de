import type { Mark } from "../api/mod.ts";
import type { Log } from "./log.ts";
import { isoTime } from "./remarks.ts";
import type { Tables } from "./tables.ts";

type Given = Pick<Mark, "score" | "reason">;

const SELECT = 'SELECT student, score, reason, author AS "by", at FROM marks WHERE assignment = ?';

/** Scores that staff give. Each stands in place of the judge's, whatever is handed in later. */
export class Marks {
  constructor(
    private readonly tables: Tables,
    private readonly log: Log,
    private readonly now: () => number,
  ) {}

  /** By student: everybody's, or only that of `student`. */
  of(assignment: string, student?: string): Map<string, Mark> {
    type Row = Omit<Mark, "at"> & { student: string; at: number };
    const rows = student === undefined
      ? this.tables.all<Row>(SELECT, assignment)
      : this.tables.all<Row>(`${SELECT} AND student = ?`, assignment, student);
    return new Map(rows.map(({ student, ...it }) => [student, { ...it, at: isoTime(it.at)! }]));
  }

  /** Null takes the mark back. */
  async set(assignment: string, student: string, to: Given | null, by: string): Promise<void> {
    await this.tables.durably(() => {
      const earlier = this.of(assignment, student).get(student);
      const sql = "DELETE FROM marks WHERE assignment = ? AND student = ?";
      this.tables.run(sql, assignment, student);
      if (to) {
        const sql = "INSERT INTO marks VALUES (?, ?, ?, ?, ?, ?)";
        this.tables.run(sql, assignment, student, to.score, to.reason, by, this.now());
      }
      const from = earlier && { score: earlier.score, reason: earlier.reason };
      this.log.record({ by, action: "mark", assignment, student, from, to });
    });
  }
}
