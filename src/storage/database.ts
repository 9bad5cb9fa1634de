import { DatabaseSync } from "node:sqlite";
import { LabError } from "../errors.ts";

/** Raise this with any change to the tables or to the JSON in them, and migrate older data. */
export const FORMAT_VERSION = 1;

const SQLITE_FULL = 13;
const PAGE_BYTES = 4096;
/** Past this, a writer copies what the checkpointer has not yet, so that the log can start over. */
const LOG_PAGES = 8000;

const SCHEMA = `
  CREATE TABLE sessions (
    number INTEGER PRIMARY KEY, id TEXT NOT NULL, view_id TEXT NOT NULL,
    created_at INTEGER NOT NULL, used_at INTEGER NOT NULL,
    retry_key TEXT, retry_digest TEXT, record TEXT NOT NULL
  );
  CREATE TABLE blobs (
    session INTEGER NOT NULL, name TEXT NOT NULL, checksum INTEGER NOT NULL,
    bytes BLOB NOT NULL, PRIMARY KEY (session, name)
  );
  CREATE TABLE steps (
    session INTEGER NOT NULL, seq INTEGER NOT NULL, instructions INTEGER NOT NULL, inputs TEXT,
    console_end INTEGER NOT NULL, output BLOB,
    first_call INTEGER NOT NULL, call_end INTEGER NOT NULL, calls TEXT,
    PRIMARY KEY (session, seq)
  ) WITHOUT ROWID;
  CREATE TABLE recent_steps AS SELECT * FROM steps;
  CREATE TABLE replies (
    session INTEGER NOT NULL, key TEXT NOT NULL, digest TEXT NOT NULL, result TEXT,
    created_at INTEGER NOT NULL, PRIMARY KEY (session, key)
  ) WITHOUT ROWID;
  CREATE TABLE reports (
    id INTEGER PRIMARY KEY, created_at INTEGER NOT NULL, view_id TEXT, student TEXT,
    name TEXT NOT NULL, retry_key TEXT, retry_digest TEXT, report TEXT NOT NULL
  );
  CREATE INDEX reports_by_session ON reports (view_id);
  CREATE INDEX reports_by_key ON reports (retry_key);
  PRAGMA user_version = ${FORMAT_VERSION};
`;

/** Opens the database, creating its tables the first time. Each thread has its own connection. */
export function openDatabase(path: string, maxBytes?: number): DatabaseSync {
  const database = new DatabaseSync(path);
  try {
    // A commit reaches the operating system before it is acknowledged, so it outlives the
    // process. Waiting for the disk as well would cap the server at a few hundred commits a second.
    database.exec(`
      PRAGMA busy_timeout = 10000; PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL;
      PRAGMA temp_store = MEMORY;
      PRAGMA wal_autocheckpoint = ${LOG_PAGES}; PRAGMA journal_size_limit = ${
      2 * LOG_PAGES * PAGE_BYTES
    };
    `);
    const version = database.prepare("PRAGMA user_version").get()!.user_version;
    if (version === 0) transaction(database, () => database.exec(SCHEMA));
    else if (version !== FORMAT_VERSION) throw wrongVersion(path, Number(version));
    if (maxBytes) database.exec(`PRAGMA max_page_count = ${Math.ceil(maxBytes / PAGE_BYTES)}`);
    return database;
  } catch (error) {
    database.close();
    throw error;
  }
}

export function transaction(database: DatabaseSync, work: () => void): void {
  database.exec("BEGIN IMMEDIATE");
  try {
    work();
    database.exec("COMMIT");
  } catch (error) {
    // SQLite has already rolled back after some errors, a full disk among them.
    if (database.isTransaction) database.exec("ROLLBACK");
    throw error;
  }
}

export function isStorageError(error: unknown): error is Error & { errcode?: number } {
  return (error as { code?: unknown } | undefined)?.code === "ERR_SQLITE_ERROR";
}

/** Says why the database could not be read or written. */
export function storageError(error: Error & { errcode?: number }): LabError {
  const [code, cause] = error.errcode === SQLITE_FULL
    ? ["storage_full", "The server's storage is full"]
    : ["storage_failed", `The server's storage failed (${error.message})`];
  const remedy = "so this request changed nothing. Tell the server's operator, and try again.";
  return new LabError("unavailable", code, `${cause}, ${remedy}`);
}

function wrongVersion(path: string, version: number): LabError {
  return new LabError(
    "bad_input",
    "data_format",
    `${path} has format version ${version}, and this moslab reads version ${FORMAT_VERSION}. ` +
      "Run the moslab that wrote it, or choose another --data folder.",
  );
}
