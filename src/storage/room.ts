// On a disk with no byte left SQLite cannot even delete: that needs room in its log, and the log
// starts over only once the database has grown to take it in. So the database stops growing a
// little early, and a reserve file holds room against other programs.
import { randomBytes } from "node:crypto";
import { statfsSync, statSync } from "node:fs";
import { dirname, join } from "node:path";
import type { DatabaseSync } from "node:sqlite";

export const PAGE_BYTES = 4096;
export const BUSY_TIMEOUT_MS = 10_000;

const RESERVE_BYTES = 1 << 20;
const MARGIN = { bytes: 64 << 20, shareOfDisk: 1 / 16 };
const MEASURE_EVERY_MS = 100;
const MOST_PAGES = 2 ** 32 - 2;

/** What is left of the folder's disk above the margin. Without the permission to ask, plenty. */
export function spareBytes(folder: string): number {
  if (Deno.permissions.querySync({ name: "sys", kind: "statfs" }).state !== "granted") {
    return Infinity;
  }
  const { bsize, blocks, bavail } = statfsSync(folder);
  // Some file systems have no size to tell.
  if (blocks === 0) return Infinity;
  return bavail * bsize - Math.min(MARGIN.bytes, blocks * bsize * MARGIN.shareOfDisk);
}

export function keepReserve(folder: string): void {
  const path = join(folder, "reserve");
  try {
    if (sizeOf(path) >= RESERVE_BYTES) return;
    // Zeros would take no room where the file system compresses.
    Deno.writeFileSync(path, randomBytes(RESERVE_BYTES), { mode: 0o600 });
  } catch {
    // As much as fitted stays.
  }
}

export function releaseReserve(folder: string): void {
  const path = join(folder, "reserve");
  if (sizeOf(path) > 0) Deno.truncateSync(path);
}

function sizeOf(path: string): number {
  return statSync(path, { throwIfNoEntry: false })?.size ?? 0;
}

/** How far one connection may let the database grow. */
export class Room {
  readonly #path: string;
  readonly #folder: string;
  #plentyUntil = 0;

  constructor(private readonly database: DatabaseSync, private readonly maxBytes = Infinity) {
    this.#path = database.location()!;
    this.#folder = dirname(this.#path);
  }

  get isShort(): boolean {
    return spareBytes(this.#folder) < MARGIN.bytes;
  }

  /** Call before writing. While there is plenty of room, it looks only now and then. */
  limitGrowth(): void {
    if (performance.now() < this.#plentyUntil) return;
    // The log must not take the room that the database needs to take the log in.
    if (sizeOf(`${this.#path}-wal`) > Math.max(0, spareBytes(this.#folder)) / 2) this.#emptyLog();
    this.#measure(0);
  }

  /** Runs `write` with an empty log and the reserve's room, which the database may not keep. */
  withReserve<T>(write: () => T): T {
    releaseReserve(this.#folder);
    try {
      this.#emptyLog();
      this.#measure(RESERVE_BYTES);
      return write();
    } finally {
      this.#emptyLog();
      keepReserve(this.#folder);
    }
  }

  #measure(heldBack: number): void {
    const spare = spareBytes(this.#folder) - heldBack;
    this.#plentyUntil = spare > 4 * MARGIN.bytes ? performance.now() + MEASURE_EVERY_MS : 0;
    // A new page takes room twice: in the log, and then in the database.
    const growth = Math.max(0, spare) / 2;
    const pages = Math.ceil(Math.min(this.maxBytes, sizeOf(this.#path) + growth) / PAGE_BYTES);
    this.database.exec(`PRAGMA max_page_count = ${Math.min(Math.max(1, pages), MOST_PAGES)}`);
  }

  #emptyLog(): void {
    try {
      // A backup may be reading for minutes, and is not waited for.
      this.database.exec("PRAGMA busy_timeout = 200; PRAGMA wal_checkpoint(TRUNCATE)");
    } catch {
      // The write that follows reports what is wrong.
    } finally {
      this.database.exec(`PRAGMA busy_timeout = ${BUSY_TIMEOUT_MS}`);
    }
  }
}
