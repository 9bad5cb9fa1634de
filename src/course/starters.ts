import type { Buffer } from "node:buffer";
import { createHash } from "node:crypto";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { LRUCache } from "lru-cache";
import { flushPath } from "../storage/mod.ts";
import {
  contentsOf,
  type Entry,
  fileChanges,
  type Listing,
  listingOf,
  MODE,
  type NewFiles,
  readablePath,
} from "./commits.ts";
import { git } from "./git.ts";
import { branchRef, type Repository, STARTER_PACK } from "./repository.ts";

const KEPT = { starters: 256, fileBytes: 32 << 20 };

/**
 * A starter is the files of a commit in the staff's repository. Its history, which may hold a
 * solution, stays behind. A whole class needs the same ones, so each is read once.
 */
export class Starters {
  /** By their commits, with commas between. */
  readonly #listings = new LRUCache<string, Listing>({
    max: KEPT.starters,
    ignoreFetchAbort: true,
    fetchMethod: (commits) => this.#list(commits.split(",")),
  });
  readonly #packs = new LRUCache<string, string>({
    max: KEPT.starters,
    ignoreFetchAbort: true,
    fetchMethod: (commit) => this.#pack(commit),
  });
  readonly #files = new LRUCache<string, Buffer>({
    maxSize: KEPT.fileBytes,
    sizeCalculation: (bytes) => bytes.length + 1,
  });

  constructor(private readonly staff: Repository) {}

  commitOf(assignment: string): string | null {
    return this.staff.tip(branchRef(assignment));
  }

  /** The files of these starters, each laid over those before it. */
  async listing(commits: string[]): Promise<Listing> {
    return commits.length === 0 ? new Map() : await this.#listings.forceFetch(commits.join());
  }

  /** What would differ if `files` were the assignment's starter. */
  async compare(
    assignment: string,
    files: NewFiles,
  ): Promise<Record<"added" | "changed" | "removed", string[]>> {
    const commit = this.commitOf(assignment);
    const [before, after] = [await this.listing(commit ? [commit] : []), fileChanges(files)];
    const [added, changed]: string[][] = [[], []];
    for (const [path, file] of after) {
      if (!file || !("bytes" in file)) continue;
      const hash = createHash("sha1").update(`blob ${file.bytes.length}\0`).update(file.bytes);
      if (!before.has(path)) added.push(path);
      else if (before.get(path)!.id !== hash.digest("hex")) changed.push(path);
    }
    const removed = [...before.keys()].filter((path) => !after.get(path));
    const readable = (paths: string[]): string[] => paths.map(readablePath).sort();
    return { added: readable(added), changed: readable(changed), removed: readable(removed) };
  }

  async read(entries: Entry[]): Promise<Buffer[]> {
    const known = entries.map(({ id }) => this.#files.get(id));
    if (known.every((bytes) => bytes !== undefined)) return known;
    const contents = await contentsOf(this.staff, entries);
    entries.forEach(({ id }, index) => this.#files.set(id, contents[index]));
    return contents;
  }

  /** One pack is linked into every repository, so that a class costs no more room than one. */
  async lend(commit: string, repository: Repository): Promise<void> {
    const pack = await this.#packs.forceFetch(commit);
    // Git looks for the index, so that comes last.
    for (const name of [`${pack}.pack`, `${pack}.idx`]) {
      const from = join(this.staff.path, "starters", name);
      const to = join(repository.path, "objects/pack", STARTER_PACK + name);
      if (!existsSync(to)) await Deno.link(from, to).catch(() => copy(from, to));
    }
  }

  async #list(commits: string[]): Promise<Listing> {
    if (commits.length === 1) return await listingOf(this.staff, commits[0]);
    const listings = await Promise.all(commits.map((it) => this.listing([it])));
    return new Map(listings.flatMap((listing) => [...listing]));
  }

  async #pack(commit: string): Promise<string> {
    const { path } = this.staff;
    const blobs = [...(await this.listing([commit])).values()]
      .filter(({ mode }) => mode !== MODE.submodule).map(({ id }) => `${id}\n`);
    Deno.mkdirSync(join(path, "starters"), { recursive: true });
    const input = [...new Set(blobs)].join("");
    const id = await git(path, ["pack-objects", "-q", "starters/pack"], { input });
    return `pack-${id.toString().trim()}`;
  }
}

/** For a file system without hard links. */
async function copy(from: string, to: string): Promise<void> {
  await Deno.copyFile(from, `${to}.new`);
  await flushPath(`${to}.new`);
  await Deno.rename(`${to}.new`, to);
}
