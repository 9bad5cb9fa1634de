// Runs the tools on files in the sandbox, and tells their verdict on the source from their failure.
import { LabError } from "../errors.ts";
import type { Compiler } from "./compilers.ts";
import { TOOLCHAIN_LIMITS } from "./limits.ts";
import { pack, unpack } from "./pipe_tar.ts";

export interface Step {
  /** Shell text. It writes its product to "$out.o", and may list what it read in "$out.d" and "$out.e". */
  script: string;
  /** Once a step is rejected, the later ones of its group are left out. */
  group: string;
}

export interface StepResult {
  /** Absent if the tools refused the source, or it ran into one of their limits. */
  product?: Uint8Array;
  said: string;
  /** The lists of what it read. */
  read: string;
}

/** How a tool ends on an error, on gcc's "internal" one, and by SIGXCPU or SIGXFSZ. */
const REJECTIONS: Record<number, string> = {
  1: "",
  4: "",
  152: "CPU time limit exceeded\n",
  153: "File size limit exceeded\n",
};
const MAX_SAID_BYTES = 256 * 1024;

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

/** The steps come in the archive on standard input, with their files. */
export const RUN_STEPS = "tar -xmf - --no-same-owner && . ./steps";

export const quote = (word: string): string => `'${word.replaceAll("'", "'\\''")}'`;

export function compilerFailed(cause: string): LabError {
  return new LabError("unavailable", "compiler_failed", {
    en: `The compiler ${cause}. This is no fault of the submission. Try again.`,
    zh: `编译器没能正常运行（${cause}）。这不是所提交代码的问题，请重试。`,
  }, { cause });
}

/**
 * Runs `lanes` steps at a time, in one sandbox. A step that was left out has no result. Throws
 * `compiler_failed` where a tool was killed, crashed or could not start.
 */
export async function runSteps(
  compiler: Compiler,
  files: [string, string | Uint8Array][],
  steps: Step[],
  lanes: number,
): Promise<(StepResult | undefined)[]> {
  const archive = pack([...files, ["out/ends", ""], ["steps", scriptOf(steps, lanes)]]);
  const first = await runOnce(compiler, archive, steps);
  // A signal from outside can look the same, but does not come twice.
  const overflowed = first.some((it) => it && !it.product && OUT_OF_STACK.test(it.said));
  return overflowed ? await runOnce(compiler, archive, steps) : first;
}

async function runOnce(
  compiler: Compiler,
  archive: Uint8Array,
  steps: Step[],
): Promise<(StepResult | undefined)[]> {
  const { wallSeconds } = TOOLCHAIN_LIMITS;
  const started = performance.now();
  const { code, stdout, stderr } = await compiler.run(RUN_STEPS, archive);
  if (code !== 0) {
    const isLate = performance.now() - started >= wallSeconds * 1000;
    throw isLate ? compilerFailed(`did not finish in ${wallSeconds} s`) : brokeDown(stderr, code);
  }
  const made = unpack(stdout);
  const text = (name: string): string => new TextDecoder().decode(made.get(name));
  const ends = new Map(text("ends").split("\n").map((line) => line.split(" ") as [string, string]));
  const stopped = new Set<string>();
  return steps.map(({ group }, index) => {
    if (!ends.has(`${index}`)) {
      if (stopped.has(group)) return undefined;
      throw brokeDown(stderr, -1);
    }
    const status = Number(ends.get(`${index}`));
    const said = bothEnds(made.get(`${index}.log`)!) + (REJECTIONS[status] ?? "");
    const product = status === 0 ? made.get(`${index}.o`) : undefined;
    if (!product && !isRejection(status, said)) throw brokeDown(said, status);
    if (!product) stopped.add(group);
    return { product, said, read: `${text(`${index}.d`)}\n${text(`${index}.e`)}` };
  });
}

const ofTools = (said: string): string[] =>
  said.split("\n").filter((line) => line && !ABOUT_SOURCE.test(line));

function isRejection(status: number, said: string): boolean {
  const lines = ofTools(said);
  const atLimit = lines.some((line) => LIMIT_REACHED.test(line) || OUT_OF_STACK.test(line));
  return status in REJECTIONS && said !== "" &&
    (atLimit || !lines.some((line) => BREAKDOWN.test(line)));
}

function brokeDown(said: string, status: number): LabError {
  const lines = ofTools(said);
  const line = lines.find((it) => BREAKDOWN.test(it)) ?? lines.at(-1);
  return compilerFailed(`failed (${line?.slice(0, 300) ?? `a tool ended with status ${status}`})`);
}

/** Of a flood, keeps the start and the end: the first mistake, and why the compiler gave up. */
function bothEnds(log: Uint8Array): string {
  const half = MAX_SAID_BYTES / 2;
  const parts = log.length > MAX_SAID_BYTES ? [log.subarray(0, half), log.subarray(-half)] : [log];
  return parts.map((part) => new TextDecoder().decode(part)).join("\n");
}

/**
 * Every lane goes through all steps, and takes each whose log it is the first to create. The lanes
 * are a pipeline, because the shell cannot start a background job without /dev/null.
 */
function scriptOf(steps: Step[], lanes: number): string {
  const { cpuSeconds, memoryBytes, outputBytes } = TOOLCHAIN_LIMITS;
  const groups = [...new Set(steps.map(({ group }) => group))];
  const calls = steps.map(({ group }, index) => `take ${index} ${groups.indexOf(group)}`);
  return `
    export LC_ALL=C SOURCE_DATE_EPOCH=0
    ulimit -c 0 && ulimit -t ${cpuSeconds + 1} && ulimit -S -t ${cpuSeconds} &&
      ulimit -v ${memoryBytes / 1024} && ulimit -f ${outputBytes / 512} || exit
    set -C
    ${steps.map(({ script }, index) => `step${index}() { ${script}; }`).join("\n")}
    take() {
      out=../out/$1
      [ ! -e "stop$2" ] && { true > "out/$1.log"; } 2>&- || return 0
      ("step$1") 2>> "out/$1.log"
      status=$?
      echo "$1 $status" >> out/ends
      [ $status = 0 ] || true >> "stop$2"
    }
    lane() { ${calls.join("; ")}; }
    ${Array(Math.min(lanes, steps.length)).fill("lane").join(" | ")}
    exec tar -cf - out
  `;
}
