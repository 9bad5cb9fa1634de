import { Buffer } from "node:buffer";
import { buffer } from "node:stream/consumers";
import { setImmediate } from "node:timers/promises";
import { createGunzip, createInflateRaw } from "node:zlib";
// @ts-types="@types/tar-stream"
import tar from "tar-stream";
import { mebibytes, tooLarge } from "../limits.ts";
import { decodeText } from "../text.ts";
import { checkEntryCount, entryPath, type FileTree, type TreeLimits } from "./file_tree.ts";

type Header = tar.Headers & { pax?: Record<string, string> | null };
type Pieces = AsyncIterable<Uint8Array>;

const PIECE_BYTES = 65_536;
const BLOCK_BYTES = 512;
// From RFC 1952, 2.3.
const GZIP = { headerBytes: 10, trailerBytes: 8, flagsAt: 3 };
const GZIP_FLAGS = { checksum: 2, extra: 4, name: 8, comment: 16 };

/** Goes through the archive once to list it and once to read, so that little is held at a time. */
export async function openTar(
  name: string,
  bytes: Uint8Array,
  gzipped: boolean,
  limits: TreeLimits,
): Promise<FileTree> {
  const metered = (pieces: Pieces): Pieces => withinLimit(name, pieces, limits.unpackedBytes);
  const content = (): Pieces => gzipped ? metered(createGunzip().end(bytes)) : inPieces(bytes);
  const list = async (): Promise<Header[]> => {
    const headers: Header[] = [];
    await scan(content(), (header) => checkEntryCount(name, headers.push(header), limits));
    return headers;
  };
  const headers = await list().catch(async (error) => {
    if (!gzipped || error.code !== "Z_BUF_ERROR" && error.code !== "Z_DATA_ERROR") throw error;
    bytes = await withoutTrailingBytes(bytes, metered);
    return list();
  });

  /** Which entry holds a file's bytes: the last of its name, or the one that it is a link to. */
  const holders = new Map<string, number>();
  const links = new Map<string, string>();
  const others: string[] = [];
  headers.forEach((header, index) => {
    const path = entryPath(header.pax?.path ?? decoded(header.name));
    const target = header.pax?.linkpath ?? decoded(header.linkname ?? "");
    const isFile = header.type === "file" || header.type === "contiguous-file";
    const holder = header.type === "link" ? holders.get(entryPath(target)) : index;
    if (!path) return;
    if (header.type === "symlink") links.set(path, target);
    else if ((isFile || header.type === "link") && holder !== undefined) {
      if (holders.has(path)) others.push(`${path} (an earlier entry)`);
      holders.set(path, holder);
    } else others.push(header.type === "directory" ? `${path}/` : path);
  });

  const read = async (paths: string[]): Promise<Map<string, Uint8Array>> => {
    const wanted = new Set(paths.map((path) => holders.get(path)));
    const bodies: Uint8Array[] = [];
    let index = 0;
    await scan(content(), async (_, body) => {
      if (wanted.has(index)) bodies[index] = await buffer(body);
      index++;
    });
    return new Map(paths.map((path) => [path, bodies[holders.get(path)!]]));
  };
  const sizes = new Map([...holders].map(([path, index]) => [path, headers[index].size ?? 0]));
  return { sizes, links, others, read };
}

function decoded(latin1: string): string {
  return decodeText(Buffer.from(latin1, "latin1"));
}

async function scan(
  pieces: Pieces,
  visit: (header: Header, body: Pieces) => void | Promise<void>,
): Promise<void> {
  const extract = tar.extract({ filenameEncoding: "latin1", allowUnknownFormat: true });
  const feeding = (async (): Promise<void> => {
    // Whole blocks only: tar, too, ignores stray bytes at the end.
    let rest = Buffer.alloc(0);
    for await (const piece of pieces) {
      const data = Buffer.concat([rest, piece]);
      const whole = data.length - data.length % BLOCK_BYTES;
      rest = data.subarray(whole);
      if (extract.destroyed) return;
      if (whole === 0 || extract.write(data.subarray(0, whole))) continue;
      await new Promise<void>((resolve) => {
        const done = (): void => void (extract.off("drain", done).off("close", done), resolve());
        extract.on("drain", done).on("close", done);
      });
    }
    extract.end();
  })().catch((error) => extract.destroy(error));
  for await (const entry of extract) {
    await visit(entry.header, entry);
    entry.resume();
  }
  await feeding;
}

async function* inPieces(bytes: Uint8Array): Pieces {
  for (let offset = 0; offset < bytes.length; offset += PIECE_BYTES) {
    // Lets a server answer others while a large archive is read.
    await setImmediate();
    yield bytes.subarray(offset, offset + PIECE_BYTES);
  }
}

async function* withinLimit(name: string, pieces: Pieces, limit: number): Pieces {
  let total = 0;
  for await (const piece of pieces) {
    if ((total += piece.length) > limit) {
      throw tooLarge({
        en: `${name} unpacks to more than ${mebibytes(limit)}. Hand in only the source.`,
        zh: `${name} 解压后超过 ${mebibytes(limit)}。请只提交源代码。`,
      });
    }
    yield piece;
  }
}

/** zlib takes bytes after a gzip stream for a second, broken one. gzip itself ignores them. */
async function withoutTrailingBytes(
  bytes: Uint8Array,
  metered: (pieces: Pieces) => Pieces,
): Promise<Uint8Array> {
  const flags = bytes[GZIP.flagsAt];
  let start = GZIP.headerBytes;
  if (flags & GZIP_FLAGS.extra) start += 2 + bytes[start] + 256 * bytes[start + 1];
  if (flags & GZIP_FLAGS.name) start = bytes.indexOf(0, start) + 1;
  if (flags & GZIP_FLAGS.comment) start = bytes.indexOf(0, start) + 1;
  if (flags & GZIP_FLAGS.checksum) start += 2;
  const inflate = createInflateRaw().end(bytes.subarray(start));
  for await (const _ of metered(inflate));
  return bytes.subarray(0, start + inflate.bytesWritten + GZIP.trailerBytes);
}
