// Brings existing repositories to the server, with all their branches and tags.
import { existsSync } from "node:fs";
import { join, resolve } from "node:path";
import type { RosterAnswer } from "../../api/mod.ts";
import { LabError } from "../../errors.ts";
import { note } from "../stdio.ts";
import { usageError } from "../usage.ts";
import type { Result } from "./action.ts";
import type { Server } from "./server.ts";
import { remoteOf, withGit } from "./staff_git.ts";
import { table } from "./text.ts";

/** Takes an id and its repository, or a folder in which each is named ID or ID.git. */
export async function importRepositories(server: Server, operands: string[]): Promise<Result> {
  const { students } = await server.json<RosterAnswer>("GET", "admin/roster");
  const ids = new Set(["course", ...students.map(({ id }) => id.toLowerCase())]);
  const imported: { student: string; branches: string[] }[] = [];
  const sources = operands.length === 2 ? [operands] : repositoriesIn(operands[0]);
  for (const [student, source] of sources) {
    try {
      if (!ids.has(student.toLowerCase())) throw usageError(`"${student}" is not on the roster.`);
      imported.push({ student, branches: await importOne(server, student, source) });
    } catch (error) {
      if (!(error instanceof LabError) || operands.length === 2) throw error;
      note(error.message);
    }
  }
  const rows = imported.map(({ student, branches }) => [student, branches.join(" ")]);
  const status = imported.length < sources.length ? 1 : 0;
  return { answer: { imported }, text: table(["id", "branches"], rows), status };
}

function repositoriesIn(folder: string): string[][] {
  if (!existsSync(`${folder}/.`)) throw usageError(`${folder} is no folder.`);
  const names = [...Deno.readDirSync(folder)].map(({ name }) => name)
    .filter((name) => !name.startsWith(".") && existsSync(`${join(folder, name)}/.`)).sort();
  if (names.length === 0) throw usageError(`${folder} holds no repository.`);
  return names.map((name) => [name.replace(/\.git$/, ""), join(folder, name)]);
}

function importOne(server: Server, student: string, source: string): Promise<string[]> {
  const failure = { code: "bad_import", message: `${source} was not imported` };
  const from = existsSync(source) ? resolve(source) : source;
  return withGit(server, failure, async (git) => {
    const fetch = (...refs: string[]): Promise<string> =>
      git(["fetch", "--quiet", "--no-tags", "--update-shallow", "--", from, ...refs]);
    // A clone has most of its branches only as copies of its origin's.
    await fetch("refs/remotes/origin/*:refs/heads/*", "^refs/remotes/origin/HEAD");
    await fetch("+refs/heads/*:refs/heads/*", "+refs/tags/*:refs/tags/*");
    const branches = await git(["for-each-ref", "--format=%(refname:lstrip=2)", "refs/heads"]);
    if (branches === "") throw usageError(`${failure.message}: it has no branch.`);
    // The server lets this replace a branch that the course gave, and never a student's work.
    const force = student === "course" ? "" : "+";
    const refs = [`${force}refs/heads/*:refs/heads/*`, "refs/tags/*:refs/tags/*"];
    await git(["push", "--quiet", "--atomic", remoteOf(server, student), ...refs]);
    return branches.split("\n");
  });
}
