import { existsSync } from "node:fs";
import { dirname, join, relative, resolve } from "node:path";
import { DatabaseSync } from "node:sqlite";
import { LabError } from "../errors.ts";
import { databaseIn, flushPath } from "./database.ts";
import { formatOf } from "./formats.ts";
import { BUSY_TIMEOUT_MS, releaseReserve } from "./room.ts";

/** The copy of the database has this name until the whole backup is on the disk. */
export const UNFINISHED_BACKUP = "unfinished-backup.sqlite";

/** What lies beside the database. It calls `copyDatabase` once, at the moment that suits it. */
export type CopyAround = (source: DatabaseSync, copyDatabase: () => string) => Promise<void>;

/** Copies a data folder as it is at one moment, whether or not a server is using it. */
export async function backUp(data: string, target: string, around?: CopyAround): Promise<void> {
  if (!existsSync(databaseIn(data))) {
    throw refusal(`${data} holds no moslab data. Name the server's folder with --data.`);
  }
  if (!/^\.\.(\/|$)/.test(relative(resolve(data), resolve(target)))) {
    throw refusal(`${target} is inside the data folder. Choose a folder outside it.`);
  }
  const isNew = makeEmptyFolder(target);
  try {
    using source = openToRead(data);
    const copy = join(target, UNFINISHED_BACKUP);
    Deno.writeFileSync(copy, new Uint8Array(), { mode: 0o600 });
    const copyDatabase = (): string => {
      // One read transaction. SQLite's own backup starts over whenever another process writes.
      source.prepare("VACUUM INTO ?").run(copy);
      return copy;
    };
    await (around ? around(source, copyDatabase) : copyDatabase());
    await flushPath(copy);
    Deno.renameSync(copy, databaseIn(target));
    for (const folder of [target, dirname(target)]) await flushPath(folder);
  } catch (error) {
    const made = isNew ? [""] : [...Deno.readDirSync(target)].map(({ name }) => name);
    for (const name of made) Deno.removeSync(join(target, name), { recursive: true });
    if (error instanceof LabError) throw error;
    throw refusal(
      `Cannot copy ${data} to ${target}: ${(error as Error).message}. No copy is left.`,
    );
  }
}

/** Leaves the format as it is, since an older server may be running on it. */
function openToRead(data: string, mayUseReserve = true): DatabaseSync {
  const database = new DatabaseSync(databaseIn(data), { readOnly: true });
  try {
    database.exec(`PRAGMA busy_timeout = ${BUSY_TIMEOUT_MS}`);
    formatOf(database);
    return database;
  } catch (error) {
    database.close();
    if (!mayUseReserve || error instanceof LabError) throw error;
    // Even a reader needs room, for the log's index.
    releaseReserve(data);
    return openToRead(data, false);
  }
}

/** Returns whether the folder is new. */
function makeEmptyFolder(path: string): boolean {
  try {
    const isNew = !existsSync(path);
    Deno.mkdirSync(path, { recursive: true, mode: 0o700 });
    if ([...Deno.readDirSync(path)].length > 0) throw new Error("it is not empty");
    Deno.chmodSync(path, 0o700);
    return isNew;
  } catch (error) {
    throw refusal(`Cannot back up to ${path}: ${(error as Error).message}. Choose a new folder.`);
  }
}

function refusal(message: string): LabError {
  return new LabError("bad_input", "backup_failed", message);
}
