import { createHash } from "node:crypto";
import type { DatabaseSync, StatementSync } from "node:sqlite";
import { BlobStore, packBlob } from "./blobs.ts";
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
  /** What was graded, by path. */
  files?: Record<string, string | Uint8Array>;
}

export interface StoredReport extends Omit<NewReport, "files"> {
  id: number;
}

const PAGE_ROWS = 200;

/** A class hands in the same headers, so a file is stored once, as a blob named by its SHA-256. */
export const REPORT_FILE_TABLES = `
  CREATE TABLE report_files (
    report INTEGER NOT NULL, path TEXT NOT NULL, blob TEXT NOT NULL, PRIMARY KEY (report, path)
  ) WITHOUT ROWID;
  CREATE INDEX report_files_by_blob ON report_files (blob);
`;
/** In place of a session's number. */
const FILE_OWNER = -1;

/** Grade reports. They outlive their sessions. */
export class ReportStore {
  readonly #insert: StatementSync;
  readonly #byKey: StatementSync;
  readonly #latest: StatementSync;
  readonly #blobs: BlobStore;

  constructor(private readonly database: DatabaseSync) {
    this.#blobs = new BlobStore(database);
    this.#insert = database.prepare("INSERT INTO reports VALUES (NULL, ?, ?, ?, ?, ?, ?, ?)");
    this.#byKey = database.prepare("SELECT retry_digest, report FROM reports WHERE retry_key = ?");
    this.#latest = database.prepare(
      "SELECT report FROM reports WHERE view_id = ? ORDER BY id DESC LIMIT 1",
    );
  }

  insert({ createdAt, viewId, student, name, report, files }: NewReport, retry?: Retry): void {
    const { key = null, digest = null } = retry ?? {};
    const row = this.#insert.run(createdAt, viewId, student, name, key, digest, report);
    const isKept = this.database.prepare("SELECT 1 FROM report_files WHERE blob = ?");
    const link = this.database.prepare("INSERT INTO report_files VALUES (?, ?, ?)");
    for (const [path, content] of Object.entries(files ?? {})) {
      const bytes = typeof content === "string" ? new TextEncoder().encode(content) : content;
      const blob = createHash("sha256").update(bytes).digest("hex");
      if (!isKept.get(blob)) this.#blobs.put(FILE_OWNER, packBlob(blob, bytes));
      link.run(row.lastInsertRowid, path, blob);
    }
  }

  /** What was graded for a report. Format 1 kept none. */
  files(id: number): Map<string, Uint8Array> {
    const rows = this.database.prepare("SELECT * FROM report_files WHERE report = ?").all(id);
    return new Map(
      rows.map((row) => [row.path as string, this.#blobs.get(FILE_OWNER, row.blob as string)]),
    );
  }

  /** Makes room. The report itself stays. */
  deleteFiles(id: number): void {
    const unlink = this.database.prepare(
      "DELETE FROM report_files WHERE report = ? RETURNING blob",
    );
    const isKept = this.database.prepare("SELECT 1 FROM report_files WHERE blob = ?");
    for (const { blob } of unlink.all(id)) {
      if (!isKept.get(blob)) this.#blobs.delete(FILE_OWNER, blob as string);
    }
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
    return this.#where(`id > ? ORDER BY id LIMIT ${PAGE_ROWS}`, afterId);
  }

  byId(id: number): StoredReport | undefined {
    return this.#where("id = ?", id)[0];
  }

  /** The newest first. */
  ofSession(viewId: string): StoredReport[] {
    return this.#where(`view_id = ? ORDER BY id DESC LIMIT ${PAGE_ROWS}`, viewId);
  }

  #where(condition: string, value: string | number): StoredReport[] {
    const select = this.database.prepare(`
      SELECT id, created_at AS createdAt, view_id AS viewId, student, name, report FROM reports
      WHERE ${condition}`);
    return select.all(value).map((row) => ({ ...row }) as unknown as StoredReport);
  }
}
