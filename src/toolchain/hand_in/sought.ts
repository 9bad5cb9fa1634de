// What a recipe makes the reader look for.
import { DEFAULT_EXERCISE } from "../../exercises/mod.ts";
import type { Text } from "../../api/mod.ts";
import { type AnyRecipe, asRecipe, type Blank } from "../../judge/mod.ts";
import { codeOnly } from "../text.ts";

export interface Sought {
  /** The functions that tell the file meant from the others. */
  defines: string[];
  fileName: string;
  wholeTree: boolean;
  /** The files that show where a checkout begins. The first that is there is its main file. */
  marks: string[];
  /** The files of a checkout that hold the work. */
  needed: string[];
  /** A sentence on what may be handed in. */
  advice: Text;
}

export const PMAP = "kern/pmap.c";

/** Lab 1 has no pmap.c yet. */
const TREE_MARKS = [PMAP, "kern/printk.c", "lib/print.c", "init/start.S"];

export function soughtBy(recipe: AnyRecipe = DEFAULT_EXERCISE.build): Sought {
  const { loneFile, blanks } = asRecipe(recipe);
  if (loneFile) {
    const advice = {
      en: "Hand in a C file, a kernel ELF, or a MOS checkout as a zip or tar.gz.",
      zh: "请提交 C 文件、内核 ELF，或打包成 zip 或 tar.gz 的 MOS 代码目录。",
    };
    const { defines, fileName } = loneFile;
    return { defines, fileName, wholeTree: false, marks: [PMAP], needed: [PMAP], advice };
  }
  return soughtTree(blanks);
}

export function soughtTree(blanks: Blank[] = []): Sought {
  const advice = {
    en: "Hand in the whole MOS checkout: a folder, a zip or a tar.gz.",
    zh: "请提交完整的 MOS 代码目录：文件夹、zip 或 tar.gz。",
  };
  const needed = [...new Set(blanks.map(({ file }) => file))];
  return { defines: [], fileName: "mos", wholeTree: true, marks: TREE_MARKS, needed, advice };
}

/** The folders that begin a checkout, outermost first. Each is "" or ends in a slash. */
export function checkoutRoots(paths: string[], marks: string[] = TREE_MARKS): string[] {
  const roots = paths.flatMap((path) =>
    marks.filter((mark) => path === mark || path.endsWith(`/${mark}`))
      .map((mark) => path.slice(0, -mark.length))
  );
  return [...new Set(roots)].sort((a, b) => a.length - b.length);
}

/** How many of the sought functions have a body in `text`. */
export function definedCount(text: string, { defines }: Pick<Sought, "defines">): number {
  const mentioned = defines.filter((name) => text.includes(name));
  const code = mentioned.length > 0 ? codeOnly(text) : "";
  const definition = (name: string): RegExp =>
    new RegExp(`\\b${name}\\s*\\((?:[^;{}()]|\\([^;{}()]*\\)){0,500}\\)\\s*\\{`);
  return mentioned.filter((name) => definition(name).test(code)).length;
}

/** Reports quote code, headers are read by way of a C file, and the rest is made from one. */
const NEVER_SOURCE =
  /\.(h|inc|o|a|d|i|s|md|html?|tex|diff|patch|json|log|pdf|rtf|docx?|xlsx?|pptx?|od[tsp]|png|jpe?g|gif|img)$/i;

export function mayHoldWork(path: string): boolean {
  return !NEVER_SOURCE.test(path);
}
