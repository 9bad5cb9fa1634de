// An exercise's own solution, as source and as a committed kernel.
import { basename } from "node:path/posix";
import { DEFAULT_EXERCISE } from "../exercises/mod.ts";
import { type AnyRecipe, asRecipe, type FunctionRecipe, type Recipe } from "../judge/recipe.ts";
import { badRecipe, recipeFile, treeFiles } from "./recipe_files.ts";
import { sourcesOf, type SourceSubmission } from "./submission.ts";
import { ownTree, treeOf } from "./tree/own_tree.ts";
import { laidOver } from "./tree/patches.ts";

export const DEFAULT_RECIPE = DEFAULT_EXERCISE.build as Recipe & FunctionRecipe;

/** The committed kernel with an exercise's own solution. */
export function builtinKernel(recipe: AnyRecipe = DEFAULT_RECIPE): Promise<Uint8Array> {
  const { image } = asRecipe(recipe);
  if (image) return recipeFile(recipe, image);
  return Promise.reject(badRecipe({ en: "it has no built image", zh: "它没有预先构建的内核" }));
}

/** The exercise's own solution, as if it were handed in: for a tree, ours with its files laid over. */
export async function solutionOf(recipe: Recipe): Promise<SourceSubmission> {
  const { starter, solution, loneFile } = recipe;
  if (!loneFile) return await ownTreeWith(recipe, [starter, solution]);
  if (!solution) throw badRecipe({ en: "it has no solution", zh: "它没有参考解答" });
  const text = new TextDecoder().decode(await recipeFile(recipe, solution));
  const path = solution.split("/").at(-1)!;
  return { kind: "source", name: path, form: "file", path, text, headers: {} };
}

/** Our tree, with the exercise's folders or patches laid over it one after the other. */
export async function ownTreeWith(
  recipe: Recipe,
  layers: (string | undefined)[],
): Promise<SourceSubmission> {
  let files = sourcesOf(await ownTree());
  const data: Record<string, Uint8Array> = {};
  for (const layer of layers.filter((it) => it !== undefined)) {
    const texts: Record<string, string> = {};
    const place = layer.endsWith(".patch") ? basename(layer) : "";
    for (const [path, content] of await treeFiles(recipe, layer, place)) {
      if (typeof content === "string") texts[path] = content;
      else data[path] = content;
    }
    try {
      files = laidOver(files, texts);
    } catch (error) {
      throw badRecipe((error as Error).message.replace(/\.$/, ""));
    }
  }
  return { ...treeOf(files), data };
}
