// Finds the tests that `moslab test` is asked for in a tree, and builds them.
import { folderOf, type Lab } from "../judge/mod.ts";
import {
  type Build,
  buildLocally,
  labOfTree,
  type SourceSubmission,
  type TestFolder,
  testsOf,
} from "../toolchain/mod.ts";
import { usageError } from "./usage.ts";

/** By lab. All are built together, unless that fails: one lab's mistake does not stop an earlier lab. */
export async function buildTests(
  tree: SourceSubmission,
  tests: TestFolder[],
): Promise<Map<Lab, Build>> {
  const build = (lab: Lab, some: TestFolder[]): Promise<Build> =>
    buildLocally(tree, {
      lab,
      base: import.meta.url,
      tests: some.map(({ name }) => folderOf(name)),
    });
  const byLab = Map.groupBy(tests, ({ lab }) => lab);
  const all = await build(byLab.has(labOfTree(tree)) ? labOfTree(tree) : tests[0].lab, tests);
  const builds = new Map<Lab, Build>();
  for (const [lab, some] of byLab) {
    builds.set(lab, all.ok || byLab.size === 1 ? all : await build(lab, some));
  }
  return builds;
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
