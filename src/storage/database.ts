import { join } from "node:path";
import { DatabaseSync, type StatementSync } from "node:sqlite";
import { migrate } from "./formats.ts";
import { BUSY_TIMEOUT_MS, PAGE_BYTES } from "./room.ts";
import { roomOf } from "./transaction.ts";

/** Past this, a writer copies what the checkpointer has not yet, so that the log can start over. */
const LOG_PAGES = 8000;
/** Enough for the steps that wait to be filed. */
const CACHE_PAGES = 6000;

export function databaseIn(folder: string): string {
  return join(folder, "moslab.sqlite");
}

/** Opens the database in the present format. Each thread has its own connection. */
export function openDatabase(path: string, maxBytes?: number): DatabaseSync {
  const database = new DatabaseSync(path);
  try {
    // A commit reaches the operating system before it is acknowledged, so it outlives the
    // process. Waiting for the disk as well would cap the server at a few hundred commits a second.
    database.exec(`
      PRAGMA busy_timeout = ${BUSY_TIMEOUT_MS};
      PRAGMA journal_mode = WAL;
      PRAGMA synchronous = NORMAL;
      PRAGMA temp_store = MEMORY;
      PRAGMA cache_size = ${CACHE_PAGES};
      PRAGMA wal_autocheckpoint = ${LOG_PAGES};
      PRAGMA journal_size_limit = ${2 * LOG_PAGES * PAGE_BYTES};
    `);
    roomOf(database, maxBytes);
    migrate(database);
    return database;
  } catch (error) {
    database.close();
    throw error;
  }
}

/** Prepares each statement once. */
export function statementCache(database: DatabaseSync): (sql: string) => StatementSync {
  const statements = new Map<string, StatementSync>();
  return (sql) => statements.getOrInsertComputed(sql, () => database.prepare(sql));
}

/**
 * Resolves when all that is committed would outlast a power cut, and holds up no thread. A commit
 * is in the log, or a checkpoint has taken it from there and waited for the disk itself.
 */
export function flushDatabase(database: DatabaseSync): Promise<void> {
  return flushPath(`${database.location()}-wal`);
}

/** Waits until a file's bytes, or a folder's names, are on the disk. */
export async function flushPath(path: string): Promise<void> {
  using file = await Deno.open(path);
  await file.sync();
}
