import { existsSync } from "node:fs";
import { join } from "node:path";
import type { DatabaseSync } from "node:sqlite";
import { LabError } from "../errors.ts";
import type { SessionEntry } from "./types.ts";
import { UNFINISHED_BACKUP } from "./backup.ts";
import { startCheckpointer } from "./checkpointer.ts";
import { databaseIn, openDatabase } from "./database.ts";
import { keepReserve, releaseReserve } from "./room.ts";
import { SessionStore } from "./session_store.ts";

/** A folder that this process alone writes, until it closes it or dies. */
export interface DataFolder {
  databasePath: string;
  /** The connection of the thread that opened the folder. */
  database: DatabaseSync;
  entries: SessionEntry[];
  announceClosing(): void;
  close(): Promise<void>;
}

export async function openDataFolder(path: string, maxBytes?: number): Promise<DataFolder> {
  const databasePath = databaseIn(path);
  let lock: Deno.FsFile | undefined;
  let opened: DatabaseSync | undefined;
  try {
    if (existsSync(join(path, UNFINISHED_BACKUP))) throw new Error("it is an unfinished backup");
    // The database holds every session's key.
    Deno.mkdirSync(path, { recursive: true, mode: 0o700 });
    const file = lock = Deno.openSync(join(path, "lock"), { create: true, write: true });
    await acquire(file, path);
    Deno.openSync(databasePath, { create: true, write: true, mode: 0o600 }).close();
    // A server must start on a full disk, so that room can be made through it.
    releaseReserve(path);
    const database = opened = openDatabase(databasePath, maxBytes);
    keepReserve(path);
    const entries = new SessionStore(database).entries();
    const checkpointer = startCheckpointer(databasePath);
    return {
      databasePath,
      database,
      entries,
      announceClosing: () => file.truncateSync(1),
      async close() {
        await checkpointer.stop();
        // The last connection to close folds the log into the database.
        if (database.isOpen) database.close();
        file.close();
      },
    };
  } catch (error) {
    opened?.close();
    lock?.close();
    if (error instanceof LabError) throw error;
    throw new LabError(
      "bad_input",
      "data_unusable",
      `Cannot keep data in ${path}: ${(error as Error).message}. Mend it, or choose another ` +
        "--data folder.",
    );
  }
}

/** A lock file that is not empty says that its holder is shutting down. */
async function acquire(lock: Deno.FsFile, path: string): Promise<void> {
  if (!lock.tryLockSync(true)) {
    if (lock.statSync().size === 0) throw inUse(path);
    await lock.lock(true);
  }
  lock.truncateSync(0);
}

function inUse(path: string): LabError {
  return new LabError(
    "conflict",
    "data_in_use",
    `Another moslab server is using ${path}. Stop it, or choose another --data folder.`,
  );
}
