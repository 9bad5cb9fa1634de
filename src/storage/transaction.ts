import type { DatabaseSync } from "node:sqlite";
import { isFull } from "./errors.ts";
import { Room } from "./room.ts";

const rooms = new WeakMap<DatabaseSync, Room>();

/** The first call for a connection sets its cap. */
export function roomOf(database: DatabaseSync, maxBytes?: number): Room {
  if (!rooms.has(database)) rooms.set(database, new Room(database, maxBytes));
  return rooms.get(database)!;
}

/** On a full disk `work` is rolled back and run again, so it should change only the database. */
export function transaction<T>(database: DatabaseSync, work: () => T): T {
  const room = roomOf(database);
  room.limitGrowth();
  try {
    return attempt(database, work);
  } catch (error) {
    if (!isFull(error)) throw error;
    return room.withReserve(() => attempt(database, work));
  }
}

function attempt<T>(database: DatabaseSync, work: () => T): T {
  database.exec("BEGIN IMMEDIATE");
  try {
    const result = work();
    database.exec("COMMIT");
    return result;
  } catch (error) {
    // SQLite has already rolled back after some errors, a full disk among them.
    if (database.isTransaction) database.exec("ROLLBACK");
    throw error;
  }
}
