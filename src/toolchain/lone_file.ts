// The fast path: one file of functions is compiled, and linked with our prebuilt lab 2 kernel.
import type { Recipe } from "../judge/recipe.ts";
import type { Builder, Scope } from "./builder.ts";
import { inOrder, type Product, Rejection, type Unit } from "./jobs.ts";
import {
  givenPath,
  kernelFile,
  linkerScript,
  requiredNames,
  supportFiles,
} from "./kernel_files.ts";
import { recipeFile } from "./recipe_files.ts";
import { Sources } from "./sources.ts";
import type { SourceSubmission } from "./submission.ts";
import { productOf } from "./tools.ts";

const MAX_NAME_LENGTH = 60;
const SCRIPT = "kernel.lds";
const DECLARES_WALK = /\b(?:int|void)\s+pgdir_walk\s*\(|\*\s*pgdir_walk\s*\(/;
/** The hand-in lies in one folder, and our files in kernel/ beside it. */
const FLAGS = [
  ...["include", "../kernel/exercise", "../kernel/include"].map((folder) => `-I${folder}`),
  "-ffile-prefix-map=../kernel=kernel",
];

type Input = [name: string, product: Product];

export async function buildLoneFile(
  submission: SourceSubmission,
  recipe: Recipe,
  builder: Builder,
): Promise<Uint8Array> {
  const { sources = [], optimisation = "0" } = recipe;
  const { defines, headers = [], fallbacks = [], prebuilt } = recipe.loneFile!;
  const { form, path, text } = submission;
  const [main, isLoneFile] = [safePath(submission), form === "file"];
  const ours = (await supportFiles(recipe)).map(([path, text]) => [`../${path}`, text] as const);
  const theirs = new Map(Object.entries({ ...submission.headers, [main]: text }));
  const scope: Scope = {
    sources: new Sources(new Map([...ours, ...theirs])),
    defines: [],
    flags: [...FLAGS, "-DLAB=2"],
    subject: { main, shownAs: path, isLoneFile, required: defines, text: (it) => theirs.get(it) },
  };

  const included = isLoneFile ? ["kernel/exam/prelude.h", ...headers.map(givenPath)] : [];
  // Functions that were written inside pmap.c may call its static pgdir_walk.
  if (isLoneFile && !DECLARES_WALK.test(text)) included.push("kernel/exam/pgdir_walk.h");
  const flags = [`-O${optimisation}`, ...included.map((path) => `-include../${path}`)];

  const fromKernel = async (
    path: string,
  ): Promise<Input> => [path, await productOf(await kernelFile(path))];
  const fromRecipe = async (path: string): Promise<Input> => {
    const given = givenPath(path);
    if (/\.[oa]$/.test(path)) return [given, await productOf(await recipeFile(recipe, path))];
    const unit: Unit = { source: `../${given}`, flags: ["-w"], object: `${given}.o` };
    return [unit.object, await builder.compile(unit, scope)];
  };
  const isPrebuilt = isLoneFile && prebuilt !== undefined;
  const added = isPrebuilt ? [...sources.filter((it) => it.endsWith(".o")), prebuilt] : sources;
  const mine: Unit = { source: main, flags, object: "submission.o" };
  const [, script, core, ...others] = await inOrder([
    builder.compile(mine, scope),
    linkerScript(recipe),
    fromKernel("prebuilt/core.o"),
    ...added.map(fromRecipe),
    // Our pmap.c. A checkout may have another struct Page, so it must bring its own.
    ...isLoneFile ? [fromKernel("prebuilt/provided.a")] : [],
  ]);
  const link = async (...first: Input[]): Promise<Uint8Array> => {
    const kernel = { script: SCRIPT, inputs: [mine], flags: ["-N", ...requiredNames(recipe)] };
    const { bytes } = await builder.link(kernel, scope, (job) => ({
      ...job,
      isKernel: true,
      files: new Map([[SCRIPT, script]]),
      inputs: [core, ...job.inputs, ...first, ...others],
    }));
    return bytes;
  };

  // A whole pmap.c seldom lacks anything, so the fallbacks are compiled only when a link fails.
  return await link().catch(async (error) => {
    if (!(error instanceof Rejection) || isPrebuilt || fallbacks.length === 0) throw error;
    const archive = await builder.tools.archive(await inOrder(fallbacks.map(fromRecipe)));
    if ("said" in archive) throw error;
    return await link(["fallbacks.a", archive]);
  });
}

/** A name that no tool takes for an option, and that cannot be mistaken in their messages. */
function safePath({ form, path }: SourceSubmission): string {
  if (form === "checkout" && !/^[-@]/.test(path)) return path;
  const stem = path.replace(/\.c$/i, "").replace(/[^\p{L}\p{N}_.-]|^[.-]/gu, "_");
  return `${[...stem].slice(0, MAX_NAME_LENGTH).join("")}.c`;
}
