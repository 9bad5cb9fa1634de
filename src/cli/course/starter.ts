// Makes a folder an assignment's starter: a commit on its branch in the staff's repository.
import { existsSync } from "node:fs";
import { resolve } from "node:path";
import { LabError } from "../../errors.ts";
import { usageError } from "../usage.ts";
import type { Server } from "./server.ts";

/** The folder's own .git is neither read nor changed. Its .gitignore holds. */
export async function pushStarter(server: Server, branch: string, folder: string): Promise<void> {
  if (!existsSync(`${folder}/.`)) {
    throw usageError(`--starter needs a folder, and ${folder} is none.`);
  }
  const scratch = await Deno.makeTempDir({ prefix: "moslab-starter-" });
  const settings = Object.entries({
    "user.name": "Staff",
    "user.email": "staff@moslab.invalid",
    "core.autocrlf": "false",
    "http.extraHeader": `Authorization: Basic ${btoa(`admin:${server.token}`)}`,
  });
  // In the environment, where other users cannot read the token.
  const env = Object.fromEntries([
    ...Object.entries({
      GIT_DIR: scratch,
      GIT_WORK_TREE: resolve(folder),
      GIT_TERMINAL_PROMPT: "0",
    }),
    ["GIT_CONFIG_COUNT", `${settings.length}`],
    ...settings.flatMap(([key, value], index) => [
      [`GIT_CONFIG_KEY_${index}`, key],
      [`GIT_CONFIG_VALUE_${index}`, value],
    ]),
  ]);
  const git = async (...args: string[]): Promise<string> => {
    const { success, stdout, stderr } = await new Deno.Command("git", { args, env, cwd: folder })
      .output();
    if (success) return new TextDecoder().decode(stdout).trim();
    throw failure(new TextDecoder().decode(stderr).trim());
  };

  const remote = new URL("git/course.git", server.url).href;
  const ref = `refs/heads/${branch}`;
  try {
    await git("init", "--quiet");
    await git("add", "--all");
    if (await git("ls-files") === "") throw failure(`${folder} holds no file.`);
    const isThere = await git("ls-remote", remote, ref) !== "";
    if (isThere) await git("fetch", "--quiet", remote, ref);
    const parent = isThere ? ["-p", "FETCH_HEAD"] : [];
    const commit = await git(
      "commit-tree",
      ...parent,
      "-m",
      `Starter of ${branch}`,
      await git("write-tree"),
    );
    await git("push", "--quiet", remote, `${commit}:${ref}`);
  } catch (error) {
    throw error instanceof Deno.errors.NotFound ? failure("git is not installed.") : error;
  } finally {
    await Deno.remove(scratch, { recursive: true });
  }
}

function failure(cause: string): LabError {
  return new LabError("bad_input", "bad_starter", `The starter was not sent: ${cause}`);
}
