// Runs the tools on files in the sandbox, and tells their verdict on the source from their failure.
import { packTar } from "modern-tar";
import { LabError } from "../errors.ts";
import type { Compiler } from "./compilers.ts";
import { DIAGNOSTIC_FLAGS, LINK_FLAGS } from "./flags.ts";
import { TOOLCHAIN_LIMITS } from "./limits.ts";
import type { ScriptResult } from "./sandbox.ts";

export interface BuildJob {
  /** By path in the build folder. */
  files: Iterable<[string, Uint8Array | string]>;
  /**
   * Shell text with three commands: `compile` (gcc -c), `link` (ld, with the course's flags) and
   * `archive` (ar rcs). Each ends the script when it fails. The product goes to standard output.
   */
  script: string;
}

export interface BuildOutput {
  /** The tools refused the source, or it ran into one of their limits. */
  rejected: boolean;
  stdout: Uint8Array;
  stderr: string;
}

const REJECTED = 91;

/** How a tool ends on an error, on gcc's "internal" one, and by SIGXCPU or SIGXFSZ. */
const STATUSES_OF_REJECTION = [1, 4, 128 + 24, 128 + 25];

/** A line with a place in a file may quote the source, so it proves nothing about the tools. */
const ABOUT_SOURCE = /^[^:]*:\d+:(?:\d+:)? (?:fatal error|error|warning|note):/i;
const LIMIT_REACHED = /(CPU time|File size) limit exceeded|out of memory alloc|memory exhausted/;
const BREAKDOWN = new RegExp([
  "signal terminated program|internal compiler error|[Ii]nternal error",
  "cannot execute|error trying to exec|error while loading shared libraries",
  "No space left on device|Disk quota exceeded|Input/output error|Too many open files",
  "Resource temporarily unavailable|Cannot allocate memory",
].join("|"));

/** cc1 reports any other crash itself. It dies of the signal only with no stack left to do so. */
export const OUT_OF_STACK = /Segmentation fault signal terminated program cc1$/m;

export const quote = (word: string): string => `'${word.replaceAll("'", "'\\''")}'`;

export function compilerFailed(cause: string): LabError {
  const message = `The compiler ${cause}. This is no fault of the submission. Try again.`;
  return new LabError("unavailable", "compiler_failed", message, { cause });
}

/** Throws `compiler_failed` where a tool was killed, crashed or could not start. */
export async function runBuild(compiler: Compiler, job: BuildJob): Promise<BuildOutput> {
  const archive = await packTar([...job.files].map(([name, content]) => {
    const body = typeof content === "string" ? new TextEncoder().encode(content) : content;
    return { header: { name, size: body.length }, body };
  }));
  const started = performance.now();
  const run = (): Promise<ScriptResult> =>
    compiler.run(prologue(compiler) + job.script, [], archive);
  const first = await run();
  // A signal from outside can look the same, but does not come twice.
  const overflowed = OUT_OF_STACK.test(first.stderr);
  const { code, stdout, stderr } = overflowed ? await run() : first;
  if (code === 0) return { rejected: false, stdout, stderr };

  const { wallSeconds } = TOOLCHAIN_LIMITS;
  if (performance.now() - started >= wallSeconds * 1000) {
    throw compilerFailed(`did not finish in ${wallSeconds} s`);
  }
  const lines = stderr.split("\n").filter((line) => line && !ABOUT_SOURCE.test(line));
  const atLimit = lines.some((line) => LIMIT_REACHED.test(line) || OUT_OF_STACK.test(line));
  const breakdown = atLimit ? undefined : lines.find((line) => BREAKDOWN.test(line));
  if (code === REJECTED && !breakdown && stderr !== "") return { rejected: true, stdout, stderr };
  throw compilerFailed(
    `failed (${(breakdown ?? lines.at(-1))?.slice(0, 300) ?? `status ${code}`})`,
  );
}

function prologue({ gcc, ld, ar, flags }: Compiler): string {
  const { cpuSeconds, memoryBytes, outputBytes } = TOOLCHAIN_LIMITS;
  return `
    export LC_ALL=C
    ulimit -c 0 && ulimit -t ${cpuSeconds + 1} && ulimit -S -t ${cpuSeconds} &&
      ulimit -v ${memoryBytes / 1024} && ulimit -f ${outputBytes / 512} || exit
    tool() {
      "$@" && return
      status=$?
      case $status in ${STATUSES_OF_REJECTION.join("|")}) exit ${REJECTED} ;; esac
      echo "\${1##*/} ended with status $status" >&2
      exit $status
    }
    compile() {
      tool ${quote(gcc)} ${[...DIAGNOSTIC_FLAGS, ...flags].join(" ")} -pipe \\
        -fdebug-prefix-map="$PWD"=. -c "$@"
    }
    link() { tool ${quote(ld)} ${LINK_FLAGS.join(" ")} "$@"; }
    archive() { tool ${quote(ar)} rcsD "$@"; }
    tar -xmf - --no-same-owner || exit
  `;
}
