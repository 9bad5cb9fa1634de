import type { DatabaseSync, SQLInputValue, StatementSync } from "node:sqlite";
import { isStorageError } from "./errors.ts";
import { transaction } from "./transaction.ts";

/** Filing writes a page for each session, so it waits until that page has many steps to take. */
const FILE_AFTER = { milliseconds: 15_000, steps: 65_536, stepsOfOne: 256 };
/** Commands wait meanwhile. */
const AT_ONCE = { sessions: 16, steps: 512, deletions: 2048 };
const PAUSE_AFTER_FAILURE_MS = 1000;

/** A worker's sessions: those whose number leaves `index` when divided by `of`. */
export interface Share {
  index: number;
  of: number;
}

interface Unfiled {
  since: number;
  rowids: number[];
}

/**
 * New steps go to the end of `recent_steps`, where a commit for many sessions writes one page and
 * not one for each. An index would undo that, so it is kept here. Later the steps are copied to
 * `steps`, by session, and their rows are deleted from the front.
 */
export class RecentSteps {
  /** The oldest first. It may list rows that were rolled back or pruned; no rowid is used twice. */
  readonly #unfiled = new Map<number, Unfiled>();
  readonly #crowded = new Set<number>();
  readonly #insert: StatementSync;
  readonly #copy: StatementSync;
  readonly #delete: StatementSync;
  #count = 0;
  #nextRowid: number;
  /** This worker's rows below the one are deleted, and those below the other are filed. */
  #deletedTo: number;
  #filedTo: number;
  #filedSinceLook = 0;
  #pausedUntil = 0;

  constructor(private readonly database: DatabaseSync, private readonly share: Share) {
    const own = `session % ${share.of} = ${share.index}`;
    this.#insert = database.prepare(`
      INSERT INTO recent_steps (rowid, session, seq, instructions, inputs, console_end, output,
        first_call, call_end, calls) VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?)`);
    this.#copy = database.prepare(`INSERT OR IGNORE INTO steps
      SELECT * FROM recent_steps WHERE rowid IN (SELECT value FROM json_each(?))`);
    this.#delete = database.prepare(
      `DELETE FROM recent_steps WHERE rowid >= ? AND rowid < ? AND ${own}`,
    );
    const rows = database.prepare(
      `SELECT rowid, session, seq FROM recent_steps WHERE ${own} ORDER BY rowid`,
    )
      .all() as { rowid: number; session: number; seq: number }[];
    const last = database.prepare("SELECT max(rowid) AS rowid FROM recent_steps").get()!.rowid;
    // Workers count in steps of `of`, each from its own remainder, and so never collide.
    this.#nextRowid = (Math.floor(Number(last) / share.of) + 1) * share.of + share.index;
    this.#deletedTo = this.#filedTo = rows[0]?.rowid ?? this.#nextRowid;
    for (const [session, ofSession] of Map.groupBy(rows, (row) => row.session)) {
      const filed = this.#lastFiled(session);
      for (const { rowid, seq } of ofSession) if (seq > filed) this.#note(session, rowid);
    }
  }

  /** The session's rows that are not in `steps`, as a JSON array. */
  rowidsOf(session: number): string {
    return JSON.stringify(this.#unfiled.get(session)?.rowids ?? []);
  }

  /** Takes the values of the other columns. */
  append(session: number, ...values: SQLInputValue[]): void {
    const rowid = this.#nextRowid;
    this.#nextRowid += this.share.of;
    this.#insert.run(rowid, session, ...values);
    this.#note(session, rowid);
  }

  /** Call between transactions. Steps that cannot be filed stay readable where they are. */
  fileIfDue(): void {
    const now = performance.now();
    if (now < this.#pausedUntil) return;
    const due = this.#due(now);
    if (due.length > 0 && !this.#file(due)) {
      this.#pausedUntil = now + PAUSE_AFTER_FAILURE_MS;
      // One session's damaged page must not hold up the others' steps.
      for (const session of due) if (!this.#file([session])) this.#putOff(session, now);
    }
    // Looking at every session is worth it once as many steps have been filed.
    if (this.#filedSinceLook > this.#unfiled.size) {
      this.#filedTo = this.#firstUnfiled();
      this.#filedSinceLook = 0;
    }
    if (this.#deletedTo < this.#filedTo) this.#deleteFiled(now);
  }

  #note(session: number, rowid: number): void {
    let unfiled = this.#unfiled.get(session);
    if (!unfiled) this.#unfiled.set(session, unfiled = { since: performance.now(), rowids: [] });
    if (unfiled.rowids.push(rowid) === FILE_AFTER.stepsOfOne) this.#crowded.add(session);
    this.#count++;
  }

  #due(now: number): number[] {
    const [oldest] = this.#unfiled.values();
    const backlog = this.#count > FILE_AFTER.steps ||
      (oldest && now - oldest.since > FILE_AFTER.milliseconds);
    const due = [];
    let steps = 0;
    for (const session of backlog ? this.#unfiled.keys() : this.#crowded) {
      steps += this.#unfiled.get(session)!.rowids.length;
      if (due.push(session) === AT_ONCE.sessions || steps >= AT_ONCE.steps) break;
    }
    return due;
  }

  #file(sessions: number[]): boolean {
    if (!this.#try(() => sessions.forEach((it) => this.#copy.run(this.rowidsOf(it))))) return false;
    for (const session of sessions) {
      const { length } = this.#unfiled.get(session)!.rowids;
      this.#count -= length;
      this.#filedSinceLook += length;
      this.#unfiled.delete(session);
      this.#crowded.delete(session);
    }
    return true;
  }

  #firstUnfiled(): number {
    let first = this.#nextRowid;
    for (const { rowids } of this.#unfiled.values()) first = Math.min(first, rowids[0]);
    return first;
  }

  #putOff(session: number, now: number): void {
    const { rowids } = this.#unfiled.get(session)!;
    this.#crowded.delete(session);
    this.#unfiled.delete(session);
    this.#unfiled.set(session, { since: now, rowids });
  }

  #deleteFiled(now: number): void {
    const to = Math.min(this.#filedTo, this.#deletedTo + AT_ONCE.deletions * this.share.of);
    if (this.#try(() => this.#delete.run(this.#deletedTo, to))) this.#deletedTo = to;
    else this.#pausedUntil = now + PAUSE_AFTER_FAILURE_MS;
  }

  #lastFiled(session: number): number {
    try {
      const sql = "SELECT max(seq) AS seq FROM steps WHERE session = ?";
      return Number(this.database.prepare(sql).get(session)!.seq);
    } catch (error) {
      // Reading the session will report the damage.
      if (isStorageError(error)) return 0;
      throw error;
    }
  }

  #try(write: () => void): boolean {
    try {
      transaction(this.database, write);
      return true;
    } catch (error) {
      if (isStorageError(error)) return false;
      throw error;
    }
  }
}
