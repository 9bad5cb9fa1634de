import type { DebugRequest, SourceDebugger } from "../../src/debug/mod.ts";
import type { TreeRecipe } from "../../src/judge/recipe.ts";
import { Machine, parseElf } from "../../src/machine/mod.ts";
import { attachmentsOf } from "../../src/mos/mod.ts";
import { sourcesOf } from "../../src/toolchain/mod.ts";
import { type Edit, kernelWith, treeWith } from "../exercises/trees.ts";
import { assert } from "../support/bdd.ts";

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
export async function bootTree(recipe: TreeRecipe, ...edits: Edit[]) {
  const elf = parseElf(await kernelWith(recipe, ...edits));
  const machine = Machine.boot(elf);
  return { elf, machine, [Symbol.dispose]: () => machine.dispose() };
}

/** The number of the line on which `part` starts. It must be in `text` just once. */
export function lineOf(text: string, part: string) {
  const pieces = text.split(part);
  assert.equal(pieces.length, 2, `"${part}" is there ${pieces.length - 1} times`);
  return pieces[0].split("\n").length;
}

export function lineInTree(file: string, part: string, ...edits: Edit[]) {
  return lineOf(sourcesOf(treeWith(...edits))[file], part);
}

export function drain<Result>(task: Generator<unknown, Result>) {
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

/** The files of a test folder, tests/mine, whose one program has this `main`. */
export function testFolder(
  main: string,
  envs = "mine",
  more: Record<string, string> = {},
): string[][] {
  const files = {
    "kernel.mk": `init-envs := ${envs}\n`,
    "Makefile": "targets := mine.x\n\ninclude ../include.mk\n",
    "mine.c": `#include <lib.h>\n\nint main(void) {\n${main}\nreturn 0;\n}\n`,
    ...more,
  };
  return Object.entries(files).map(([name, text]) => [`tests/mine/${name}`, text]);
}

/** Our tree with `edits`, at the reset of one of its tests. */
export async function bootFolder(test: string, ...edits: Edit[]) {
  const elf = parseElf(await kernelWith({ lab: 6, base, test: `tests/${test}` }, ...edits));
  const machine = Machine.boot(elf, { disks: attachmentsOf(elf.bytes).disks });
  return { elf, machine, [Symbol.dispose]: () => machine.dispose() };
}

/** For `testFolder`: parent and child each add 1 at line 7, and the parent goes on alone. */
export const LOST_UPDATE = `volatile int *count = (int *)0x10000000;
  syscall_mem_alloc(0, (void *)count, PTE_D | PTE_LIBRARY);
  int child = fork();
  *count += 1;
  if (child == 0) return 0;
  wait(child);`;
