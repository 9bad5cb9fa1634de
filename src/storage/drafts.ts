import { createHash } from "node:crypto";
import type { DatabaseSync, SQLInputValue } from "node:sqlite";
import { zstdCompressSync, zstdDecompressSync } from "node:zlib";
import type { Draft, DraftVersion, Files } from "../api/mod.ts";
import type { SessionEntry } from "./types.ts";

/** `files` is JSON: each path with the SHA-256 of its text, which a session stores once. */
export const DRAFT_TABLES = `
  CREATE TABLE drafts (
    view_id TEXT NOT NULL, revision INTEGER NOT NULL, session_id TEXT NOT NULL,
    started_at INTEGER NOT NULL, saved_at INTEGER NOT NULL, reason TEXT NOT NULL,
    name TEXT NOT NULL, origin TEXT, files TEXT NOT NULL, PRIMARY KEY (view_id, revision)
  );
  CREATE INDEX drafts_by_session ON drafts (session_id);
  CREATE TABLE draft_files (
    view_id TEXT NOT NULL, sha256 TEXT NOT NULL, bytes BLOB NOT NULL, PRIMARY KEY (view_id, sha256)
  );
`;

/** The keys of each student's session for an assignment. */
export const WORKSPACE_TABLE = `
  CREATE TABLE workspaces (
    student TEXT NOT NULL, assignment TEXT NOT NULL, session_id TEXT NOT NULL,
    view_id TEXT NOT NULL, PRIMARY KEY (student, assignment)
  ) WITHOUT ROWID;
`;

export const DRAFTS_KEPT = { versions: 200, bytes: 16 << 20, daysAfterExpiry: 180 } as const;

export interface StoredDraft extends Draft {
  /** When the first of the saves that it stands for was made. */
  startedAt: number;
}

type Row = Record<string, unknown>;

/** Each session's code, with its history. Writing methods expect the caller's transaction. */
export class DraftStore {
  constructor(private readonly database: DatabaseSync) {}

  /** The session that either of its keys names, if it has drafts. It may have expired. */
  viewIdOf(key: string): string | undefined {
    const sql = "SELECT view_id FROM drafts WHERE view_id = ?1 OR session_id = ?1 LIMIT 1";
    return this.#all(sql, key)[0]?.view_id as string | undefined;
  }

  /** The newest first. */
  versions(viewId: string): DraftVersion[] {
    const sql = `SELECT revision, saved_at, reason, name, origin FROM drafts WHERE view_id = ?
      ORDER BY revision DESC`;
    return this.#all(sql, viewId).map(toVersion);
  }

  /** By default the current one: the newest that did not lose a conflict. */
  find(viewId: string, revision?: number): StoredDraft | undefined {
    const sql = `SELECT * FROM drafts WHERE view_id = ?1
      AND iif(?2 IS NULL, reason != 'conflict', revision = ?2) ORDER BY revision DESC LIMIT 1`;
    const [row] = this.#all(sql, viewId, revision ?? null);
    if (!row) return undefined;
    const texts = this.#all(
      `SELECT key, bytes FROM json_each(?2) JOIN draft_files ON view_id = ?1 AND sha256 = value
        ORDER BY json_each.id`,
      viewId,
      row.files as string,
    ).map(({ key, bytes }) => [key, zstdDecompressSync(bytes as Uint8Array).toString()]);
    const files: Files = Object.fromEntries(texts);
    return { ...toVersion(row), startedAt: row.started_at as number, files };
  }

  lastRevision(viewId: string): number {
    const sql = "SELECT max(revision) AS last FROM drafts WHERE view_id = ?";
    return this.#all(sql, viewId)[0].last as number | null ?? 0;
  }

  insert({ id, viewId }: SessionEntry, draft: StoredDraft, replacing?: number): void {
    const isKept = this.database.prepare(
      "SELECT 1 FROM draft_files WHERE view_id = ? AND sha256 = ?",
    );
    const digests = Object.entries(draft.files).map(([path, text]) => {
      const sha256 = createHash("sha256").update(text).digest("hex");
      if (!isKept.get(viewId, sha256)) {
        this.#all(
          "INSERT INTO draft_files VALUES (?, ?, ?)",
          viewId,
          sha256,
          zstdCompressSync(text),
        );
      }
      return [path, sha256];
    });
    const { revision, startedAt, savedAt, reason, name, origin } = draft;
    const json = [JSON.stringify(origin) ?? null, JSON.stringify(Object.fromEntries(digests))];
    const values = [viewId, revision, id, startedAt, savedAt, reason, name, ...json];
    this.#all("INSERT INTO drafts VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)", ...values);
    if (replacing !== undefined) this.#deleteVersion(viewId, replacing);
    this.#thin(viewId);
  }

  delete(viewId: string): void {
    for (const table of ["drafts", "draft_files"]) {
      this.#all(`DELETE FROM ${table} WHERE view_id = ?`, viewId);
    }
  }

  /** Deletes what sessions that expired long ago have left, unless it is work on an assignment. */
  prune(): void {
    const sql = `SELECT view_id FROM drafts WHERE view_id NOT IN (SELECT view_id FROM sessions)
      AND view_id NOT IN (SELECT view_id FROM workspaces)
      GROUP BY view_id HAVING max(saved_at) < ? LIMIT 16`;
    const oldest = Date.now() - DRAFTS_KEPT.daysAfterExpiry * 86_400_000;
    for (const row of this.#all(sql, oldest)) this.delete(row.view_id as string);
  }

  /** Drops the oldest versions past the limits, but never the current one or the newest. */
  #thin(viewId: string): void {
    const excess = `SELECT min(revision) AS oldest FROM drafts WHERE view_id = ?1
      AND revision < (SELECT max(revision) FROM drafts WHERE view_id = ?1)
      AND revision != (SELECT max(revision) FROM drafts WHERE view_id = ?1 AND reason != 'conflict')
      AND ((SELECT count(*) FROM drafts WHERE view_id = ?1) > ${DRAFTS_KEPT.versions}
        OR (SELECT sum(length(bytes)) FROM draft_files WHERE view_id = ?1) > ${DRAFTS_KEPT.bytes})`;
    for (let oldest; (oldest = this.#all(excess, viewId)[0].oldest) !== null;) {
      this.#deleteVersion(viewId, oldest as number);
    }
  }

  #deleteVersion(viewId: string, revision: number): void {
    const sql = "DELETE FROM drafts WHERE view_id = ? AND revision = ? RETURNING files";
    const unused = `DELETE FROM draft_files WHERE view_id = ?1
      AND sha256 IN (SELECT value FROM json_each(?2))
      AND NOT EXISTS (SELECT 1 FROM drafts WHERE view_id = ?1 AND instr(files, sha256))`;
    for (const { files } of this.#all(sql, viewId, revision)) {
      this.#all(unused, viewId, files as string);
    }
  }

  #all(sql: string, ...values: SQLInputValue[]): Row[] {
    return this.database.prepare(sql).all(...values);
  }
}

function toVersion({ revision, saved_at: savedAt, reason, name, origin }: Row): DraftVersion {
  const parsed = origin === null ? undefined : JSON.parse(origin as string);
  return { revision, savedAt, reason, name, origin: parsed } as DraftVersion;
}
