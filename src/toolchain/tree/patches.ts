// An exercise's starter and solution change a few lines of a tree, so they need not copy its files.
import { applyPatch, parsePatch } from "diff";
import { LabError } from "../../errors.ts";

type Files = Record<string, string>;

/** What a tree of any lab has. */
const WHOLE_TREE = ["kernel.lds", "init/start.S", "lib/print.c", "kern/printk.c"];

/**
 * `given` replaces or adds files, or the whole tree if it is one. A file at its top whose name ends
 * in .patch is applied as `git diff` wrote it.
 */
export function laidOver(tree: Files, given: Files): Files {
  const isPatch = (path: string): boolean => /^[^/]+\.patch$/.test(path);
  const files = WHOLE_TREE.every((path) => path in given) ? {} : { ...tree };
  for (const path in given) if (!isPatch(path)) files[path] = given[path];
  for (const name of Object.keys(given).filter(isPatch).sort()) {
    for (const patch of parsePatch(given[name])) {
      const path = patch.newFileName?.replace(/^b\//, "");
      const patched = path !== undefined && applyPatch(files[path] ?? "", patch);
      if (patched === false) {
        throw new LabError("bad_input", "bad_exercise", {
          en: `The exercise's ${name} does not fit ${
            path ?? "the tree"
          }. Make it again with git diff.`,
          zh: `题目的 ${name} 无法应用到 ${path ?? "代码树"}，请用 git diff 重新生成。`,
        });
      }
      files[path!] = patched;
    }
  }
  return files;
}
