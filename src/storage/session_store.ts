import type { DatabaseSync, SQLInputValue, StatementSync } from "node:sqlite";
import { statementCache } from "./database.ts";
import { checkRetry } from "./errors.ts";
import { KEPT } from "./kept.ts";
import type { BootMark, ConsoleOutput, Retry, SessionEntry } from "./types.ts";
import { BlobStore } from "./blobs.ts";
import type { Share } from "./recent_steps.ts";
import { StepStore } from "./steps.ts";
import { roomOf, transaction } from "./transaction.ts";

const SHED_ROWS = 256;

/** Everything stored about sessions. Writing methods expect the caller's transaction. */
export class SessionStore {
  readonly blobs: BlobStore;
  #steps?: StepStore;
  readonly #prepared: (sql: string) => StatementSync;

  constructor(
    private readonly database: DatabaseSync,
    private readonly share: Share = { index: 0, of: 1 },
  ) {
    this.#prepared = statementCache(database);
    this.blobs = new BlobStore(database);
  }

  /** Only the worker that has a session may use this for it. */
  get steps(): StepStore {
    return this.#steps ??= new StepStore(this.database, this.share);
  }

  entries(): SessionEntry[] {
    const rows = this.#prepared(`
      SELECT number, id, view_id, created_at, used_at, retry_key, retry_digest, exercise,
        (SELECT max(created_at) FROM reports WHERE view_id = sessions.view_id) AS report_at,
        (SELECT max(revision) FROM drafts WHERE view_id = sessions.view_id AND reason != 'conflict')
          AS draft_revision
      FROM sessions`).all();
    return rows.map((row) => ({
      number: row.number as number,
      id: row.id as string,
      viewId: row.view_id as string,
      createdAt: row.created_at as number,
      usedAt: row.used_at as number,
      exercise: row.exercise as string | null ?? undefined,
      reportAt: row.report_at as number | null ?? undefined,
      draftRevision: row.draft_revision as number | null ?? undefined,
      creation: row.retry_key === null
        ? undefined
        : { key: row.retry_key as string, digest: row.retry_digest as string },
    }));
  }

  /** The sessions whose present state is not a snapshot, and would have to be replayed. */
  unsaved(): number[] {
    return this.#prepared(`
      WITH recent AS (SELECT session, max(seq) AS seq FROM recent_steps GROUP BY session)
      SELECT number FROM sessions LEFT JOIN recent ON recent.session = number
      WHERE ifnull(recent.seq, (SELECT max(seq) FROM steps WHERE session = number))
        > iif(json_valid(record), record ->> '$.keyframes[#-1].after', NULL)`)
      .all().map((row) => row.number as number);
  }

  insert({ number, id, viewId, createdAt, usedAt, creation, exercise }: SessionEntry): void {
    const retry = [creation?.key ?? null, creation?.digest ?? null];
    const sql = "INSERT INTO sessions VALUES (?, ?, ?, ?, ?, ?, ?, '', ?)";
    this.#run(sql, number, id, viewId, createdAt, usedAt, ...retry, exercise ?? null);
  }

  record(session: number): string | undefined {
    const row = this.#prepared("SELECT record FROM sessions WHERE number = ?").get(session);
    return row?.record as string | undefined;
  }

  console(session: number, from: number): ConsoleOutput {
    const { offset, bytes } = this.steps.console(session, from);
    const sql =
      "SELECT record -> 'boots' AS boots FROM sessions WHERE number = ? AND json_valid(record)";
    const all: BootMark[] = JSON.parse(this.#prepared(sql).get(session)?.boots as string ?? "[]");
    const boots = all.filter((boot) =>
      boot.offset >= offset && boot.offset < offset + bytes.length
    );
    return { offset, bytes, boots };
  }

  saveRecord(session: number, record: string): void {
    this.#run("UPDATE sessions SET record = ? WHERE number = ?", record, session);
  }

  touch(session: number, usedAt: number): void {
    this.#run("UPDATE sessions SET used_at = ? WHERE number = ?", usedAt, session);
  }

  delete(session: number): void {
    this.#run("DELETE FROM sessions WHERE number = ?", session);
    for (const table of ["blobs", "steps", "recent_steps", "replies"]) {
      this.#run(`DELETE FROM ${table} WHERE session = ?`, session);
    }
  }

  /**
   * Call before `delete`, between transactions. Deleting a long history at once takes as much room
   * in the log as the history has, so on a disk that is short of room it goes piece by piece.
   */
  shed(session: number): void {
    if (!roomOf(this.database).isShort) return;
    for (const [table, key] of [["steps", "seq"], ["recent_steps", "seq"], ["replies", "key"]]) {
      const piece = this.#prepared(`
        DELETE FROM ${table} WHERE session = ?1
        AND ${key} IN (SELECT ${key} FROM ${table} WHERE session = ?1 LIMIT ${SHED_ROWS})`);
      while (transaction(this.database, () => piece.run(session).changes));
    }
  }

  /** What the first request with this key was answered, if there was one. */
  reply(session: number, retry: Retry): { result: unknown } | undefined {
    const sql = "SELECT digest, result FROM replies WHERE session = ? AND key = ?";
    const row = this.#prepared(sql).get(session, retry.key);
    if (!row) return undefined;
    checkRetry(retry, row.digest as string);
    return { result: JSON.parse(row.result as string) };
  }

  saveReply(session: number, { key, digest }: Retry, result: unknown): void {
    const sql = "INSERT INTO replies VALUES (?, ?, ?, ?, ?)";
    this.#run(sql, session, key, digest, JSON.stringify(result ?? null), Date.now());
  }

  pruneReplies(session: number): void {
    const oldest = Date.now() - KEPT.replyHours * 3_600_000;
    this.#run("DELETE FROM replies WHERE session = ? AND created_at < ?", session, oldest);
  }

  #run(sql: string, ...values: SQLInputValue[]): void {
    this.#prepared(sql).run(...values);
  }
}
