import type { LogEntry } from "../api/mod.ts";
import { isoTime } from "./remarks.ts";
import type { Tables } from "./tables.ts";

export interface Change {
  by: string;
  action: LogEntry["action"];
  assignment?: string | null;
  student?: string;
  from?: object | null;
  to?: object | null;
}

export interface LogFilter {
  assignment?: string;
  student?: string;
  before?: number;
}

/** What staff have changed. Record a change in the transaction that makes it. */
export class Log {
  constructor(private readonly tables: Tables, private readonly now: () => number) {}

  /** A value that is set to what it was is no change. */
  record({ by, action, assignment = null, student, from = null, to = null }: Change): void {
    const [before, after] = [JSON.stringify(from), JSON.stringify(to)];
    if (before === after) return;
    const sql = "INSERT INTO log VALUES (NULL, ?, ?, ?, ?, ?, ?, ?)";
    this.tables.run(sql, this.now(), by, action, assignment, student ?? null, before, after);
  }

  /** For each person who was ever taken off the roster, the id of the latest such entry. */
  lastWithdrawals(): Map<string, number> {
    const sql = "SELECT student, id FROM log WHERE action = 'person' AND new = 'null' ORDER BY id";
    const rows = this.tables.all<{ student: string; id: number }>(sql);
    return new Map(rows.map(({ student, id }) => [student, id]));
  }

  /** The newest first, from before the id `before`. */
  list({ assignment, student, before }: LogFilter, most: number): LogEntry[] {
    return this.tables.all<Omit<LogEntry, "at"> & { at: number; from: string; to: string }>(
      `SELECT id, at, author AS "by", action, assignment, student, old AS "from", new AS "to"
       FROM log WHERE (?1 IS NULL OR assignment = ?1) AND (?2 IS NULL OR student = ?2) AND id < ?3
       ORDER BY id DESC LIMIT ?4`,
      assignment || null,
      student || null,
      before ?? Number.MAX_SAFE_INTEGER,
      most,
    ).map((it) => ({
      ...it,
      at: isoTime(it.at)!,
      from: JSON.parse(it.from),
      to: JSON.parse(it.to),
    }));
  }
}
