// An exam's starter changes headers, so each student's first push would compile their whole library,
// and many push in the last minutes. So their branches are built beforehand, to fill the cache.
import { setTimeout as pause } from "node:timers/promises";
import type { Recipe } from "../judge/recipe.ts";
import { readSubmissionFiles, type Toolchain } from "../toolchain/mod.ts";
import type { Assignments } from "./assignments.ts";
import { contentsOf, listingOf, treeFrom } from "./commits.ts";
import { exerciseOf } from "./judge.ts";
import type { Openings } from "./openings.ts";
import type { Queue } from "./queue.ts";
import { branchRef, type Repositories } from "./repository.ts";

interface Parts {
  assignments: Assignments;
  openings: Openings;
  repositories: Repositories;
  queue: Queue;
}

const BUSY_PAUSE_MS = 250;

export class WarmUp {
  readonly #done = new Set<string>();
  readonly #stop = new AbortController();
  #running?: Promise<void>;

  constructor(
    private readonly parts: Parts,
    private readonly toolchain?: Pick<Toolchain, "build">,
  ) {}

  /** Goes on with the branches that are left, unless it is at work already. */
  resume(): void {
    if (!this.toolchain) return;
    this.#running ??= this.#buildAll().catch(() => {}).finally(() => this.#running = undefined);
  }

  async stop(): Promise<void> {
    this.#stop.abort();
    await this.#running;
  }

  async #buildAll(): Promise<void> {
    const { assignments, openings, queue } = this.parts;
    const { signal } = this.#stop;
    for (const assignment of assignments.all()) {
      const { name, basedOn } = assignment;
      const recipe = exerciseOf(assignment)?.build;
      if (!recipe || recipe.loneFile || !basedOn || !assignments.takesWork(assignment)) continue;
      for (const student of openings.givenTo(name)) {
        if (this.#done.has(`${name} ${student}`)) continue;
        while (!queue.isEmpty) await pause(BUSY_PAUSE_MS, undefined, { signal });
        signal.throwIfAborted();
        const started = performance.now();
        // It only saves time: whatever fails here is met again, and reported, when they push.
        await this.#build(student, name, recipe).catch(() => {});
        this.#done.add(`${name} ${student}`);
        // Half of the time is left to the sessions.
        await pause(performance.now() - started, undefined, { signal });
      }
    }
  }

  async #build(student: string, branch: string, recipe: Recipe): Promise<void> {
    const repository = this.parts.repositories.of(student);
    const listing = await listingOf(repository, repository.tip(branchRef(branch))!);
    const tree = treeFrom(listing, (it) => contentsOf(repository, it));
    await this.toolchain!.build(await readSubmissionFiles(branch, tree, recipe), recipe);
  }
}
