// Reads zip, tar and tar.gz files as file trees, in memory and within the limits.
import { LabError } from "../../errors.ts";
import { badSubmission, TOOLCHAIN_LIMITS } from "../limits.ts";
import type { FileTree, TreeLimits } from "./file_tree.ts";

export type ArchiveFormat = "zip" | "tar" | "tar.gz";

/** Also those that cannot be read: whoever hands one in is told so. */
export const ARCHIVE_NAME = /\.(zip|tar|t?gz|rar|7z|t?xz|t?bz2|zst)$/i;
export const MAX_NESTING = 3;

export function hasMagic(bytes: Uint8Array, magic: string, offset = 0): boolean {
  return [...magic].every((char, index) => bytes[offset + index] === char.charCodeAt(0));
}

export function archiveFormat(bytes: Uint8Array): ArchiveFormat | undefined {
  if (hasMagic(bytes, "\x1f\x8b")) return "tar.gz";
  if (hasMagic(bytes, "ustar\0", 257) || hasMagic(bytes, "ustar  \0", 257)) return "tar";
  // A download may have gained a line or a byte-order mark in front.
  const start = String.fromCharCode(...bytes.subarray(0, 1024));
  return start.includes("PK\x03\x04") || start.startsWith("PK\x05\x06") ? "zip" : undefined;
}

export async function openArchive(
  format: ArchiveFormat,
  name: string,
  bytes: Uint8Array,
  limits: TreeLimits = TOOLCHAIN_LIMITS,
): Promise<FileTree> {
  const explain = (error: Error): never => {
    if (error instanceof LabError) throw error;
    throw badSubmission({
      en: `${name} cannot be read as a ${format} archive (${error.message}). Pack it again.`,
      zh: `${name} 无法作为 ${format} 压缩包读取（${error.message}）。请重新打包。`,
    });
  };
  const opening = format === "zip"
    ? (await import("./zip.ts")).openZip(name, bytes, limits)
    : (await import("./tar.ts")).openTar(name, bytes, format === "tar.gz", limits);
  const tree = await opening.catch(explain);
  return { ...tree, read: (paths: string[]) => tree.read(paths).catch(explain) };
}
