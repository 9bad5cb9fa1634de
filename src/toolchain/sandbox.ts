// Runs a shell script in an empty folder: inside bubblewrap where that works, else on the host.
import { dirname, normalize } from "node:path/posix";
import { TOOLCHAIN_LIMITS } from "./limits.ts";

export interface ScriptResult {
  /** -1 if nothing could be started. `stderr` then says why. */
  code: number;
  stdout: Uint8Array;
  stderr: string;
}

export type RunScript = (
  script: string,
  stdin: Uint8Array | Promise<Uint8Array>,
) => Promise<ScriptResult>;

export const NO_BUBBLEWRAP = notInstalled("bwrap");
export const OLD_BUBBLEWRAP = "bwrap is older than version 0.5";

/** Without --as-pid-1, bwrap leaves a helper of its own as an orphan, which a container never reaps. */
const ISOLATION = [
  "--unshare-all",
  "--as-pid-1",
  "--die-with-parent",
  "--new-session",
  "--cap-drop",
  "ALL",
];

const IN_TEMPORARY_FOLDER = `
  folder=$(mktemp -d) && cd "$folder" || exit
  env -i PATH="$PATH" "$@"
  status=$?
  cd / && rm -rf "$folder"
  exit $status
`;

/** Runs a script of ours with all of the host's files in sight, and tells if bubblewrap works. */
export async function surveyHost(
  script: string,
): Promise<ScriptResult & { sandboxProblem?: string }> {
  const shell = ["sh", "-c", script];
  const environment = ["--clearenv", "--setenv", "PATH", Deno.env.get("PATH") ?? ""];
  const inside = await spawn("bwrap", [
    ...ISOLATION,
    ...environment,
    "--ro-bind",
    "/",
    "/",
    ...shell,
  ]);
  if (inside.code === 0) return inside;
  const said = inside.stderr.trim() || `bwrap ended with status ${inside.code}`;
  const sandboxProblem = said.includes("Unknown option --clearenv") ? OLD_BUBBLEWRAP : said;
  return { ...await spawn("sh", shell.slice(1)), sandboxProblem };
}

/** Binds file by file: /usr as a whole may hold an installed moslab, and so our solutions. */
export function inJail(paths: string[]): RunScript {
  const files = [...new Set(paths.map((path) => normalize(path)))];
  const binds = files.flatMap((file) => ["--ro-bind", file, file]);
  const path = [...new Set(files.map(dirname))].join(":");
  const place = ["--clearenv", "--setenv", "PATH", path, "--dir", "/build", "--chdir", "/build"];
  return runner("bwrap", [...ISOLATION, ...binds, ...place]);
}

export const onHost: RunScript = runner("sh", ["-c", IN_TEMPORARY_FOLDER, "sh"]);

function runner(command: string, prefix: string[]): RunScript {
  const deadline = ["timeout", "--signal=KILL", `${TOOLCHAIN_LIMITS.wallSeconds}`];
  return (script, stdin) => spawn(command, [...prefix, ...deadline, "sh", "-c", script], stdin);
}

function notInstalled(command: string): string {
  return `${command} is not installed`;
}

async function spawn(
  command: string,
  args: string[],
  stdin: Uint8Array | Promise<Uint8Array> = new Uint8Array(),
): Promise<ScriptResult> {
  const pipes = { stdin: "piped", stdout: "piped", stderr: "piped" } as const;
  try {
    const child = new Deno.Command(command, { args, ...pipes }).spawn();
    const writer = child.stdin.getWriter();
    const [{ code, stdout, stderr }] = await Promise.all([
      child.output(),
      // A child that quits before it has read everything explains itself on stderr.
      Promise.resolve(stdin).then((bytes) => writer.write(bytes)).then(() => writer.close())
        .catch(() => {}),
    ]);
    return { code, stdout, stderr: new TextDecoder().decode(stderr) };
  } catch (error) {
    const missing = error instanceof Deno.errors.NotFound;
    const stderr = missing ? notInstalled(command) : (error as Error).message;
    return { code: -1, stdout: new Uint8Array(), stderr };
  }
}
