// Our tree with mistakes planted in it, and kernels built from it.
import assert from "node:assert/strict";
import type { Recipe } from "../../src/judge/mod.ts";
import { ownTree, sourcesOf, Toolchain } from "../../src/toolchain/mod.ts";

export const toolchain = await Toolchain.detect();
const own = await ownTree();

/** [file, old text, new text]; [file, text] for a whole file; or [file] to delete it. */
export type Edit = readonly (string | RegExp)[];

export function treeWith(...edits: Edit[]) {
  const files = sourcesOf(own);
  for (const [file, old, text] of edits as string[][]) {
    if (old === undefined) delete files[file];
    else if (text === undefined) files[file] = old;
    else {
      const edited = files[file].replace(old, () => text);
      assert.notEqual(edited, files[file], `${file} has no ${old}`);
      files[file] = edited;
    }
  }
  const { [own.path]: text, ...headers } = files;
  return { ...own, text, headers };
}

/** The kernel of `treeWith(...edits)` for a `TreeRecipe`. */
export async function kernelWith(recipe: Recipe, ...edits: Edit[]) {
  const build = await toolchain.build(treeWith(...edits), recipe);
  assert.ok(build.ok, JSON.stringify(build.diagnostics));
  return build.elf;
}
