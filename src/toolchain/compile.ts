// Builds a kernel from functions that are added to lab 2, as the exercise's recipe says.
import type { FunctionRecipe } from "../judge/mod.ts";
import type { Compiler } from "./compilers.ts";
import { type Diagnostic, readDiagnostics } from "./diagnostics.ts";
import { COMPILE_FLAGS } from "./flags.ts";
import { givenPath, recipeFile, requiredNames, supportFiles } from "./kernel_files.ts";
import { quote, runBuild } from "./run_build.ts";
import type { SourceSubmission } from "./submission.ts";

export type Build =
  | { ok: true; elf: Uint8Array; diagnostics: Diagnostic[] }
  | { ok: false; diagnostics: Diagnostic[] };

const MAX_NAME_LENGTH = 60;
const PRELUDE = "../kernel/exam/prelude.h";
const WALK_HEADER = "../kernel/exam/pgdir_walk.h";
const DECLARES_WALK = /\b(?:int|void)\s+pgdir_walk\s*\(|\*\s*pgdir_walk\s*\(/;
/** Our pmap.c. A checkout may have another struct Page, so it must bring its own. */
const PROVIDED = "../kernel/prebuilt/provided.a";

export async function compile(
  submission: SourceSubmission,
  recipe: FunctionRecipe,
  compiler: Compiler,
): Promise<Build> {
  const main = safePath(submission);
  const theirs = Object.entries({ ...submission.headers, [main]: submission.text });
  const { rejected, stdout, stderr } = await runBuild(compiler, {
    files: [
      ...await supportFiles(recipe),
      ...theirs.map(([path, text]): [string, string] => [`src/${path}`, text]),
    ],
    script: buildScript(submission, main, recipe),
  });
  const diagnostics = readDiagnostics(stderr, submission, main, rejected, recipe.defines);
  return rejected ? { ok: false, diagnostics } : { ok: true, elf: stdout, diagnostics };
}

/** The exercise's own solution, as if it were handed in. */
export async function solutionOf(recipe: FunctionRecipe): Promise<SourceSubmission> {
  const text = new TextDecoder().decode(await recipeFile(recipe, recipe.solution));
  const path = recipe.solution.split("/").at(-1)!;
  return { kind: "source", name: path, form: "file", path, text, headers: {} };
}

/** The submission lies in src/, and our files in kernel/ beside it. */
function buildScript(
  { form, text }: SourceSubmission,
  main: string,
  recipe: FunctionRecipe,
): string {
  const { headers = [], optimisation = "0" } = recipe;
  const included = form === "file" ? [PRELUDE, ...headers.map(given)] : [];
  // Functions that were written inside pmap.c may call its static pgdir_walk.
  if (form === "file" && !DECLARES_WALK.test(text)) included.push(WALK_HEADER);
  const options = [quote(`-O${optimisation}`), ...included.map((path) => `-include ${path}`)];
  return `
    cd src || exit
    build() {
      compile ${COMPILE_FLAGS.join(" ")} -Iinclude -I../kernel/exercise -I../kernel/include \\
        -ffile-prefix-map=../kernel=kernel "$@"
    }
    build ${options.join(" ")} ${quote(main)} -o ../submission.o
    ${linkSteps(form, recipe)}
    exec cat ../mos.elf
  `;
}

function linkSteps(form: SourceSubmission["form"], recipe: FunctionRecipe): string {
  const { sources = [], fallbacks = [], prebuilt } = recipe;
  if (form === "file" && prebuilt) {
    return linkCommand(recipe, sources.filter(isObject), [given(prebuilt), PROVIDED]);
  }
  const libraries = form === "file" ? [PROVIDED] : [];
  const link = linkCommand(recipe, sources, libraries);
  if (fallbacks.length === 0) return `${compileGiven(sources)}\n${link}`;
  // A whole pmap.c seldom lacks anything, so the fallbacks are compiled only when a link fails.
  return `
    ${compileGiven(sources)}
    (${link}) 2> ../first_link || {
      ${compileGiven(fallbacks)}
      archive ../fallbacks.a ${fallbacks.map(objectOf).join(" ")}
      ${linkCommand(recipe, sources, ["../fallbacks.a", ...libraries])}
    }
  `;
}

function linkCommand(recipe: FunctionRecipe, sources: string[], libraries: string[]): string {
  return `link -T ../kernel/kernel.lds -o ../mos.elf ${
    requiredNames(recipe).map(quote).join(" ")
  } \\
    ../kernel/prebuilt/core.o ../submission.o ${sources.map(objectOf).join(" ")} \\
    --start-group ${libraries.join(" ")} --end-group`;
}

const given = (path: string): string => quote(`../${givenPath(path)}`);
const isObject = (path: string): boolean => path.endsWith(".o");
const objectOf = (path: string): string => given(isObject(path) ? path : `${path}.o`);

function compileGiven(paths: string[]): string {
  return paths.filter((path) => !isObject(path))
    .map((path) => `build -w ${given(path)} -o ${objectOf(path)}`).join("\n");
}

/** A name that no tool takes for an option, and that cannot be mistaken in their messages. */
function safePath({ form, path }: SourceSubmission): string {
  if (form === "checkout") return path;
  const stem = path.replace(/\.c$/i, "").replace(/[^\p{L}\p{N}_.-]|^[.-]/gu, "_");
  return `${[...stem].slice(0, MAX_NAME_LENGTH).join("")}.c`;
}
