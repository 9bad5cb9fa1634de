// A project's files, out of the archive that a student drops and into the one that gets built.
import { gunzipSync, strToU8, unzipSync, zipSync } from "fflate";
import { unpackTar } from "modern-tar";
import type { Files } from "../client/types.ts";
import { decodeSource, withUnixLines } from "./source_text.ts";

export type ArchiveFormat = "zip" | "tar.gz" | "tar";

/** The most that the editor opens. The server builds a larger archive as it is. */
const MAX_PROJECT_BYTES = 2 << 20;
const MAX_PROJECT_FILES = 500;

const SOURCE = /(\.(c|h|s|inc|lds|mk)|(^|\/)Makefile)$/i;
/** Git's folder, and what macOS adds to an archive. */
const CLUTTER = /(^|\/)(\.[^./]|__MACOSX\/)/;

/** Undefined if it is damaged, too large or without C. The server can then say which. */
export async function unpack(format: ArchiveFormat, bytes: Uint8Array): Promise<Files | undefined> {
  let count = 0;
  let total = 0;
  const wanted = (path: string, size: number): boolean => {
    if (!isSourcePath(withSlashes(path))) return false;
    if (++count > MAX_PROJECT_FILES || (total += size) > MAX_PROJECT_BYTES) throw new RangeError();
    return true;
  };
  const entries = await entriesOf(format, bytes, wanted).catch(() => []);
  if (!entries.some(([path]) => /\.c$/i.test(path))) return undefined;
  const paths = entries.map(([path]) => withSlashes(path));
  const root = commonFolder(paths);
  return Object.fromEntries(
    entries.map(([, content], index) => [
      paths[index].slice(root.length),
      withUnixLines(decodeSource(content)),
    ]),
  );
}

export function isSourcePath(path: string): boolean {
  return SOURCE.test(path) && !CLUTTER.test(path);
}

export function pack(files: Files): Uint8Array<ArrayBuffer> {
  const entries = Object.entries(files).map(([path, text]) => [path, strToU8(text)]);
  return zipSync(Object.fromEntries(entries), { level: 1 }) as Uint8Array<ArrayBuffer>;
}

async function entriesOf(
  format: ArchiveFormat,
  bytes: Uint8Array,
  wanted: (path: string, size: number) => boolean,
): Promise<[string, Uint8Array][]> {
  if (format === "zip") {
    return Object.entries(
      unzipSync(bytes, { filter: ({ name, originalSize }) => wanted(name, originalSize) }),
    );
  }
  const entries = await unpackTar(format === "tar" ? bytes : gunzipSync(bytes), {
    strict: true,
    filter: ({ name, size, type }) => type === "file" && wanted(name, size),
  });
  return entries.map(({ header, data }) => [header.name, data ?? new Uint8Array()]);
}

function withSlashes(path: string): string {
  return path.replaceAll("\\", "/").replace(/^(\.?\/)+/, "");
}

/** It stops short of kern/, by which the server knows a checkout. */
function commonFolder(paths: string[]): string {
  const folders = paths[0].split("/").slice(0, -1);
  let root = "";
  for (const folder of folders) {
    if (folder === "kern" || !paths.every((path) => path.startsWith(`${root}${folder}/`))) break;
    root += `${folder}/`;
  }
  return root;
}
