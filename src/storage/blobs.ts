import { createHash } from "node:crypto";
import type { DatabaseSync, StatementSync } from "node:sqlite";
import { constants, crc32, zstdCompressSync, zstdDecompressSync } from "node:zlib";
import { damaged } from "./errors.ts";

const SHARED_PREFIX = "sha256-";
const SHARED_OWNER = 0;

/** Named bytes, compressed and with a checksum, ready to be stored. */
export interface PackedBlob {
  name: string;
  packed: Uint8Array;
  checksum: number;
}

export function packBlob(name: string, bytes: Uint8Array): PackedBlob {
  const params = { [constants.ZSTD_c_compressionLevel]: 1 };
  const packed = zstdCompressSync(bytes, { params });
  // Zstandard's own checksum is at the end, and so misses a blob that was cut short.
  return { name, packed, checksum: crc32(packed) };
}

/** A blob named by its content. It is stored once, and outlives the sessions that use it. */
export function packSharedBlob(bytes: Uint8Array): PackedBlob {
  return packBlob(SHARED_PREFIX + createHash("sha256").update(bytes).digest("hex"), bytes);
}

function isShared(name: string): boolean {
  return name.startsWith(SHARED_PREFIX);
}

/** Kernels, sources and snapshots. */
export class BlobStore {
  readonly #select: StatementSync;
  readonly #replace: StatementSync;
  readonly #insertOnce: StatementSync;
  readonly #delete: StatementSync;

  constructor(database: DatabaseSync) {
    this.#select = database.prepare("SELECT * FROM blobs WHERE session = ? AND name = ?");
    this.#replace = database.prepare("INSERT OR REPLACE INTO blobs VALUES (?, ?, ?, ?)");
    this.#insertOnce = database.prepare("INSERT OR IGNORE INTO blobs VALUES (?, ?, ?, ?)");
    this.#delete = database.prepare("DELETE FROM blobs WHERE session = ? AND name = ?");
  }

  find(session: number, name: string): Uint8Array | undefined {
    const row = this.#select.get(isShared(name) ? SHARED_OWNER : session, name);
    if (!row) return undefined;
    const packed = row.bytes as Uint8Array;
    if (crc32(packed) !== row.checksum) {
      throw damaged({
        en: `its ${name} fails its checksum`,
        zh: `它的 ${name} 未通过校验`,
      });
    }
    return zstdDecompressSync(packed);
  }

  get(session: number, name: string): Uint8Array {
    const bytes = this.find(session, name);
    if (!bytes) {
      throw damaged({
        en: `its ${name} is missing`,
        zh: `它的 ${name} 已丢失`,
      });
    }
    return bytes;
  }

  put(session: number, { name, packed, checksum }: PackedBlob): void {
    if (isShared(name)) this.#insertOnce.run(SHARED_OWNER, name, checksum, packed);
    else this.#replace.run(session, name, checksum, packed);
  }

  delete(session: number, name: string): void {
    this.#delete.run(session, name);
  }
}
