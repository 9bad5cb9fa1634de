import { existsSync } from "node:fs";
import { join } from "node:path";
import { flushPath } from "../storage/mod.ts";
import { git } from "./git.ts";
import { branchRef, type Repository, STARTER_PACK } from "./repository.ts";

/** The files at the tip of a staff branch. Its history, which may hold a solution, stays behind. */
export interface Starter {
  /** Lines for git fast-import that lay the files over a commit. */
  changes: string;
  /** Puts the files' objects in a repository. */
  lendTo(repository: Repository): Promise<void>;
}

export class Starters {
  readonly #byCommit = new Map<string, Promise<Starter>>();

  constructor(private readonly staff: Repository) {}

  commitOf(assignment: string): string | null {
    return this.staff.tip(branchRef(assignment));
  }

  of(assignment: string): Promise<Starter> | undefined {
    const commit = this.commitOf(assignment);
    if (!commit) return undefined;
    if (!this.#byCommit.has(commit)) {
      const starter = this.#pack(commit);
      this.#byCommit.set(commit, starter);
      starter.catch(() => this.#byCommit.delete(commit));
    }
    return this.#byCommit.get(commit);
  }

  /** One pack is linked into every repository, so that a class costs no more room than one. */
  async #pack(commit: string): Promise<Starter> {
    const { path } = this.staff;
    const listing = await git(path, ["ls-tree", "-r", commit]);
    const changes = listing.toString().replace(/^(\d+) \w+ (\w+)\t/gm, "M $1 $2 ");
    const blobs = [...listing.toString().matchAll(/^\d+ blob (\w+)\t/gm)].map(([, id]) =>
      `${id}\n`
    );
    const folder = join(path, "starters");
    Deno.mkdirSync(folder, { recursive: true });
    const input = [...new Set(blobs)].join("");
    const id = await git(path, ["pack-objects", "-q", "starters/pack"], { input });
    const pack = `pack-${id.toString().trim()}`;
    return {
      changes,
      async lendTo(repository) {
        // Git looks for the index, so that comes last.
        for (const name of [`${pack}.pack`, `${pack}.idx`]) {
          const from = join(folder, name);
          const to = join(repository.path, "objects/pack", STARTER_PACK + name);
          if (!existsSync(to)) await Deno.link(from, to).catch(() => copy(from, to));
        }
      },
    };
  }
}

/** For a file system without hard links. */
async function copy(from: string, to: string): Promise<void> {
  await Deno.copyFile(from, `${to}.new`);
  await flushPath(`${to}.new`);
  await Deno.rename(`${to}.new`, to);
}
