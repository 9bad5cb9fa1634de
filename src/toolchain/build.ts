// Builds a hand-in as its recipe says.
import type { Recipe } from "../judge/recipe.ts";
import { Builder } from "./builder.ts";
import type { Cache } from "./cache.ts";
import type { Compiler } from "./compilers.ts";
import { together } from "./diagnostics.ts";
import { type Build, Rejection } from "./jobs.ts";
import { buildLoneFile } from "./lone_file.ts";
import type { SourceSubmission } from "./submission.ts";
import { Tools } from "./tools.ts";
import { overlaidTree } from "./tree/overlay.ts";
import { TreeBuild } from "./tree/tree_build.ts";

export async function build(
  submission: SourceSubmission,
  recipe: Recipe,
  compiler: Compiler,
  cache?: Cache,
): Promise<Build> {
  const tools = new Tools(compiler, cache);
  const attempt = async (make: (builder: Builder) => Promise<Uint8Array>): Promise<Build> => {
    const builder = new Builder(tools);
    tools.resume();
    try {
      return { ok: true, elf: await make(builder), diagnostics: builder.warnings };
    } catch (error) {
      if (!(error instanceof Rejection)) throw error;
      // After an error of the compiler, it is chance which other units were compiled.
      const warnings = error.stage === "link" ? builder.warnings : [];
      return { ok: false, diagnostics: together([warnings, error.diagnostics]) };
    }
  };
  if (recipe.loneFile) {
    return await attempt((builder) => buildLoneFile(submission, recipe, builder));
  }

  const tree = await overlaidTree(submission, recipe);
  const first = await attempt((builder) => new TreeBuild(tree, recipe, builder, "both").image());
  if (first.ok || recipe.test || recipe.tests || !recipe.sources) return first;
  // Homework that is whole without them is graded, whatever its Makefiles say.
  const second = await attempt((builder) => new TreeBuild(tree, recipe, builder, "ours").image());
  return second.ok ? second : first;
}
