import { join } from "node:path";
import { LabError } from "../errors.ts";
import type { SessionEntry } from "./types.ts";
import { startCheckpointer } from "./checkpointer.ts";
import { openDatabase } from "./database.ts";
import { SessionStore } from "./session_store.ts";

/** A folder that this process alone writes, until it closes it or dies. */
export interface DataFolder {
  databasePath: string;
  entries: SessionEntry[];
  announceClosing(): void;
  close(): Promise<void>;
}

export async function openDataFolder(path: string): Promise<DataFolder> {
  const databasePath = join(path, "moslab.sqlite");
  let lock: Deno.FsFile | undefined;
  try {
    // The database holds every session's key.
    Deno.mkdirSync(path, { recursive: true, mode: 0o700 });
    const file = lock = Deno.openSync(join(path, "lock"), { create: true, write: true });
    await acquire(file, path);
    Deno.openSync(databasePath, { create: true, write: true, mode: 0o600 }).close();
    using database = openDatabase(databasePath);
    const entries = new SessionStore(database).entries();
    const checkpointer = startCheckpointer(databasePath);
    return {
      databasePath,
      entries,
      announceClosing: () => file.truncateSync(1),
      close: () => checkpointer.stop().finally(() => file.close()),
    };
  } catch (error) {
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
