import type { DatabaseSync } from "node:sqlite";
import { LabError } from "../errors.ts";
import { COURSE_TABLES } from "./course_tables.ts";
import { DRAFT_TABLES, WORKSPACE_TABLE } from "./drafts.ts";
import { REPORT_FILE_TABLES } from "./reports.ts";
import { TERM_TABLES } from "./term_tables.ts";
import { transaction } from "./transaction.ts";

const FORMAT_1 = `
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
`;

/**
 * Entry N takes a database from format N to the next; a new one starts at 0. A released entry never
 * changes. Any change to the tables, or to the JSON in them, needs a new one.
 */
const MIGRATIONS: string[][] = [
  [FORMAT_1],
  [
    "ALTER TABLE sessions ADD COLUMN exercise TEXT",
    REPORT_FILE_TABLES,
    COURSE_TABLES,
    DRAFT_TABLES,
  ],
  [
    WORKSPACE_TABLE,
    TERM_TABLES,
  ],
];

export const FORMAT_VERSION = MIGRATIONS.length;

/** Brings the database to the present format, wholly or not at all. */
export function migrate(database: DatabaseSync): void {
  if (formatOf(database) === FORMAT_VERSION) return;
  transaction(database, () => {
    for (const sql of MIGRATIONS.slice(formatOf(database)).flat()) database.exec(sql);
    database.exec(`PRAGMA user_version = ${FORMAT_VERSION}`);
  });
}

/** Refuses a format that a later moslab wrote. */
export function formatOf(database: DatabaseSync): number {
  const version = Number(database.prepare("PRAGMA user_version").get()!.user_version);
  if (version >= 0 && version <= FORMAT_VERSION) return version;
  throw new LabError(
    "bad_input",
    "data_format",
    `${database.location()} has format version ${version}, and this moslab reads up to version ` +
      `${FORMAT_VERSION}. Run the moslab that wrote it, or choose another --data folder.`,
  );
}
