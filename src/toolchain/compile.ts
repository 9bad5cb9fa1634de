// Builds a kernel from functions that are added to lab 2, as the exercise's recipe says.
import type { FunctionRecipe } from "../judge/recipe.ts";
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
    script: buildScript(submission.form, main, recipe),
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
function buildScript(form: SourceSubmission["form"], main: string, recipe: FunctionRecipe): string {
  const { headers = [], sources = [], fallbacks = [], prebuilt, optimisation = "0" } = recipe;
  const given = (path: string): string => quote(`../${givenPath(path)}`);
  const objectOf = (path: string): string => given(path.replace(/(\.o)?$/, ".o"));
  const isObject = (path: string): boolean => path.endsWith(".o");
  const compileGiven = (paths: string[]): string =>
    paths.map((path) => `build -w ${given(path)} -o ${objectOf(path)}`).join("\n");

  const alone = form === "file";
  const includes = alone ? ["../kernel/include/prelude.h", ...headers.map(given)] : [];
  const shortCut = alone && prebuilt !== undefined;
  const linked = shortCut ? sources.filter(isObject) : sources;
  const libraries = [...shortCut ? [given(prebuilt)] : [], ...alone ? [PROVIDED] : []];
  const link = (...more: string[]): string =>
    `link -T ../kernel/kernel.lds -o ../mos.elf ${requiredNames(recipe).map(quote).join(" ")} \\
      ../kernel/prebuilt/core.o ../submission.o ${linked.map(objectOf).join(" ")} \\
      --start-group ${[...more, ...libraries].join(" ")} --end-group`;
  // A whole pmap.c seldom lacks anything, so the fallbacks are compiled only when a link fails.
  const linkWithFallbacks = `(${link()}) 2> ../first_link || {
    ${compileGiven(fallbacks)}
    archive ../fallbacks.a ${fallbacks.map(objectOf).join(" ")}
    ${link("../fallbacks.a")}
  }`;
  return `
    cd src || exit
    build() {
      compile ${COMPILE_FLAGS.join(" ")} -Iinclude -I../kernel/exercise -I../kernel/include \\
        -ffile-prefix-map=../kernel=kernel "$@"
    }
    build ${quote(`-O${optimisation}`)} ${includes.map((path) => `-include ${path}`).join(" ")} \\
      ${quote(main)} -o ../submission.o
    ${compileGiven(linked.filter((path) => !isObject(path)))}
    ${shortCut || fallbacks.length === 0 ? link() : linkWithFallbacks}
    exec cat ../mos.elf
  `;
}

/** A name that no tool takes for an option, and that cannot be mistaken in their messages. */
function safePath({ form, path }: SourceSubmission): string {
  if (form === "checkout") return path;
  const stem = path.replace(/\.c$/i, "").replace(/[^\p{L}\p{N}_.-]|^[.-]/gu, "_");
  return `${[...stem].slice(0, MAX_NAME_LENGTH).join("")}.c`;
}
