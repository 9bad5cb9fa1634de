// Derives what students start from out of our tree, where each blank is marked like this:
//
//     /* Exercise 2.4: page_alloc */
//     our solution
//     /* End of exercise. */
//
// The number is the course's. Marks at the left margin hold helpers of the blank that they name.
import type { Skeleton } from "../../api/mod.ts";
import type { Blank, Lab, Recipe } from "../../judge/recipe.ts";
import { solutionOf } from "../solutions.ts";
import { sourcesOf, type SourceSubmission } from "../submission.ts";
import { codeOnly } from "../text.ts";
import { definitionOf, digestOf } from "./blanks.ts";
import { LAB_FILE } from "./layout.ts";
import { ownTree, treeOf } from "./own_tree.ts";

type Files = Record<string, string>;

const MARKED =
  /([ \t]*)\/\* Exercise ((\d)\.\d+): (\S+) \*\/(\r?\n| )([^]*?)[ \t]*\/\* End of exercise\. \*\/(\r?\n)?/gm;

/** The files that come with each lab after the first. The kernel's headers are always there. */
const FILES_OF_LAB: [Lab, RegExp][] = [
  [6, /^(tests\/lab6|user\/\w+\.c$|user\/lib\/(pipe|spawn|wait)\.c$)/],
  [5, /^(tests\/lab5|fs\/|tools\/fsformat|user\/lib\/(fd|file|fsipc|console|fprintf|pageref)\.c$)/],
  [4, /^(tests\/lab4|user\/(?!user\.lds)|kern\/syscall_all\.c$)/],
  [3, /^(tests\/lab3|user\/user\.lds|kern\/(env|sched|entry|genex|traps))/],
  [2, /^(tests\/lab2|kern\/(pmap|tlb))/],
];

/** Earlier labs are solved, this lab's blanks are open, and later labs are left out. */
export async function skeletonOf(lab: Lab): Promise<SourceSubmission> {
  return treeOf(openBlanks(await upTo(lab, await ownTree()), lab - 1));
}

/** The last lab whose solution an exercise's skeleton holds. */
export function solvedInSkeleton({ lab, blanks, starter, solution }: Recipe): number {
  const isHomework = blanks?.length && !starter && !solution;
  return isHomework ? lab - 1 : lab;
}

/** For an exercise on a whole tree: the lab's skeleton, or for an exam its solution and `starter`. */
export async function skeletonFor(recipe: Recipe): Promise<Skeleton> {
  const { lab, blanks = [] } = recipe;
  const marked = await upTo(lab, await solutionOf({ ...recipe, solution: undefined }));
  const solved = solvedInSkeleton(recipe);
  const files = openBlanks(marked, solved);
  const marks = marksIn(marked);
  const toWrite = [
    ...marks.filter((mark) => mark.lab > solved && mark.lab <= lab),
    ...blanks.filter(({ name }) => !marks.some((mark) => mark.name === name)),
  ].filter(({ name }, at, all) => at === all.findIndex((it) => it.name === name));
  return {
    files,
    blanks: toWrite.map(({ name, file }) => {
      const code = codeOnly(files[file] ?? "");
      const found = definitionOf(name, file, code);
      return { name, file, line: found && code.slice(0, found.index).split("\n").length };
    }),
  };
}

/** Each blank of our tree, under the first lab that asks for it, with its skeleton's digest. */
export async function markedBlanks(): Promise<(Blank & { lab: Lab })[]> {
  const files = sourcesOf(await ownTree());
  const marks = marksIn(files);
  const firsts = marks.filter((mark) => mark === marks.find(({ name }) => name === mark.name));
  return firsts.map(({ lab, name, file }) => {
    const open = openBlanks({ [file]: files[file] }, lab - 1)[file];
    const skeletons = [digestOf(definitionOf(name, file, codeOnly(open))!.body)];
    return { lab, name, file, skeletons };
  });
}

interface Mark {
  number: string;
  lab: Lab;
  name: string;
  file: string;
}

/** In the order of their numbers, and without those of helpers. */
function marksIn(files: Files): Mark[] {
  const marks = Object.entries(files).flatMap(([file, text]) =>
    [...text.matchAll(MARKED)].filter(([, indent]) => indent !== "")
      .map(([, , number, lab, name]) => ({ number, lab: Number(lab) as Lab, name, file }))
  );
  return marks.sort((a, b) => a.number.localeCompare(b.number, "en", { numeric: true }));
}

/** Leaves out our files of later labs. Those that a starter has added stay. */
async function upTo(lab: Lab, tree: SourceSubmission): Promise<Files> {
  const own = sourcesOf(await ownTree());
  const isLater = (path: string): boolean =>
    path in own && FILES_OF_LAB.some(([first, paths]) => first > lab && paths.test(path));
  const kept = Object.entries(sourcesOf(tree)).filter(([path]) => !isLater(path));
  return { ...Object.fromEntries(kept), [LAB_FILE]: `${lab}\n` };
}

/** Keeps the solutions up to the lab `solved`, without their marks, and takes out the others. */
function openBlanks(files: Files, solved: number): Files {
  const replace = (...[, indent, number, lab, , gap, solution, newline = ""]: string[]): string => {
    const isInLine = gap === " ";
    if (Number(lab) <= solved) return isInLine ? indent + solution + newline : solution;
    return indent === "" ? "" : `${indent}/* Exercise ${number}: Your code here. */${newline}`;
  };
  return Object.fromEntries(
    Object.entries(files).map(([path, text]) => [path, text.replace(MARKED, replace)]),
  );
}
