// Picks the first compiler that really builds our kernel, or says why source is refused.
import type { LabError } from "../errors.ts";
import type { Recipe } from "../judge/recipe.ts";
import { attachmentsOf } from "../mos/mod.ts";
import { build } from "./build.ts";
import type { Cache } from "./cache.ts";
import { type Compiler, findCompilers, noCompiler, refusal } from "./compilers.ts";
import { firstError } from "./diagnostics.ts";
import { NO_BUBBLEWRAP, OLD_BUBBLEWRAP } from "./sandbox.ts";
import { DEFAULT_RECIPE, solutionOf } from "./solutions.ts";

/**
 * Why the exercise's own solution does not build, if it does not. An exercise with tests or files
 * of its own and no solution asks for what our tree lacks, so only its lab is tried.
 */
export async function trialProblem(
  recipe: Recipe,
  compiler: Compiler,
  cache?: Cache,
): Promise<string | undefined> {
  const { lab, base, solution, overlay, starter, test, tests } = recipe;
  const tried = solution || !(overlay || starter || test || tests) ? recipe : { lab, base };
  const result = await build(await solutionOf(tried), tried, compiler, cache);
  const [failure] = result.ok
    ? Object.values(attachmentsOf(result.elf).unbuilt)
    : [result.diagnostics];
  return failure && firstError(failure);
}

/** The error is the answer to whoever hands in source. */
export async function chooseCompiler(requireSandbox = false): Promise<Compiler | LabError> {
  let failure: string | undefined;
  for await (const compiler of findCompilers()) {
    if (requireSandbox && compiler.sandboxProblem) return noSandbox(compiler.sandboxProblem);
    const problem = await trialProblem(DEFAULT_RECIPE, compiler)
      .catch((error) => `it ${error.details?.cause ?? `failed (${error.message})`}`);
    if (problem === undefined) return compiler;
    failure ??= `the trial build with ${compiler.gcc} did not succeed: ${problem}`;
  }
  if (failure) {
    return refusal("compiler_failed", {
      en: `C source cannot be compiled, because ${failure}. Repair the compiler`,
      zh: `这台服务器的编译器不能正常工作（${failure}）`,
    });
  }
  return noCompiler();
}

function noSandbox(problem: string): LabError {
  const remedy = [NO_BUBBLEWRAP, OLD_BUBBLEWRAP].includes(problem)
    ? "Install bubblewrap 0.5 or later with `deno task setup`"
    : "Let bubblewrap create user namespaces on this host";
  return refusal("no_sandbox", {
    en: `C source is refused, because the compiler has no sandbox (${problem}). ${remedy}`,
    zh: "这台服务器没有编译沙箱，不接受源代码",
  });
}
