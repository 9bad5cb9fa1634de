import { createHash } from "node:crypto";
import { LRUCache } from "lru-cache";
import pLimit, { type LimitFunction } from "p-limit";
import { LabError } from "../errors.ts";
import { type AnyRecipe, asRecipe, type Recipe } from "../judge/recipe.ts";
import { attachmentsOf } from "../mos/mod.ts";
import { build } from "./build.ts";
import { Cache, defaultCacheFolder } from "./cache.ts";
import type { Compiler } from "./compilers.ts";
import { firstError } from "./diagnostics.ts";
import type { Build } from "./jobs.ts";
import { TOOLCHAIN_LIMITS } from "./limits.ts";
import { badRecipe } from "./recipe_files.ts";
import { builtinKernel, DEFAULT_RECIPE, solutionOf } from "./solutions.ts";
import type { SourceSubmission, Submission } from "./submission.ts";
import { chooseCompiler, trialProblem } from "./trial.ts";

export type { Build };

export interface ToolchainStatus {
  /** Whether source is accepted: a trial build has succeeded. If not, `reason` says why. */
  available: boolean;
  sandboxed: boolean;
  reason?: string;
}

export interface ToolchainOptions {
  /** Refuse source rather than compile it outside bubblewrap. */
  requireSandbox?: boolean;
  /** How many builds run at once; by default, one for each core. */
  concurrency?: number;
  /** How many more may wait. */
  maxQueue?: number;
  /** Where objects are kept from run to run. By default it is moslab/objects in the user's cache. */
  cacheFolder?: string;
}

/** Turns submissions into kernel images. A failure of the tools is thrown, and never a `Build`. */
export class Toolchain {
  #compiler: Compiler | LabError;
  #search?: Promise<void>;
  #requireSandbox?: boolean;
  readonly #limit: LimitFunction;
  readonly #maxQueue: number;
  readonly #cache?: Cache;
  readonly #underWay = new Map<string, Promise<Build>>();
  readonly #finished = new LRUCache<string, Build>({
    maxSize: TOOLCHAIN_LIMITS.cacheBytes,
    sizeCalculation: (build) =>
      (build.ok ? build.elf.length : 0) + JSON.stringify(build.diagnostics).length,
  });

  static async detect(options: ToolchainOptions = {}): Promise<Toolchain> {
    return new Toolchain(await chooseCompiler(options.requireSandbox), options);
  }

  private constructor(compiler: Compiler | LabError, options: ToolchainOptions) {
    const { cacheFolder = defaultCacheFolder() } = options;
    if (cacheFolder) this.#cache = new Cache(cacheFolder);
    this.#compiler = compiler;
    this.#requireSandbox = options.requireSandbox;
    this.#limit = pLimit(options.concurrency ?? navigator.hardwareConcurrency);
    this.#maxQueue = options.maxQueue ?? TOOLCHAIN_LIMITS.queuedBuilds;
  }

  get status(): ToolchainStatus {
    if (this.#compiler instanceof LabError) {
      return { available: false, sandboxed: false, reason: this.#compiler.message };
    }
    const { sandboxProblem } = this.#compiler;
    if (sandboxProblem === undefined) return { available: true, sandboxed: true };
    const reason = "Source can read this computer's files, because the compiler has no sandbox " +
      `(${sandboxProblem}).`;
    return { available: true, sandboxed: false, reason };
  }

  /** The name and version of the compiler that passed the trial build. */
  get compiler(): string | undefined {
    return this.#compiler instanceof LabError ? undefined : this.#compiler.title;
  }

  /** A kernel passes through. The result is the caller's own copy, free to change or transfer. */
  async build(submission: Submission, given: AnyRecipe = DEFAULT_RECIPE): Promise<Build> {
    const recipe = asRecipe(given);
    if (submission.kind === "kernel") return { ok: true, elf: submission.elf, diagnostics: [] };
    const { form, path, text, headers, data = {} } = submission;
    const sizes = Object.entries(data).map(([path, bytes]) => [path, bytes.length]);
    const hash = createHash("sha256").update(
      JSON.stringify([recipe, form, path, text, headers, sizes]),
    );
    const key = Object.values(data).reduce((hash, bytes) => hash.update(bytes), hash).digest("hex");
    const build = this.#finished.get(key) ?? this.#underWay.get(key) ??
      this.#enqueue(key, submission, recipe);
    return structuredClone(await build);
  }

  /** The kernel with the exercise's own solution. */
  async builtIn(given: AnyRecipe = DEFAULT_RECIPE): Promise<Uint8Array> {
    const recipe = asRecipe(given);
    if (recipe.image) return await builtinKernel(recipe);
    const build = await this.build(await solutionOf(recipe), recipe);
    if (!build.ok) throw badRecipe(firstError(build.diagnostics));
    return build.elf;
  }

  /** Throws `bad_recipe` unless the exercise's own solution builds, with all its tests and tools. */
  async tryOut(recipe: AnyRecipe): Promise<void> {
    const compiler = this.#compiler;
    if (compiler instanceof LabError) throw compiler;
    const problem = await this.#limit(() => trialProblem(asRecipe(recipe), compiler, this.#cache));
    if (problem !== undefined) throw badRecipe(problem);
  }

  #enqueue(key: string, submission: SourceSubmission, recipe: Recipe): Promise<Build> {
    if (this.#underWay.size >= this.#limit.concurrency + this.#maxQueue) {
      throw new LabError("unavailable", "compiler_busy", {
        en: `${this.#maxQueue} builds are waiting already. Try again in a moment.`,
        zh: `已有 ${this.#maxQueue} 个编译任务在等待，请稍后再试。`,
      });
    }
    const build = this.#limit(async () => {
      const result = await this.#persist(submission, recipe);
      // A part of a larger array would be cloned with all of it.
      const own = result.ok ? { ...result, elf: result.elf.slice() } : result;
      // Staff mend an exam's tests while it runs, and the key does not cover those files.
      if (!recipe.overlay) this.#finished.set(key, own);
      return own;
    }).finally(() => this.#underWay.delete(key));
    this.#underWay.set(key, build);
    return build;
  }

  /** The compiler may have been installed, upgraded or repaired, so a failure starts a new search. */
  async #persist(submission: SourceSubmission, recipe: Recipe): Promise<Build> {
    for (let attempt = 1;; attempt++) {
      try {
        return await this.#attempt(submission, recipe);
      } catch (error) {
        if (attempt === TOOLCHAIN_LIMITS.attempts) throw error;
        await (this.#search ??= this.#searchAgain());
      }
    }
  }

  async #searchAgain(): Promise<void> {
    // A passing failure of bubblewrap must not end the sandbox for good.
    this.#requireSandbox ||= this.status.sandboxed;
    this.#compiler = await chooseCompiler(this.#requireSandbox);
    this.#search = undefined;
  }

  async #attempt(submission: SourceSubmission, recipe: Recipe): Promise<Build> {
    const compiler = this.#compiler;
    if (compiler instanceof LabError) throw compiler;
    const result = await build(submission, recipe, compiler, this.#cache);
    if (result.ok && Object.keys(attachmentsOf(result.elf).unbuilt).length === 0) return result;
    // A damaged compiler or exercise rejects source too, so a rejection counts only beside a success.
    // The compiler is tried without the cache, which would hide its damage.
    const ofCompiler = trialProblem(recipe.loneFile ? recipe : DEFAULT_RECIPE, compiler);
    const ofExercise = recipe.loneFile ? undefined : trialProblem(recipe, compiler, this.#cache);
    const problem = (await Promise.all([ofCompiler, ofExercise])).find(Boolean);
    if (problem !== undefined) throw badRecipe(problem);
    return result;
  }
}
