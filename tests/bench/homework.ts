// Times the grades of the labs, builds included, on our tree or on a TREE that scores 100:
// `deno run -A tests/bench/homework.ts [TREE]`
import { findExercise } from "../../src/exercises/mod.ts";
import { Grader } from "../../src/grader/mod.ts";
import type { Exercise } from "../../src/judge/mod.ts";
import { ownTree, readSubmissionPath, sourcesOf, Toolchain } from "../../src/toolchain/mod.ts";
import { median } from "./server/statistics.ts";

const RUNS = 5;
/** A lab with a disk runs for longer, so its later grades have only the target of the first. */
const WITH_DISK: Record<string, number> = { lab5: 3, lab6: 6 };
const mostSeconds = (id: string) => ({ first: WITH_DISK[id] ?? 3, changed: WITH_DISK[id] ?? 1 });

/** Each lab's largest source. Nearly every source includes the header. */
const SOURCES = {
  lab1: "lib/print.c",
  lab2: "kern/pmap.c",
  lab3: "kern/env.c",
  lab4: "kern/syscall_all.c",
  lab5: "fs/fs.c",
  lab6: "user/lib/pipe.c",
};
const HEADER = "include/mmu.h";

async function treeFor({ build }: Exercise) {
  const tree = await (Deno.args[0] ? readSubmissionPath(Deno.args[0], build) : ownTree());
  if (tree.kind !== "source") throw new Error("Give a tree, not a kernel.");
  return tree;
}

/** A new toolchain and grader, so the first grade starts a thread and finds nothing cached. */
async function timeGrades(exercise: Exercise, changes: string[]) {
  const tree = await treeFor(exercise);
  const cacheFolder = await Deno.makeTempDir();
  const toolchain = await Toolchain.detect({ cacheFolder });
  const grader = new Grader({ toolchain, workers: 1, maxQueue: 1 });
  const files = sourcesOf(tree);
  const seconds = [];
  for (const changed of [undefined, ...changes]) {
    if (changed) files[changed] = `/* changed */\n${files[changed]}`;
    const { [tree.path]: text, ...headers } = files;
    const started = performance.now();
    const { score } = await grader.grade({ ...tree, text, headers }, { exercise });
    seconds.push((performance.now() - started) / 1000);
    if (score !== 100) throw new Error(`The tree scores ${score} for ${exercise.id}.`);
  }
  await grader.close();
  await Deno.remove(cacheFolder, { recursive: true });
  return seconds;
}

let met = true;
console.log(
  "| lab | first grade | one source changed | mmu.h changed |\n| --- | --- | --- | --- |",
);
for (const [id, source] of Object.entries(SOURCES)) {
  const runs: number[][] = [];
  while (runs.length < RUNS) runs.push(await timeGrades(findExercise(id), [source, HEADER]));
  const [first, ...changed] = runs[0].map((_, column) => median(runs.map((run) => run[column])));
  console.log(`| ${id} | ${[first, ...changed].map((it) => `${it.toFixed(2)} s`).join(" | ")} |`);
  met &&= first <= mostSeconds(id).first && Math.max(...changed) <= mostSeconds(id).changed;
}
Deno.exit(met ? 0 : 1);
