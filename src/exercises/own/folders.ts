// Adds a course's own exercises. One that is broken is named, and stops no other.
import { existsSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { LabError } from "../../errors.ts";
import type { Exercise } from "../../judge/mod.ts";
import { addExercise } from "../list.ts";
import { loadExercise } from "../load.ts";
import { isDataExercise, placeOfData } from "./data_exercise.ts";
import { placeOfKey } from "./faults.ts";

export interface Added {
  exercises: Exercise[];
  /** A line for each exercise that was left out, which begins with a file and a line. */
  problems: string[];
}

const LOAD_SECONDS = 30;

/** Each of `folders` is an exercise, or holds a folder for each. */
export async function addExercisesIn(folders: string[]): Promise<Added> {
  const added: Added = { exercises: [], problems: [] };
  for (const href of new Set(folders.flatMap(exercisesIn))) {
    const folder = new URL(href);
    try {
      added.exercises.push(await add(folder));
    } catch (error) {
      if (!(error instanceof LabError)) throw error;
      added.problems.push(error.message);
    }
  }
  return added;
}

async function add(folder: URL): Promise<Exercise> {
  const isData = isDataExercise(folder);
  const problem = isData ? undefined : await probe(folder);
  if (problem) throw new LabError("bad_input", "bad_exercise", problem);
  const exercise = await loadExercise(folder);
  try {
    addExercise(exercise);
    return exercise;
  } catch (error) {
    if (!(error instanceof LabError)) throw error;
    const place = isData ? placeOfData(folder) : placeOfKey(folder, ["id"]);
    throw new LabError(error.kind, error.code, `${place}: ${error.message}`);
  }
}

function exercisesIn(given: string): string[] {
  const refuse = (problem: string): LabError =>
    new LabError("bad_input", "bad_exercise", `The folder of exercises ${given} ${problem}.`);
  if (!existsSync(given)) throw refuse("does not exist");
  if (!Deno.statSync(given).isDirectory) throw refuse("is a file");
  const isExercise = (folder: string): boolean =>
    ["exercise.json", "exercise.ts"].some((name) => existsSync(join(folder, name)));
  const inside = [...Deno.readDirSync(given)].map(({ name }) => join(given, name)).sort();
  const found = isExercise(given) ? [given] : inside.filter(isExercise);
  if (found.length === 0) {
    throw refuse("has no exercise.json or exercise.ts, nor has a folder in it");
  }
  return found.map((folder) => pathToFileURL(`${Deno.realPathSync(folder)}/`).href);
}

/** Loads it in a thread first, where a loop without end or an exit harms nobody. */
async function probe(folder: URL): Promise<string | undefined> {
  const worker = new Worker(new URL("./probe.ts", import.meta.url), { type: "module" });
  const { promise, resolve } = Promise.withResolvers<string | undefined>();
  const fail = (problem: string): void => resolve(`${placeOfKey(folder, [])}: ${problem}`);
  const timer = setTimeout(fail, LOAD_SECONDS * 1000, `It did not load in ${LOAD_SECONDS} s.`);
  worker.onmessage = ({ data }): void => resolve(data);
  worker.onerror = (event): void => {
    event.preventDefault();
    fail(event.message);
  };
  worker.postMessage(folder.href);
  return await promise.finally(() => {
    clearTimeout(timer);
    worker.terminate();
  });
}
