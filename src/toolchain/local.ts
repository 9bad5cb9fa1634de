// Builds a student's own tree on their own computer, where a tenth of a second counts. No grade
// rests on it, so there is no trial build, and the search for the compiler is remembered.
import { LabError } from "../errors.ts";
import type { Recipe } from "../judge/recipe.ts";
import { build } from "./build.ts";
import { Cache, defaultCacheFolder, sha256 } from "./cache.ts";
import { findCompilers, noCompiler, stampOf } from "./compilers.ts";
import type { Build } from "./jobs.ts";
import { surveyHost } from "./sandbox.ts";
import type { SourceSubmission } from "./submission.ts";

export async function buildLocally(tree: SourceSubmission, recipe: Recipe): Promise<Build> {
  const folder = defaultCacheFolder();
  const cache = folder === undefined ? undefined : new Cache(folder);
  let failure = noCompiler();
  for (const isTrusted of [true, false]) {
    for await (const compiler of findCompilers((script) => survey(script, isTrusted, cache))) {
      try {
        return await build(tree, recipe, compiler, cache);
      } catch (error) {
        if (!(error instanceof LabError && error.code === "compiler_failed")) throw error;
        failure = error;
      }
    }
  }
  throw failure;
}

/** Installing a program changes the time of a folder on PATH. */
async function survey(
  script: string,
  isTrusted: boolean,
  cache?: Cache,
): ReturnType<typeof surveyHost> {
  const key = sha256(script + Deno.env.get("PATH")?.split(":").map(stampOf));
  const kept = isTrusted ? cache?.get<{ sandboxProblem?: string }>(key) : undefined;
  if (kept) return { code: 0, stdout: kept.bytes, stderr: "", ...kept.notes };
  const result = await surveyHost(script);
  const { stdout: bytes, sandboxProblem } = result;
  cache?.set(key, { bytes, digest: sha256(bytes), notes: { sandboxProblem } });
  return result;
}
