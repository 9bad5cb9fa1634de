// What the build of a lone file takes from our kernel and from the exercise's folder.
import { basename } from "node:path/posix";
import { type AnyRecipe, asRecipe } from "../judge/recipe.ts";
import { badRecipe, recipeFile } from "./recipe_files.ts";

const KERNEL = new URL("../../kernel/", import.meta.url);

const BLANK = /\/\* Exercise [\d.]+: (\w+) \*\/[^]*?\/\* End of exercise\. \*\//g;
/** A build can quote any header, so the homework in one becomes a call of compiled code. */
const STAND_INS: Record<string, string> = {
  LIST_INSERT_AFTER: "do { extern void mos_list_insert_after(void *, void *, size_t); " +
    "__typeof__(LIST_NEXT(anchor, link)) mos_node_ = (node); mos_list_insert_after(" +
    "&(anchor)->link, mos_node_, __builtin_offsetof(__typeof__(*mos_node_), link)); } while (0)",
};

export function kernelFile(path: string): Promise<Uint8Array> {
  return Deno.readFile(new URL(path, KERNEL));
}

/** Where a file of the recipe lies in the build folder. */
export function givenPath(path: string): string {
  return `kernel/exercise/${basename(path)}`;
}

/** What the compiler can read, by its path in the build folder. No solution is among it. */
export async function supportFiles(recipe: AnyRecipe): Promise<[string, string][]> {
  const { sources = [], loneFile: { headers = [], fallbacks = [] } = {} } = asRecipe(recipe);
  const given = [headers, sources, fallbacks].flat();
  if (new Set(given.map(givenPath)).size < given.length) {
    throw badRecipe({ en: "two of its files have the same name", zh: "它有两个同名的文件" });
  }
  const ours = ["exam/prelude.h", "exam/pgdir_walk.h"];
  for await (const { name, isFile } of Deno.readDir(new URL("include/", KERNEL))) {
    if (isFile) ours.push(`include/${name}`);
  }
  const decode = (bytes: Uint8Array): string => new TextDecoder().decode(bytes);
  return await Promise.all([
    ...ours.sort().map(async (path): Promise<[string, string]> => [
      `kernel/${path}`,
      decode(await kernelFile(path))
        .replace(BLANK, (code, name) => STAND_INS[name] ?? code.replace(/.+/g, "")),
    ]),
    ...given.filter((path) => !path.endsWith(".o")).map(async (path): Promise<[string, string]> => [
      givenPath(path),
      decode(await recipeFile(recipe, path)),
    ]),
  ]);
}

function bootCalls(recipe: AnyRecipe): string[] {
  const { init = [], main } = asRecipe(recipe).loneFile!;
  return main ? [...init, main] : init;
}

export async function linkerScript(recipe: AnyRecipe): Promise<string> {
  const calls = bootCalls(recipe).map((name) => `LONG(${name})`);
  const symbols = Object.entries(asRecipe(recipe).symbols ?? {})
    .map(([name, value]) => `${name} = ${value};`);
  return (await Deno.readTextFile(new URL("exam/kernel.lds", KERNEL)))
    .replace("/* RECIPE CALLS */", () => calls.join(" "))
    .replace("/* RECIPE SYMBOLS */", () => symbols.join(" "));
}

/** Nothing in the kernel may call what the hand-in defines, so the linker is told to ask for it. */
export function requiredNames(recipe: AnyRecipe): string[] {
  const { defines } = asRecipe(recipe).loneFile!;
  return [...defines, ...bootCalls(recipe)].map((name) => `--require-defined=${name}`);
}
