import type { Text } from "../api/mod.ts";
import { LabError } from "../errors.ts";

const MIB = 1024 * 1024;

export const TOOLCHAIN_LIMITS = {
  /** An ELF file or an archive, as it is handed in. */
  submissionBytes: 64 * MIB,
  /** Everything in a tar archive, since all of it has to be unpacked to be listed. */
  unpackedBytes: 256 * MIB,
  /** Files and folders in an archive or a folder. */
  entries: 20_000,
  /** The C file and the headers beside it, together. */
  sourceBytes: 2 * MIB,
  sourceFiles: 500,
  /** A tree's Makefiles, tests, tools and files for disks. What goes beyond is left out. */
  extraBytes: 6 * MIB,
  extraFiles: 1000,
  /** For each of the compiler's processes. */
  cpuSeconds: 2,
  memoryBytes: 256 * MIB,
  outputBytes: 8 * MIB,
  /** All the objects and programs of one build. */
  productBytes: 128 * MIB,
  /** For one start of the sandbox, and for a whole build, however busy the host is. */
  wallSeconds: 30,
  buildSeconds: 120,
  /** How often a build is tried when the tools fail. */
  attempts: 2,
  diagnostics: 50,
  queuedBuilds: 1024,
  /** Whole builds, in memory. */
  cacheBytes: 32 * MIB,
  /** Objects and linked programs, on disk. */
  diskCacheBytes: 1024 * MIB,
} as const;

export function mebibytes(bytes: number): string {
  return `${bytes / MIB} MiB`;
}

export function tooLarge(message: string | Text): LabError {
  return new LabError("too_large", "too_large", message);
}

export function badSubmission(message: string | Text): LabError {
  return new LabError("bad_input", "bad_submission", message);
}

export function notFileOrFolder(name: string): LabError {
  return badSubmission({
    en: `${name} is neither a regular file nor a folder.`,
    zh: `${name} 既不是普通文件，也不是文件夹。`,
  });
}
