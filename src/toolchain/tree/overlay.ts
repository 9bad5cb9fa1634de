// A hand-in with the exercise's files laid over it.
import { posix } from "node:path";
import type { Recipe } from "../../judge/recipe.ts";
import type { Files } from "../jobs.ts";
import { filesOf, recipeFile, treeFiles } from "../recipe_files.ts";
import type { SourceSubmission } from "../submission.ts";
import { decodeSource } from "../text.ts";
import { OUR_FOLDER } from "./layout.ts";
import { testFolderOf } from "./test_folders.ts";

export interface OverlaidTree {
  /** What any source can read. */
  open: Files;
  /** The exercise's tests that are being built. Only they can read these. */
  tests: Files;
  /** Whether a file, or the place of a missing one, belongs to the exercise. */
  isOverlaid(path: string): boolean;
  /** Where a file of `sources`, `programs` or `tools` lies. */
  placeOf(path: string): string;
}

/** What the judge holds a test to. No build may see it. */
const ANSWERS = /^tests\/[^/]+\/(expected|input)$/;
const LOCAL_HEADER = /^[ \t]*#[ \t]*include[ \t]*"([\w.-]+\.h)"/gm;

export async function overlaidTree(
  submission: SourceSubmission,
  recipe: Recipe,
): Promise<OverlaidTree> {
  const places = Object.entries(recipe.overlay ?? {});
  const layers = await Promise.all(places.map(([place, path]) => treeFiles(recipe, path, place)));
  const laid: Files = new Map(layers.flatMap((files) => [...files]));
  const folders = new Set(
    [...laid.keys()].filter((path) => /\/(kernel\.mk|Makefile)$/.test(path))
      .flatMap((path) => testFolderOf(path) ?? []),
  );
  const replaced = [...places.map(([place]) => place.replace(/\/$/, "")), ...folders];
  const isOverlaid = (path: string): boolean =>
    laid.has(path) || replaced.some((place) => path === place || path.startsWith(`${place}/`));

  // A file cannot stand where the exercise has a folder. A line break would split a list of files.
  const parents = new Set(
    [...laid.keys()].flatMap((path) =>
      [...path.matchAll(/\//g)].map(({ index }) => path.slice(0, index))
    ),
  );
  const isKept = (path: string): boolean =>
    !isOverlaid(path) && !parents.has(path) && !/[\n\t\v\f\r]/.test(path) &&
    !path.startsWith(OUR_FOLDER);
  const open: Files = new Map([...filesOf(submission)].filter(([path]) => isKept(path)));
  const tests: Files = new Map();
  for (const [path, content] of laid) {
    const folder = testFolderOf(path) ?? "";
    if (!folders.has(folder)) open.set(path, content);
    else if (!ANSWERS.test(path) && [recipe.test, ...recipe.tests ?? []].includes(folder)) {
      tests.set(path, content);
    }
  }
  return { open, tests, isOverlaid, placeOf: await addOwnSources(recipe, open) };
}

/** They come with the headers beside them that they include. */
async function addOwnSources(recipe: Recipe, files: Files): Promise<(path: string) => string> {
  const { sources = [], programs = [], tools = {} } = recipe;
  const named = [
    ...sources,
    ...programs.flatMap(({ source, script }) => [source ?? [], script ?? []].flat()),
    ...Object.values(tools).map(({ source }) => source),
  ];
  const hrefOf = (path: string): string => new URL(path, recipe.base).href;
  const folders = [...new Set(named.map((path) => posix.dirname(hrefOf(path))))];
  const placeOf = (path: string): string => {
    const index = folders.indexOf(posix.dirname(hrefOf(path)));
    return posix.join(OUR_FOLDER, index > 0 ? `${index}` : "", posix.basename(path));
  };
  const add = async (path: string): Promise<void> => {
    if (files.has(placeOf(path))) return;
    const bytes = await recipeFile(recipe, path);
    const text = decodeSource(bytes);
    files.set(placeOf(path), text ?? bytes);
    for (const [, name] of text?.matchAll(LOCAL_HEADER) ?? []) {
      // One that is not there is the tree's.
      await add(path.replace(/[^/]*$/, name)).catch(() => {});
    }
  };
  for (const path of named) await add(path);
  return placeOf;
}
