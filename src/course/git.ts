// Runs the system's git on a bare repository, with none of the host's settings and no hooks.
import { Buffer } from "node:buffer";
import pLimit from "p-limit";
import { LabError } from "../errors.ts";
import { isFull, storageError } from "../storage/mod.ts";
import { COURSE_LIMITS } from "./limits.ts";

const SETTINGS = {
  "core.hooksPath": "/dev/null",
  "core.fsync": "committed,reference",
  // The only alternate is the repository itself, seen from a push. Listing it costs another git.
  "core.alternateRefsCommand": "true",
  // A pack is one file to wait for, where loose objects are hundreds.
  "receive.unpackLimit": "1",
  "fastimport.unpackLimit": "0",
  "receive.autogc": "false",
  "receive.denyDeleteCurrent": "ignore",
  "receive.shallowUpdate": "true",
  // So that a submission can be fetched by its commit after its branch has gone.
  "uploadpack.allowAnySHA1InWant": "true",
  "pack.threads": "1",
};

const ENVIRONMENT = {
  PATH: "/usr/local/bin:/usr/bin:/bin",
  GIT_CONFIG_NOSYSTEM: "1",
  GIT_CONFIG_GLOBAL: "/dev/null",
  // With refs/replace/, a commit could be given other contents after its deadline.
  GIT_NO_REPLACE_OBJECTS: "1",
  // A small pack may unfold to any size.
  GIT_ALLOC_LIMIT: "256m",
};

const OPTIONS = Object.entries(SETTINGS).flatMap(([name, value]) => ["-c", `${name}=${value}`]);

/** Git mostly waits for the disk, and several at once share that wait. */
export const GIT_TURNS = 4 * navigator.hardwareConcurrency;
const inTurn = pLimit(GIT_TURNS);
const inQuickTurn = pLimit(GIT_TURNS);

export interface GitOptions {
  input?: Uint8Array | string;
  /** The Git-Protocol header of a client. */
  protocol?: string;
  /** Further ones, each as NAME=VALUE. */
  settings?: string[];
  /** It is brief, and waits only for others that are. */
  quick?: boolean;
  /** Past `bytes` of output, git is ended and `error` thrown. */
  most?: { bytes: number; error: () => LabError };
}

export interface GitResult {
  success: boolean;
  code: number;
  output: Buffer;
  errors: string;
}

/** For commands that fail only through a fault of ours. */
export async function git(folder: string, args: string[], options?: GitOptions): Promise<Buffer> {
  const result = await tryGit(folder, args, options);
  if (result.success) return result.output;
  throw failureOf(args, result);
}

/** For commands whose status is their answer. From 128 up, it says that git itself failed. */
export async function askGit(folder: string, args: string[]): Promise<GitResult> {
  const result = await tryGit(folder, args);
  if (result.code < 128) return result;
  throw failureOf(args, result);
}

export function tryGit(folder: string, args: string[], options?: GitOptions): Promise<GitResult> {
  return (options?.quick ? inQuickTurn : inTurn)(async () => {
    const { child, ended } = startGit(folder, args, options);
    const pieces: Uint8Array[] = [];
    let length = 0;
    for await (const piece of child.stdout) {
      pieces.push(piece);
      if ((length += piece.length) > (options?.most?.bytes ?? Infinity)) break;
    }
    const result = await ended;
    if (options?.most && length > options.most.bytes) throw options.most.error();
    return { ...result, output: Buffer.concat(pieces) };
  });
}

/** For output that a slow client reads at its own pace, which therefore takes nobody's turn. */
export function startGit(
  folder: string,
  args: string[],
  { input = "", protocol = "", settings = [] }: GitOptions = {},
): { child: Deno.ChildProcess; ended: Promise<Omit<GitResult, "output">> } {
  let child: Deno.ChildProcess;
  try {
    child = new Deno.Command("git", {
      args: [...OPTIONS, ...settings.flatMap((it) => ["-c", it]), ...args],
      cwd: folder,
      clearEnv: true,
      env: { ...ENVIRONMENT, GIT_DIR: ".", GIT_PROTOCOL: protocol },
      stdin: "piped",
      stdout: "piped",
      stderr: "piped",
    }).spawn();
  } catch (error) {
    throw gitFailure(`Git cannot be started (${(error as Error).message}); is it installed?`);
  }
  const timer = setTimeout(() => child.kill("SIGTERM"), COURSE_LIMITS.gitSeconds * 1000);
  const status = child.status.finally(() => clearTimeout(timer));
  const bytes = typeof input === "string" ? Buffer.from(input) : input;
  // Git may end without reading it all, and then says why.
  const writer = child.stdin.getWriter();
  const fed = writer.write(bytes).then(() => writer.close()).catch(() => {});
  const ended = Promise.all([status, new Response(child.stderr).text(), fed])
    .then(([{ success, code }, errors]) => ({ success, code, errors }));
  return { child, ended };
}

function failureOf([command]: string[], { errors }: GitResult): LabError {
  return gitFailure(`git ${command} failed: ${errors.trim().split("\n")[0] || "it was ended"}`);
}

function gitFailure(cause: string): LabError {
  const error = new Error(cause);
  if (isFull(error)) return storageError(error);
  return new LabError("unavailable", "git_failed", {
    en: `${cause} Tell the server's operator.`,
    zh: `服务器上的 git 出错（${cause}）。请告知服务器管理员。`,
  });
}
