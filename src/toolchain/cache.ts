// Products of the tools on disk, shared by all of a user's processes. Every entry carries a checksum
// over its key, so one that is damaged or misplaced is only a miss. So is any failure of the disk.
import { TOOLCHAIN_LIMITS } from "./limits.ts";
import { sha256 } from "./sha256.ts";

export interface Entry<Notes> {
  bytes: Uint8Array;
  /** Its checksum, which stands for `bytes` in other keys. */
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

  /** A file holds its checksum, the key and the notes as a line of JSON, and the bytes. */
  async get<Notes>(key: string): Promise<Entry<Notes> | undefined> {
    const path = `${this.#shardOf(key)}/${key}`;
    try {
      const file = Deno.readFileSync(path);
      const digest = await sha256(file.subarray(CHECKSUM_BYTES));
      const end = file.indexOf(NEWLINE);
      const line = new TextDecoder().decode(file.subarray(0, end));
      const [keptKey, notes] = JSON.parse(line.slice(CHECKSUM_BYTES));
      if (!line.startsWith(digest) || keptKey !== key) return undefined;
      const now = new Date();
      Deno.utimeSync(path, now, now);
      return { bytes: file.subarray(end + 1), digest, notes };
    } catch {
      return undefined;
    }
  }

  /** `key` is a SHA-256. Gives the entry's digest. */
  async set(key: string, bytes: Uint8Array, notes: unknown): Promise<string> {
    const line = new TextEncoder().encode(`${JSON.stringify([key, notes])}\n`);
    const file = new Uint8Array(CHECKSUM_BYTES + line.length + bytes.length);
    file.set(line, CHECKSUM_BYTES);
    file.set(bytes, CHECKSUM_BYTES + line.length);
    const digest = await sha256(file.subarray(CHECKSUM_BYTES));
    file.set(new TextEncoder().encode(digest));
    if (file.length <= this.maxBytes / SHARDS / 2) this.#write(key, file);
    return digest;
  }

  #write(key: string, file: Uint8Array): void {
    const shard = this.#shardOf(key);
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
