// Products of the tools on disk, shared by all of a user's processes. Every entry carries a checksum
// over its key, so one that is damaged or misplaced is only a miss. So is any failure of the disk.
import { createHash } from "node:crypto";
import { TOOLCHAIN_LIMITS } from "./limits.ts";

export interface Entry<Notes> {
  bytes: Uint8Array;
  /** The SHA-256 of `bytes`. */
  digest: string;
  notes: Notes;
}

const SHARDS = 256;
const CHECKSUM_BYTES = 64;
const NEWLINE = 10;
/** Other processes write too, so a shard's size is measured again after this many writes. */
const WRITES_BETWEEN_COUNTS = 16;
/** What a file takes on disk at least. */
const BLOCK_BYTES = 4096;

export function sha256(content: string | Uint8Array): string {
  return createHash("sha256").update(content).digest("hex");
}

export function defaultCacheFolder(): string | undefined {
  const home = Deno.env.get("HOME");
  const caches = Deno.env.get("XDG_CACHE_HOME") || (home && `${home}/.cache`);
  return caches ? `${caches}/moslab/objects` : undefined;
}

export class Cache {
  readonly #shards = new Map<string, { bytes: number; writes: number }>();

  constructor(
    readonly folder: string,
    readonly maxBytes: number = TOOLCHAIN_LIMITS.diskCacheBytes,
  ) {}

  /** A file holds the checksum, a line of JSON, and the bytes. `key` is a SHA-256. */
  get<Notes>(key: string): Entry<Notes> | undefined {
    const path = `${this.#shardOf(key)}/${key}`;
    try {
      const file = Deno.readFileSync(path);
      const end = file.indexOf(NEWLINE);
      const text = new TextDecoder().decode(file.subarray(0, end));
      const head = text.slice(CHECKSUM_BYTES);
      if (!text.startsWith(sha256(key + head))) return undefined;
      const entry: Entry<Notes> = { ...JSON.parse(head), bytes: file.subarray(end + 1) };
      if (sha256(entry.bytes) !== entry.digest) return undefined;
      const now = new Date();
      Deno.utimeSync(path, now, now);
      return entry;
    } catch {
      return undefined;
    }
  }

  set<Notes>(key: string, { bytes, digest, notes }: Entry<Notes>): void {
    const shard = this.#shardOf(key);
    const head = JSON.stringify({ digest, notes });
    const line = new TextEncoder().encode(`${sha256(key + head)}${head}\n`);
    const file = new Uint8Array(line.length + bytes.length);
    file.set(line);
    file.set(bytes, line.length);
    if (file.length > this.maxBytes / SHARDS / 2) return;
    // One that a killed process leaves behind grows old, and goes like any entry.
    const draft = `${shard}/${crypto.randomUUID()}`;
    try {
      this.#makeRoom(shard, Math.max(file.length, BLOCK_BYTES));
      Deno.writeFileSync(draft, file);
      Deno.renameSync(draft, `${shard}/${key}`);
    } catch {
      this.#shards.delete(shard);
      remove(draft);
    }
  }

  #shardOf(key: string): string {
    return `${this.folder}/${key.slice(0, 2)}`;
  }

  /** Removes the entries of a shard that were used longest ago. */
  #makeRoom(shard: string, needed: number): void {
    const limit = this.maxBytes / SHARDS;
    const known = this.#shards.get(shard);
    if (known && ++known.writes < WRITES_BETWEEN_COUNTS && (known.bytes += needed) <= limit) return;
    // The cache holds students' code and exams' tests.
    Deno.mkdirSync(shard, { recursive: true, mode: 0o700 });
    const files = [...Deno.readDirSync(shard)].map(({ name }) => {
      const { size, mtime } = Deno.statSync(`${shard}/${name}`);
      return { name, size: Math.max(size, BLOCK_BYTES), time: mtime?.getTime() ?? 0 };
    });
    let bytes = files.reduce((sum, { size }) => sum + size, needed);
    const goal = bytes > limit ? limit * 0.75 : limit;
    for (const { name, size } of files.sort((a, b) => a.time - b.time)) {
      if (bytes <= goal) break;
      remove(`${shard}/${name}`);
      bytes -= size;
    }
    this.#shards.set(shard, { bytes, writes: 0 });
  }
}

function remove(path: string): void {
  try {
    Deno.removeSync(path);
  } catch {
    // Another process was first.
  }
}
