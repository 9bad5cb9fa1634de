// The user's git, on a scratch repository and with the staff's token.
import { Buffer } from "node:buffer";
import { LabError } from "../../errors.ts";
import type { Server } from "./server.ts";

export interface GitOptions {
  /** The work tree. */
  folder?: string;
  /** Like the output, with one character for each byte, since paths need not be UTF-8. */
  input?: string;
  /** Uses the repository that `folder` lies in, and not the scratch one. */
  own?: boolean;
}

export type Git = (args: string[], options?: GitOptions) => Promise<string>;

export function remoteOf(server: Server, owner: string): string {
  return new URL(`git/${encodeURIComponent(owner)}.git`, server.url).href;
}

/** A git that fails throws an error which starts with `failure`. */
export async function withGit<T>(
  server: Server,
  failure: { code: string; message: string },
  work: (git: Git) => Promise<T>,
): Promise<T> {
  const scratch = await Deno.makeTempDir({ prefix: "moslab-git-" });
  const settings = Object.entries({
    "user.name": "Staff",
    "user.email": "staff@moslab.invalid",
    "core.autocrlf": "false",
    // Students get the files themselves, and no pointers to them.
    "filter.lfs.clean": "",
    "filter.lfs.process": "",
    "filter.lfs.required": "false",
    // Only for our server: an import also fetches from other hosts.
    [`http.${server.url}.extraHeader`]: `Authorization: Basic ${btoa(`admin:${server.token}`)}`,
  });
  // In the environment, where other users cannot read the token.
  const env = Object.fromEntries([
    ["GIT_DIR", scratch],
    ["GIT_TERMINAL_PROMPT", "0"],
    ["GIT_CONFIG_COUNT", `${settings.length}`],
    ...settings.flatMap(([key, value], index) => [
      [`GIT_CONFIG_KEY_${index}`, key],
      [`GIT_CONFIG_VALUE_${index}`, value],
    ]),
  ]);
  const fail = (cause: string): LabError =>
    new LabError("bad_input", failure.code, `${failure.message}: ${cause}`);
  const git: Git = async (args, { folder, input = "", own } = {}) => {
    const child = new Deno.Command("git", {
      args,
      cwd: folder,
      env: own ? {} : { ...env, ...folder && { GIT_WORK_TREE: folder } },
      stdin: "piped",
      stdout: "piped",
      stderr: "piped",
    }).spawn();
    const feeding = ReadableStream.from([Buffer.from(input, "latin1")]).pipeTo(child.stdin);
    const [{ success, stdout, stderr }] = await Promise.all([
      child.output(),
      feeding.catch(() => {}),
    ]);
    if (success) return Buffer.from(stdout).toString("latin1").replace(/\n$/, "");
    throw fail(new TextDecoder().decode(stderr).trim());
  };
  try {
    await git(["init", "--quiet", "--bare"]);
    return await work(git);
  } catch (error) {
    throw error instanceof Deno.errors.NotFound ? fail("git is not installed.") : error;
  } finally {
    await Deno.remove(scratch, { recursive: true });
  }
}
