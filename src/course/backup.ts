// Refs are copied before the database and objects after it. So the copied database knows of every
// copied ref, and every commit that it names is there. The moves in between are then made again.
import { existsSync, readdirSync } from "node:fs";
import { basename, join } from "node:path";
import { DatabaseSync } from "node:sqlite";
import pLimit from "p-limit";
import { backUp, flushPath } from "../storage/mod.ts";
import { git } from "./git.ts";
import { Repositories, STARTER_PACK } from "./repository.ts";

const REFS = /^[^/]+(\/refs(\/.*)?|\/packed-refs)?$/;
const IN_THE_MAKING =
  /\.lock$|^[^/]+(\/HEAD|\/objects\/.*)?\.new$|^[^/]+\/objects\/(.*\/)?(tmp_|.*\.keep$)/;

/** Copies a data folder, with its repositories, whether or not a server is using it. */
export function backUpAll(data: string, target: string): Promise<void> {
  const from = new Repositories(data);
  const to = new Repositories(target);
  return backUp(data, target, async (source, copyDatabase) => {
    const firstUncopied = firstOpenMove(source);
    const copier = new Copier(from.folder, to.folder);
    copier.copy((path) => REFS.test(path));
    const copy = copyDatabase();
    if (!existsSync(from.folder)) return;
    copier.copy((path) => !REFS.test(path) || !path.includes("/"));
    for (const { repository, ref, target } of movesFrom(copy, firstUncopied)) {
      const { path } = to.of(repository);
      Deno.mkdirSync(join(path, "refs"), { recursive: true });
      await git(path, target ? ["update-ref", ref, target] : ["update-ref", "-d", ref]);
    }
    await finish(to.folder);
  });
}

/** Every move before this one was over when the backup began. */
function firstOpenMove(database: DatabaseSync): number {
  if (!database.prepare("SELECT 1 FROM sqlite_schema WHERE name = 'moves'").get()) return 0;
  return database.prepare(`
    SELECT coalesce((SELECT min(id) FROM moves WHERE NOT done), max(id) + 1, 0) AS id FROM moves`)
    .get()!.id as number;
}

/** The last of each ref, and deletions first: lab2 cannot be made beside lab2/try. */
function movesFrom(
  path: string,
  id: number,
): { repository: string; ref: string; target?: string }[] {
  using database = new DatabaseSync(path, { readOnly: true });
  return database.prepare(`
    SELECT repository, ref, target, max(id) FROM moves WHERE done AND id >= ?
    GROUP BY repository, ref ORDER BY target NOT NULL`).all(id) as ReturnType<typeof movesFrom>;
}

/** Git takes a folder for a repository only if it has refs/, even with nothing in it. */
async function finish(repositories: string): Promise<void> {
  for (const { name } of Deno.readDirSync(repositories)) {
    Deno.mkdirSync(join(repositories, name, "refs"), { recursive: true });
  }
  const names = ["", ...readdirSync(repositories, { recursive: true }) as string[]];
  await pLimit(16).map(names, (name) => flushPath(join(repositories, name)));
}

/** Copies each starter once, and passes over what vanishes as git works. */
class Copier {
  readonly #starters = new Map<string, string>();

  constructor(private readonly from: string, private readonly to: string) {}

  copy(isWanted: (path: string) => boolean, path = ""): void {
    const from = join(this.from, path);
    const to = join(this.to, path);
    try {
      const { isDirectory } = Deno.statSync(from);
      if (isDirectory) {
        Deno.mkdirSync(to, { recursive: true, mode: 0o700 });
        const inside = [...Deno.readDirSync(from)].map(({ name }) => join(path, name));
        for (const next of inside) {
          if (isWanted(next) && !IN_THE_MAKING.test(next)) this.copy(isWanted, next);
        }
      } else if (!path.includes(`/objects/pack/${STARTER_PACK}`) || !this.#link(to)) {
        Deno.copyFileSync(from, to);
      }
    } catch (error) {
      if (!(error instanceof Deno.errors.NotFound)) throw error;
    }
  }

  #link(to: string): boolean {
    try {
      Deno.linkSync(this.#starters.get(basename(to))!, to);
      return true;
    } catch {
      // It is the first of its kind, or the target's file system has no links.
      this.#starters.set(basename(to), to);
      return false;
    }
  }
}
