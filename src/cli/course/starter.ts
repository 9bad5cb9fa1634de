// Makes a folder an assignment's starter: a commit on its branch in the staff's repository.
import { Buffer } from "node:buffer";
import { existsSync } from "node:fs";
import { join, resolve } from "node:path";
import { some } from "../../course/mod.ts";
import { note } from "../stdio.ts";
import { usageError } from "../usage.ts";
import type { Server } from "./server.ts";
import { type Git, remoteOf, withGit } from "./staff_git.ts";

const FAILURE = { code: "bad_starter", message: "The starter was not sent" };
const SUBMODULE_MODE = "160000";

export function checkStarter(folder: string): void {
  if (existsSync(`${folder}/.`)) return;
  throw usageError(`--starter needs a folder, and ${folder} is none.`);
}

/** The folder's own .git is not changed, and its history is not sent. */
export function pushStarter(server: Server, branch: string, path: string): Promise<void> {
  const [folder, remote, ref] = [resolve(path), remoteOf(server, "course"), `refs/heads/${branch}`];
  return withGit(server, FAILURE, async (git) => {
    const files = await filesIn(git, folder);
    const input = files.map((file) => `${file}\0`).join("");
    await git(["update-index", "--add", "--remove", "-z", "--stdin"], { folder, input });
    if (await git(["ls-files"], { folder }) === "") {
      throw usageError(`${FAILURE.message}: ${path} holds no file.`);
    }
    const tree = await git(["write-tree"]);
    const isThere = await git(["ls-remote", remote, ref]) !== "";
    if (isThere) await git(["fetch", "--quiet", remote, ref]);
    if (isThere && await git(["rev-parse", "FETCH_HEAD^{tree}"]) === tree) return;
    const parent = isThere ? ["-p", "FETCH_HEAD"] : [];
    const commit = await git(["commit-tree", ...parent, "-m", `Starter of ${branch}`, tree]);
    await git(["push", "--quiet", remote, `${commit}:${ref}`]);
  });
}

/** What the folder's own git tracks, and all else that no .gitignore matches. */
async function filesIn(git: Git, folder: string): Promise<string[]> {
  const list = async (options: string[], own = false): Promise<string[]> =>
    (await git(["ls-files", "-z", ...options], { folder, own })).split("\0").filter(Boolean);
  const found = await list(["--others", "--exclude-standard"]);
  const files = new Set(found.filter((path) => !path.endsWith("/")));
  const nested = new Set(found.filter((path) => path.endsWith("/")));
  // Outside any repository, nothing is tracked.
  for (const entry of await list(["--stage"], true).catch(() => [])) {
    const path = entry.slice(entry.indexOf("\t") + 1);
    if (entry.startsWith(SUBMODULE_MODE)) nested.add(`${path}/`);
    else files.add(path);
  }
  for (const path of nested) {
    const place = join(folder, readable(path));
    const inside = existsSync(join(place, ".git")) ? await filesIn(git, place) : [];
    for (const file of inside) files.add(path + file);
    const outcome = inside.length > 0 ? "Students get its files" : "It is empty here, and left out";
    note(`${place} is a repository of its own. ${outcome}.`);
  }
  const ignored = (await list(["--others", "--ignored", "--exclude-standard"]))
    .filter((path) => !files.has(path) && !nested.has(path)).map(readable);
  if (ignored.length > 0) note(`Left out of ${folder}, as git ignores them: ${some(ignored).en}.`);
  return [...files];
}

function readable(path: string): string {
  return Buffer.from(path, "latin1").toString();
}
