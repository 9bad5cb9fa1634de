// Reads an exercise's own files, and lays them over a tree.
import { fileURLToPath } from "node:url";
import type { Text } from "../api/mod.ts";
import { LabError } from "../errors.ts";
import type { Files } from "./jobs.ts";
import type { SourceSubmission } from "./submission.ts";
import { decodeExtra } from "./tree/extras.ts";

export function badRecipe(cause: Text | string): LabError {
  const { en, zh } = typeof cause === "string" ? { en: cause, zh: cause } : cause;
  return new LabError("unavailable", "bad_recipe", {
    en: `The exercise cannot be built: ${en}.`,
    zh: `这道题本身无法构建：${zh}。这不是所提交代码的问题，请告知助教。`,
  }, { cause: en });
}

function unreadable(path: string): (error: unknown) => never {
  return (error) => {
    throw badRecipe(
      error instanceof Deno.errors.NotFound
        ? { en: `its file ${path} does not exist`, zh: `它的文件 ${path} 不存在` }
        : { en: `its file ${path} cannot be read`, zh: `它的文件 ${path} 无法读取` },
    );
  };
}

export function recipeFile({ base }: { base: string }, path: string): Promise<Uint8Array> {
  return Deno.readFile(new URL(path, base)).catch(unreadable(path));
}

/** A file, or all that a folder holds but hidden files, by the paths that they get at `place`. */
export async function recipeFiles(
  { base }: { base: string },
  path: string,
  place: string,
): Promise<Map<string, Uint8Array>> {
  const files = new Map<string, Uint8Array>();
  const visit = async (file: string, at: string): Promise<void> => {
    if (!(await Deno.stat(file)).isDirectory) return void files.set(at, await Deno.readFile(file));
    for (const { name } of await Array.fromAsync(Deno.readDir(file))) {
      if (!name.startsWith(".")) await visit(`${file}/${name}`, at ? `${at}/${name}` : name);
    }
  };
  await visit(fileURLToPath(new URL(path, base)), place.replace(/^\/+|\/+$/g, ""))
    .catch(unreadable(path));
  return new Map([...files].sort(([a], [b]) => a < b ? -1 : 1));
}

/** The same as files of a tree. */
export async function treeFiles(
  recipe: { base: string },
  path: string,
  place = "",
): Promise<Files> {
  const files = [...await recipeFiles(recipe, path, place)];
  return new Map(files.map(([path, bytes]) => [path, decodeExtra(path, bytes)]));
}

export function filesOf({ path, text, headers, data }: SourceSubmission): Files {
  return new Map([[path, text], ...Object.entries({ ...data, ...headers })]);
}
