import { createHash } from "node:crypto";
import { LRUCache } from "lru-cache";
import pLimit, { type LimitFunction } from "p-limit";
import { LabError } from "../errors.ts";
import { type AnyRecipe, asRecipe, type FunctionRecipe, type Recipe } from "../judge/mod.ts";
import { type Build, compile, solutionOf } from "./compile.ts";
import type { Compiler } from "./compilers.ts";
import { badRecipe, builtinKernel, DEFAULT_RECIPE } from "./kernel_files.ts";
import { TOOLCHAIN_LIMITS } from "./limits.ts";
import type { SourceSubmission, Submission } from "./submission.ts";
import { buildTree } from "./tree/build.ts";
import { ObjectCache } from "./tree/object_cache.ts";
import { ownTree } from "./tree/own_tree.ts";
import { chooseCompiler, firstError, trialProblem } from "./trial.ts";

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
}

/** Turns submissions into kernel images. A failure of the tools is thrown, and never a `Build`. */
export class Toolchain {
  #compiler: Compiler | LabError;
  #search?: Promise<void>;
  #requireSandbox?: boolean;
  readonly #limit: LimitFunction;
  readonly #maxQueue: number;
  readonly #objects = new ObjectCache();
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
    const { form, path, text, headers } = submission;
    const key = createHash("sha256").update(JSON.stringify([recipe, form, path, text, headers]))
      .digest("hex");
    const build = this.#finished.get(key) ?? this.#underWay.get(key) ??
      this.#enqueue(key, submission, recipe);
    return structuredClone(await build);
  }

  /** The kernel with the exercise's own solution. */
  async builtIn(given: AnyRecipe = DEFAULT_RECIPE): Promise<Uint8Array> {
    const recipe = asRecipe(given);
    if (recipe.image) return await builtinKernel(recipe);
    const solution =
      await (!recipe.loneFile ? ownTree() : solutionOf(recipe as unknown as FunctionRecipe));
    const build = await this.build(solution, recipe);
    if (!build.ok) throw badRecipe(firstError(build.diagnostics));
    return build.elf;
  }

  #enqueue(key: string, submission: SourceSubmission, recipe: Recipe): Promise<Build> {
    if (this.#underWay.size >= this.#limit.concurrency + this.#maxQueue) {
      const message = `${this.#maxQueue} builds are waiting already. Try again in a moment.`;
      throw new LabError("unavailable", "compiler_busy", message);
    }
    const build = this.#limit(async () => {
      const result = await this.#persist(submission, recipe);
      this.#finished.set(key, result);
      return result;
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
    const build = !recipe.loneFile
      ? await buildTree(submission, recipe, compiler, this.#objects)
      : await compile(submission, recipe as unknown as FunctionRecipe, compiler);
    // A damaged compiler or exercise rejects source too, so a rejection counts only beside a success.
    const tried = !recipe.loneFile ? DEFAULT_RECIPE : recipe as unknown as FunctionRecipe;
    const problem = build.ok ? undefined : await trialProblem(tried, compiler);
    if (problem !== undefined) throw badRecipe(problem);
    return build;
  }
}
