import type { DatabaseSync, StatementSync } from "node:sqlite";
import { checkRetry } from "./errors.ts";
import type { Retry } from "./types.ts";

export interface NewReport {
  createdAt: number;
  /** The read-only key of the session that it was graded for. */
  viewId: string | null;
  student: string | null;
  name: string;
  /** The report as JSON text. */
  report: string;
}

export interface StoredReport extends NewReport {
  id: number;
}

const PAGE_ROWS = 200;

/** Grade reports. They outlive their sessions. */
export class ReportStore {
  readonly #insert: StatementSync;
  readonly #byKey: StatementSync;
  readonly #latest: StatementSync;
  readonly #page: StatementSync;

  constructor(database: DatabaseSync) {
    this.#insert = database.prepare("INSERT INTO reports VALUES (NULL, ?, ?, ?, ?, ?, ?, ?)");
    this.#byKey = database.prepare("SELECT retry_digest, report FROM reports WHERE retry_key = ?");
    this.#latest = database.prepare(
      "SELECT report FROM reports WHERE view_id = ? ORDER BY id DESC LIMIT 1",
    );
    this.#page = database.prepare(`
      SELECT id, created_at AS createdAt, view_id AS viewId, student, name, report FROM reports
      WHERE id > ? ORDER BY id LIMIT ${PAGE_ROWS}`);
  }

  insert({ createdAt, viewId, student, name, report }: NewReport, retry?: Retry): void {
    const { key = null, digest = null } = retry ?? {};
    this.#insert.run(createdAt, viewId, student, name, key, digest, report);
  }

  /** The report that the first request with this key was answered with, if there was one. */
  retried(retry: Retry): string | undefined {
    const row = this.#byKey.get(retry.key);
    if (row) checkRetry(retry, row.retry_digest as string);
    return row?.report as string | undefined;
  }

  latest(viewId: string): string | undefined {
    return this.#latest.get(viewId)?.report as string | undefined;
  }

  page(afterId: number): StoredReport[] {
    return this.#page.all(afterId).map((row) => ({ ...row }) as unknown as StoredReport);
  }
}
