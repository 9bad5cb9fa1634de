// Finds the tests that `moslab test` is asked for in a tree.
import type { Lab, Recipe } from "../judge/mod.ts";
import {
  labOfTree,
  readSubmissionPath,
  type SourceSubmission,
  type TestFolder,
  testsOf,
} from "../toolchain/mod.ts";
import { usageError } from "./usage.ts";

export function treeRecipe(lab: Lab, tests: string[] = []): Recipe {
  return { lab, base: import.meta.url, tests };
}

export async function readTree(path: string): Promise<SourceSubmission> {
  const tree = await readSubmissionPath(path, treeRecipe(1));
  if (tree.kind === "source") return tree;
  throw usageError(`${path} holds a built kernel and no MOS tree. "moslab run" runs that.`);
}

/** With no names, those of the tree's lab. `4_4` and `tests/lab4_4/` both name lab4_4. */
export function chooseTests(tree: SourceSubmission, names: string[]): TestFolder[] {
  const all = testsOf(tree);
  const offered = all.length > 0 ? `Its tests are: ${all.map(({ name }) => name).join(", ")}.` : "";
  if (names.length === 0) {
    const lab = labOfTree(tree);
    const ofLab = all.filter((test) => test.lab === lab);
    if (ofLab.length > 0) return ofLab;
    throw usageError(`The tree has no test for its lab, ${lab}. ${offered}`.trim());
  }
  return [...new Set(names)].map((given) => {
    const name = given.replace(/\/+$/, "").split("/").at(-1);
    const test = all.find((it) => it.name === name) ?? all.find((it) => it.name === `lab${name}`);
    if (test) return test;
    throw usageError(`The tree has no test "${given}". ${offered}`.trim());
  });
}
