// Finds the cross compilers on PATH, and the files that each needs inside the sandbox.
import { basename, normalize } from "node:path/posix";
import type { Text } from "../api/mod.ts";
import { LabError } from "../errors.ts";
import { BYTE_COLUMNS, COMPILERS } from "./flags.ts";
import { inJail, onHost, type RunScript, surveyHost } from "./sandbox.ts";
import { sha256 } from "./sha256.ts";

export interface Compiler {
  /** Its name and version, such as "mipsel-linux-gnu-gcc 12.2.0". */
  title: string;
  /** Its programs, libraries and headers. */
  files: string[];
  /** Changes when any of them does. */
  id: string;
  gcc: string;
  as: string;
  ld: string;
  ar: string;
  /** The folder of its own headers. */
  headers: string;
  /** Flags that only some versions know. */
  flags: string[];
  run: RunScript;
  /** Why `run` has no sandbox. */
  sandboxProblem?: string;
}

/**
 * Prints a line "KEY VALUE" for each fact, and the libraries of each program as the loader lists
 * them. The command on PATH may be a wrapper: `gcc -v` tells which driver is behind it.
 */
const survey = (name: string): string => `
  export LC_ALL=C
  program() {
    path=$(command -v "$2") || return
    echo "$1 $path"
    LD_TRACE_LOADED_OBJECTS=1 "$path" 2>&1
  }
  program command ${name} || exit 0
  gcc=$path
  read -r first < "$gcc"
  case $first in '#!'*) for word in \${first#??}; do program file "$word"; done ;; esac
  "$gcc" -v 2>&1 | while read -r line; do
    case $line in
      COLLECT_GCC=*) program driver "\${line#*=}" && program driver "$(readlink -f "$path")" ;;
      'gcc version '*) echo "\${line#gcc }" ;;
    esac
  done
  echo "headers $("$gcc" -print-file-name=include)"
  for tool in cc1 as ld ar; do program $tool "$("$gcc" -print-prog-name=$tool)"; done
  for tool in sh timeout tar; do program file $tool; done
  "$gcc" ${BYTE_COLUMNS} -E -x c - >&2 && echo "flag ${BYTE_COLUMNS}"
  exit 0
`;

export function stampOf(path: string): string {
  try {
    const { size, mtime } = Deno.statSync(path);
    return `${path} ${size} ${mtime?.getTime()}`;
  } catch (error) {
    // What cannot be examined may have changed.
    return error instanceof Deno.errors.NotFound ? path : crypto.randomUUID();
  }
}

/**
 * Each way to run a compiler, best first. A wrapper may need programs that the sandbox lacks, so
 * the driver behind it comes next.
 */
export async function* findCompilers(run = surveyHost): AsyncGenerator<Compiler> {
  for (const name of COMPILERS) {
    const { stdout, sandboxProblem } = await run(survey(name));
    const listing = new TextDecoder().decode(stdout);
    const values = (key: string): string[] =>
      [...listing.matchAll(new RegExp(`^(?:${key}) (.+)$`, "gm"))].map(([, value]) => value);
    const libraries = [...listing.matchAll(/^\t(?:\S+ => )?(\/.*) \(0x\w+\)$/gm)];
    const files = [
      ...values("command|driver|cc1|as|ld|ar|headers|file").filter((path) => path.startsWith("/")),
      ...libraries.map(([, path]) => path),
    ];
    const tool = (key: string): string => normalize(values(key)[0] ?? name.replace(/gcc$/, key));
    for (const gcc of new Set(values("command|driver").map((path) => normalize(path)))) {
      yield {
        title: [basename(gcc), ...values("version")[0]?.split(" ", 1) ?? []].join(" "),
        files,
        id: await sha256(JSON.stringify([gcc, files.map(stampOf)])),
        gcc,
        as: tool("as"),
        headers: values("headers")[0] ?? "",
        ld: tool("ld"),
        ar: tool("ar"),
        flags: values("flag"),
        run: sandboxProblem === undefined ? inJail(files) : onHost,
        sandboxProblem,
      };
    }
  }
}

export function noCompiler(): LabError {
  return refusal("no_compiler", {
    en: `C source cannot be compiled, because ${COMPILERS[0]} is not installed. ` +
      "Install it with `deno task setup`",
    zh: "这台服务器没有编译器",
  });
}

export function refusal(code: string, { en, zh }: Text): LabError {
  return new LabError("unavailable", code, {
    en: `${en}, or hand in a built kernel.`,
    zh: `${zh}。请自行编译内核，再提交它。`,
  });
}
