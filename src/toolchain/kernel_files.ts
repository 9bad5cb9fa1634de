// Reads what a build takes from our kernel and from an exercise's folder.
import { basename } from "node:path/posix";
import { LabError } from "../errors.ts";
import { DEFAULT_EXERCISE } from "../exercises/mod.ts";
import type { AnyRecipe, FunctionRecipe } from "../judge/mod.ts";

export const DEFAULT_RECIPE = DEFAULT_EXERCISE.build as unknown as FunctionRecipe;

const KERNEL = new URL("../../kernel/", import.meta.url);

/** The committed kernel with an exercise's own solution. */
export function builtinKernel(recipe: AnyRecipe = DEFAULT_RECIPE): Promise<Uint8Array> {
  if (!("image" in recipe) || !recipe.image) {
    return Promise.reject(badRecipe("it has no built image"));
  }
  return recipeFile(recipe, recipe.image);
}

export function badRecipe(cause: string): LabError {
  return new LabError("unavailable", "bad_recipe", `The exercise cannot be built: ${cause}.`);
}

export async function recipeFile({ base }: AnyRecipe, path: string): Promise<Uint8Array> {
  try {
    return await Deno.readFile(new URL(path, base));
  } catch (error) {
    const missing = error instanceof Deno.errors.NotFound;
    throw badRecipe(`its file ${path} ${missing ? "does not exist" : "cannot be read"}`);
  }
}

/** Where a file of the recipe lies in the build folder. */
export function givenPath(path: string): string {
  return `kernel/exercise/${basename(path)}`;
}

/** What a submission is built with, by its path in the build folder. No solution is among it. */
export async function supportFiles(
  recipe: FunctionRecipe,
): Promise<[string, Uint8Array | string][]> {
  const { headers = [], sources = [], fallbacks = [], prebuilt = [] } = recipe;
  const given = [headers, sources, fallbacks, prebuilt].flat();
  if (new Set(given.map(givenPath)).size < given.length) {
    throw badRecipe("two of its files have the same name");
  }
  const ours = ["prebuilt/core.o", "prebuilt/provided.a", "exam/prelude.h", "exam/pgdir_walk.h"];
  for await (const { name, isFile } of Deno.readDir(new URL("include/", KERNEL))) {
    if (isFile) ours.push(`include/${name}`);
  }
  const reads: [string, Promise<Uint8Array | string>][] = [[
    "kernel/kernel.lds",
    linkerScript(recipe),
  ]];
  for (const path of ours) reads.push([`kernel/${path}`, Deno.readFile(new URL(path, KERNEL))]);
  for (const path of given) reads.push([givenPath(path), recipeFile(recipe, path)]);
  return await Promise.all(reads.map(async ([path, content]) => [path, await content]));
}

export function bootCalls({ init = [], main }: FunctionRecipe): string[] {
  return main ? [...init, main] : init;
}

export async function linkerScript(recipe: FunctionRecipe): Promise<string> {
  const calls = bootCalls(recipe).map((name) => `LONG(${name})`);
  const symbols = Object.entries(recipe.symbols ?? {}).map(([name, value]) =>
    `${name} = ${value};`
  );
  return (await Deno.readTextFile(new URL("exam/kernel.lds", KERNEL)))
    .replace("/* RECIPE CALLS */", () => calls.join(" "))
    .replace("/* RECIPE SYMBOLS */", () => symbols.join(" "));
}

/** Nothing in the kernel may call what the hand-in defines, so the linker is told to ask for it. */
export function requiredNames(recipe: FunctionRecipe): string[] {
  return [...recipe.defines, ...bootCalls(recipe)].map((name) => `--require-defined=${name}`);
}
