// Builds a student's own tree on their own computer, where a tenth of a second counts. No grade
// rests on it, so there is no trial build, and the search for the compiler is remembered.
import { LabError } from "../errors.ts";
import type { Recipe } from "../judge/recipe.ts";
import { build } from "./build.ts";
import { Cache, defaultCacheFolder } from "./cache.ts";
import { findCompilers, noCompiler, stampOf } from "./compilers.ts";
import type { Build } from "./jobs.ts";
import { RUN_STEPS } from "./run_build.ts";
import { type RunScript, surveyHost } from "./sandbox.ts";
import { sha256 } from "./sha256.ts";
import type { SourceSubmission } from "./submission.ts";

export async function buildLocally(tree: SourceSubmission, recipe: Recipe): Promise<Build> {
  const folder = defaultCacheFolder();
  const cache = folder === undefined ? undefined : new Cache(folder);
  let failure = noCompiler();
  for (const isTrusted of [true, false]) {
    for await (const compiler of findCompilers((script) => survey(script, isTrusted, cache))) {
      try {
        await using sandboxes = new EarlySandboxes(compiler.run);
        const run: RunScript = (_script, stdin) => sandboxes.run(stdin);
        return await build(tree, recipe, { ...compiler, run }, cache);
      } catch (error) {
        if (!(error instanceof LabError && error.code === "compiler_failed")) throw error;
        failure = error;
      }
    }
  }
  throw failure;
}

/** Keeps one sandbox started, and waiting for its files, so that no step waits for a start. */
class EarlySandboxes implements AsyncDisposable {
  #next: (stdin: Parameters<RunScript>[1]) => ReturnType<RunScript>;

  constructor(private readonly start: RunScript) {
    this.#next = this.#started();
  }

  run(stdin: Parameters<RunScript>[1]): ReturnType<RunScript> {
    const result = this.#next(stdin);
    this.#next = this.#started();
    return result;
  }

  async [Symbol.asyncDispose](): Promise<void> {
    await this.#next(new Uint8Array());
  }

  #started(): (stdin: Parameters<RunScript>[1]) => ReturnType<RunScript> {
    const { promise, resolve } = Promise.withResolvers<Uint8Array>();
    const result = this.start(RUN_STEPS, promise);
    return (stdin) => (resolve(stdin), result);
  }
}

/** Installing a program changes the time of a folder on PATH. */
async function survey(
  script: string,
  isTrusted: boolean,
  cache?: Cache,
): ReturnType<typeof surveyHost> {
  const key = await sha256(script + Deno.env.get("PATH")?.split(":").map(stampOf));
  const kept = isTrusted ? await cache?.get<{ sandboxProblem?: string }>(key) : undefined;
  if (kept) return { code: 0, stdout: kept.bytes, stderr: "", ...kept.notes };
  const result = await surveyHost(script);
  const { stdout: bytes, sandboxProblem } = result;
  await cache?.set(key, bytes, { sandboxProblem });
  return result;
}
