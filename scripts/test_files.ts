// Which test files there are, which of them are quick, and which share a process.
import { readdirSync, statSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import { fileURLToPath } from "node:url";
import type { Tool } from "./tools.ts";

export const TESTS = relative(".", fileURLToPath(new URL("../tests", import.meta.url)));

const named = (names: string): string[] =>
  names.trim().split(/\s+/).map((name) => join(TESTS, `${name}_test.ts`));

export const QUICK_TOOLS: Tool[] = ["gcc", "bwrap", "git"];

/** `deno task test:quick`: some of each folder of src, in under a minute on two cores. */
export const QUICK_FILES = named(`
  layout released/names released/use
  api/openapi
  cli/main cli/qemu_flags
  course/queue course/roster_file
  debug/stub
  exercises/buddy/input exercises/buddy/session exercises/lab1
  grader/plain_text
  http/access http/journey http/socket
  judge/boot judge/steps judge/trees
  machine/call machine/crash machine/devices machine/disassemble machine/elf machine/snapshot
  mos/attachments mos/disk mos/structures
  sessions/pace sessions/recent_steps sessions/scheduler
  storage/export
  toolchain/make toolchain/submission
`);

/**
 * Slowest first, since one that started last would leave the other cores idle at the end. The
 * number says among how many processes the folder's files are dealt.
 */
export const SLOW_FOLDERS = new Map(
  Object.entries({
    "web": 3,
    "exercises": 1,
    "course": 1,
    "deploy": 1,
    "sessions": 1,
    "http": 1,
    "cli": 1,
    "toolchain": 1,
    "judge": 1,
    "exercises/buddy": 1,
    "storage": 1,
  }).map(([folder, processes]) => [join(TESTS, folder), processes]),
);

/** Files that run in one process. */
export interface Batch {
  name: string;
  files: string[];
}

/** The files that `deno test` would take. */
export function testFilesIn(path: string): string[] {
  if (!statSync(path).isDirectory()) return [path];
  return readdirSync(path, { recursive: true }).map(String)
    .filter((name) => /_test\.tsx?$/.test(name)).sort().map((name) => join(path, name));
}

/** The files of a folder share builds, a server and a browser, and code that is compiled by then. */
export function batchesOf(files: string[]): Batch[] {
  const folders = Map.groupBy(new Set(files), dirname);
  return [...new Set([...SLOW_FOLDERS.keys(), ...folders.keys()])].flatMap((folder) => {
    const processes = SLOW_FOLDERS.get(folder) ?? 1;
    const parts = Map.groupBy(folders.get(folder) ?? [], (_, index) => index % processes + 1);
    return [...parts].map(([part, files]) => {
      if (files.length === 1) return { name: files[0], files };
      return { name: processes === 1 ? folder : `${folder} (${part} of ${parts.size})`, files };
    });
  });
}
