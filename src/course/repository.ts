import { existsSync, statSync } from "node:fs";
import { dirname, join } from "node:path";
import pLimit from "p-limit";
import { flushPath } from "../storage/mod.ts";

/** The staff's repository. Nobody on the roster has this id. */
export const STAFF = "course";
/** Starts the name of a pack that is linked into many repositories, and counts against none. */
export const STARTER_PACK = "starter-";

const BLOCK_BYTES = 4096;
/** With precious objects, not even a `git gc` by hand drops a submission that no ref reaches. */
const CONFIG = "[core]\n\trepositoryformatversion = 1\n\tbare = true\n" +
  "[extensions]\n\tpreciousObjects = true\n";

export function branchRef(name: string): string {
  return `refs/heads/${name}`;
}

/** As git-check-ref-format(1) has it. Such a name is also safe as a path. */
export function isRef(ref: string): boolean {
  return ref.startsWith("refs/") &&
    !/[^!-}\x80-\uffff]|[:^?*[\\]|\.\.|@\{|\/[/.]|\.lock(\/|$)|[./]$/.test(ref);
}

/** The bare repositories in a data folder. */
export class Repositories {
  readonly folder: string;
  readonly #byOwner = new Map<string, Repository>();

  constructor(data: string) {
    this.folder = join(data, "repositories");
  }

  of(owner: string): Repository {
    if (!this.#byOwner.has(owner)) {
      this.#byOwner.set(owner, new Repository(owner, join(this.folder, `${owner}.git`)));
    }
    return this.#byOwner.get(owner)!;
  }
}

/** A repository's files. Git changes them; what is cheap to read is read without starting it. */
export class Repository {
  readonly #inTurn = pLimit(1);

  constructor(readonly owner: string, readonly path: string) {}

  get isStaff(): boolean {
    return this.owner === STAFF;
  }

  /** Whatever changes refs runs in here. The repository is made on first use. */
  exclusively<T>(work: () => Promise<T>): Promise<T> {
    return this.#inTurn(async () => {
      if (!existsSync(this.path)) await this.#create();
      return await work();
    });
  }

  tip(ref: string): string | null {
    const loose = this.#read(ref)?.trim();
    const packed = (): string | undefined =>
      this.#read("packed-refs")?.split("\n").find((line) => line.slice(41) === ref)?.slice(0, 40);
    return loose || packed() || null;
  }

  /** Git waits for its files to reach the disk, but not for their names. */
  async flush(refs: string[]): Promise<void> {
    const paths = new Set(["objects/pack"]);
    for (const ref of refs) {
      for (let path = dirname(ref); path !== "."; path = dirname(path)) paths.add(path);
    }
    const present = [...paths].map((path) => join(this.path, path)).filter(existsSync);
    await Promise.all(present.map(flushPath));
  }

  /** The branch that a clone checks out. */
  get head(): string {
    return this.#read("HEAD")!.replace("ref:", "").trim();
  }

  async setHead(ref: string): Promise<void> {
    if (ref === this.head) return;
    const next = join(this.path, "HEAD.new");
    Deno.writeTextFileSync(next, `ref: ${ref}\n`);
    await flushPath(next);
    Deno.renameSync(next, join(this.path, "HEAD"));
  }

  /** So that a clone has something to check out. */
  async adoptHead(ref: string): Promise<void> {
    if (ref.startsWith(branchRef("")) && !this.tip(this.head) && this.tip(ref)) {
      await this.setHead(ref);
    }
  }

  /** A git that died with an earlier server leaves locks that would block these refs for good. */
  clearLocks(refs: string[]): void {
    for (const name of [...refs, "HEAD", "packed-refs", "shallow"]) {
      const lock = join(this.path, `${name}.lock`);
      if (existsSync(lock) && isLeftOver(lock)) Deno.removeSync(lock, { recursive: true });
    }
  }

  /** The room that it takes on the disk, once pushes that were cut short are cleared away. */
  async bytes(folder = this.path): Promise<number> {
    let sum = 0;
    for await (const { name, isDirectory } of Deno.readDir(folder)) {
      const path = join(folder, name);
      const isScrap = name.startsWith("tmp_") && path.startsWith(join(this.path, "objects"));
      if (isScrap && isLeftOver(path)) await Deno.remove(path, { recursive: true });
      else if (isDirectory) sum += BLOCK_BYTES + await this.bytes(path);
      else if (!(name.startsWith(STARTER_PACK) && folder === join(this.path, "objects/pack"))) {
        sum += Math.max(BLOCK_BYTES, statSync(path, { throwIfNoEntry: false })?.size ?? 0);
      }
    }
    return sum;
  }

  #read(name: string): string | undefined {
    const path = join(this.path, name);
    return existsSync(path) && statSync(path).isFile() ? Deno.readTextFileSync(path) : undefined;
  }

  /** What `git init --bare` makes, in a form that is either there whole or not at all. */
  async #create(): Promise<void> {
    const draft = `${this.path}.new`;
    const folders = ["objects/pack", "refs/heads", "objects", "refs", ""];
    for (const name of folders) Deno.mkdirSync(join(draft, name), { recursive: true, mode: 0o700 });
    Deno.writeTextFileSync(join(draft, "HEAD"), "ref: refs/heads/main\n");
    Deno.writeTextFileSync(join(draft, "config"), CONFIG);
    await Promise.all(["HEAD", "config", ...folders].map((name) => flushPath(join(draft, name))));
    Deno.renameSync(draft, this.path);
    const all = dirname(this.path);
    await Promise.all([all, dirname(all)].map(flushPath));
  }
}

function isLeftOver(path: string): boolean {
  const changed = statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? Infinity;
  return changed < performance.timeOrigin;
}
