import type { DebugRequest, SourceDebugger } from "../../src/debug/mod.ts";
import type { TreeRecipe } from "../../src/judge/recipe.ts";
import { Machine, parseElf } from "../../src/machine/mod.ts";
import { sourcesOf } from "../../src/toolchain/mod.ts";
import { kernelWith, treeWith } from "../exercises/trees.ts";
import { assert } from "../support/bdd.ts";

type Edits = Parameters<typeof treeWith>;

const base = import.meta.resolve("./programs/");
export const WORKERS: TreeRecipe = {
  kind: "tree",
  lab: 4,
  base,
  driver: ["init.c"],
  programs: [{ name: "workers", source: "workers.c" }],
};
export const MAPPING: TreeRecipe = { kind: "tree", lab: 2, base, driver: ["mapping.c"] };

/** Our tree with `edits`, booted. */
export async function bootTree(recipe: TreeRecipe, ...edits: string[][]) {
  const elf = parseElf(await kernelWith(recipe, ...edits as Edits));
  const machine = Machine.boot(elf);
  return { elf, machine, [Symbol.dispose]: () => machine.dispose() };
}

/** The number of the line on which `part` starts. It must be in `text` just once. */
export function lineOf(text: string, part: string) {
  const pieces = text.split(part);
  assert.equal(pieces.length, 2, `"${part}" is there ${pieces.length - 1} times`);
  return pieces[0].split("\n").length;
}

export function lineInTree(file: string, part: string, ...edits: string[][]) {
  return lineOf(sourcesOf(treeWith(...edits as Edits))[file], part);
}

export function drain<Result>(task: Generator<void, Result>) {
  for (let step = task.next();; step = task.next()) if (step.done) return step.value;
}

/** Carries out one of a source debugger's actions, and gives the stop. */
export function act(
  debug: SourceDebugger,
  action: DebugRequest["action"],
  expression?: string,
  frame?: number,
) {
  debug.start({ action, expression, frame });
  for (let slices = 0; debug.running; slices++) {
    assert.ok(slices < 2_000, `${action} does not stop`);
    debug.run(1_000_000);
  }
  return debug.describe();
}
