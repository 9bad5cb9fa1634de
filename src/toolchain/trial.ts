// Picks the first compiler that really builds our kernel, or says why source is refused.
import { LabError } from "../errors.ts";
import type { FunctionRecipe } from "../judge/mod.ts";
import { compile, solutionOf } from "./compile.ts";
import { type Compiler, findCompilers } from "./compilers.ts";
import type { Diagnostic } from "./diagnostics.ts";
import { COMPILERS } from "./flags.ts";
import { DEFAULT_RECIPE } from "./kernel_files.ts";
import { NO_BUBBLEWRAP } from "./sandbox.ts";

/** Why the exercise's own solution does not build, if it does not. */
export async function trialProblem(
  recipe: FunctionRecipe,
  compiler: Compiler,
): Promise<string | undefined> {
  const build = await compile(await solutionOf(recipe), recipe, compiler);
  return build.ok ? undefined : firstError(build.diagnostics);
}

export function firstError(diagnostics: Diagnostic[]): string {
  const { file, line, message } = diagnostics.find(({ severity }) => severity === "error")!;
  return line ? `${file}:${line}: ${message}` : message;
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
  const cannot = "C source cannot be compiled, because";
  return failure
    ? refusal("compiler_failed", `${cannot} ${failure}. Repair the compiler`)
    : refusal(
      "no_compiler",
      `${cannot} ${COMPILERS[0]} is not installed. Install it with \`deno task setup\``,
    );
}

function noSandbox(problem: string): LabError {
  const remedy = problem === NO_BUBBLEWRAP
    ? "Install bubblewrap with `deno task setup`"
    : "Let bubblewrap create user namespaces on this host";
  const cause = `the compiler has no sandbox (${problem})`;
  return refusal("no_sandbox", `C source is refused, because ${cause}. ${remedy}`);
}

function refusal(code: string, reason: string): LabError {
  return new LabError("unavailable", code, `${reason}, or hand in a built kernel.`);
}
