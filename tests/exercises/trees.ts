// Our tree with mistakes planted in it, and kernels built from it.
import assert from "node:assert/strict";
import type { Recipe } from "../../src/judge/recipe.ts";
import {
  ownTree,
  solutionOf,
  sourcesOf,
  type SourceSubmission,
  Toolchain,
} from "../../src/toolchain/mod.ts";
import { laidOver } from "../../src/toolchain/tree/patches.ts";

export const toolchain = await Toolchain.detect();
const own = await ownTree();

/** [file, old text, new text]; [file, text] for a whole file or a .patch; or [file] to delete it. */
export type Edit = readonly (string | RegExp)[];

export const treeWith = (...edits: Edit[]) => edited(own, edits);

export function edited(tree: SourceSubmission, edits: Edit[]) {
  let files = sourcesOf(tree);
  for (const [file, old, text] of edits as string[][]) {
    if (old === undefined) delete files[file];
    else if (text === undefined) files = laidOver(files, { [file]: old });
    else {
      const edited = files[file].replace(old, () => text);
      assert.notEqual(edited, files[file], `${file} has no ${old}`);
      files[file] = edited;
    }
  }
  const { [tree.path]: text, ...headers } = files;
  return { ...tree, text, headers };
}

/** The kernel of our tree, with the recipe's starter and solution, and then `edits`. */
export async function kernelWith(recipe: Recipe, ...edits: Edit[]) {
  const build = await toolchain.build(edited(await solutionOf(recipe), edits), recipe);
  assert.ok(build.ok, JSON.stringify(build.diagnostics));
  return build.elf;
}
