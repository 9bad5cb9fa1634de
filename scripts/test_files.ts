// Which test files there are, which of them are quick, and which must start first.
import { readdirSync, statSync } from "node:fs";
import { join, relative } from "node:path";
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

/** Slowest first. One of these that started last would leave the other cores idle at the end. */
export const SLOW_FILES = named(`
  deploy/install course/durability exercises/lab6 sessions/restart docs/guides exercises/lab5
  web/random_actions web/journey web/workspace web/drafts
  exercises/buddy/mistakes judge/judge exercises/lab4 machine/reference/random
`);

/** The files that `deno test` would take. */
export function testFilesIn(path: string): string[] {
  if (!statSync(path).isDirectory()) return [path];
  return readdirSync(path, { recursive: true }).map(String)
    .filter((name) => /_test\.tsx?$/.test(name)).sort().map((name) => join(path, name));
}

/** The quick files come last, to fill the gaps. */
export function slowestFirst(files: string[]): string[] {
  const rank = (file: string): number => {
    if (SLOW_FILES.includes(file)) return SLOW_FILES.indexOf(file);
    return SLOW_FILES.length + (QUICK_FILES.includes(file) ? 1 : 0);
  };
  return [...new Set(files)].sort((a, b) => rank(a) - rank(b));
}
