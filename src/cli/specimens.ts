// The solutions in an exercise's folder whose verdicts its author knows.
import { existsSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import type { Exercise } from "../judge/mod.ts";
import { ownTreeWith, readSubmissionPath, solutionOf, type Submission } from "../toolchain/mod.ts";

export interface Specimen {
  name: string;
  isRight: boolean;
  /** Students may start without the functions that the tests call. */
  mayNotBuild?: boolean;
  read(): Promise<Submission>;
}

const TREE_FOLDERS = ["fs", "include", "init", "kern", "lib", "user"];

export function specimensOf(exercise: Exercise): Specimen[] {
  const { build, points } = exercise;
  const folder = fileURLToPath(exercise.folder);
  const inside = (name: string, isRight: boolean): Specimen[] =>
    entriesOf(folder, name).map((name) => ({ name, isRight, read: () => read(exercise, name) }));
  const starts: Specimen[] = ["skeleton.c", "skeleton.zh.c"]
    .filter((name) => existsSync(join(folder, name)))
    .map((name) => ({ name, isRight: false, read: () => read(exercise, name) }));
  const hasTests = points.some(({ test }) => test);
  if (!build.loneFile && (build.solution || hasTests)) {
    const read = (): Promise<Submission> => ownTreeWith(build, [build.starter]);
    starts.push({ name: "the starter", isRight: false, mayNotBuild: true, read });
  }
  // Without tests or a solution of its own, it is an exercise that our tree solves.
  const solution = { name: "the solution", isRight: true, read: () => solutionOf(build) };
  return [
    ...build.solution || !hasTests ? [solution] : [],
    ...inside("right", true),
    ...starts,
    ...inside("wrong", false),
  ];
}

/** A folder that holds kern/ or the like is itself the one entry. */
function entriesOf(folder: string, name: string): string[] {
  if (!existsSync(join(folder, name))) return [];
  const entries = [...Deno.readDirSync(join(folder, name))].map((entry) => entry.name);
  if (entries.some((entry) => TREE_FOLDERS.includes(entry))) return [`${name}/`];
  return entries.filter((entry) => !/^\.|\.md$/.test(entry)).sort().map((it) => `${name}/${it}`);
}

function read({ build, folder }: Exercise, name: string): Promise<Submission> {
  const path = join(fileURLToPath(folder), name);
  const isLayer = !build.loneFile && (name.endsWith(".patch") || Deno.statSync(path).isDirectory);
  if (!isLayer) return readSubmissionPath(path, build);
  return ownTreeWith(build, [build.starter, build.solution, pathToFileURL(path).href]);
}
