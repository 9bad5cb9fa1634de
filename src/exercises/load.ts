import type { Exercise } from "../judge/mod.ts";
import { allExercises } from "./list.ts";
import { isDataExercise, readDataExercise } from "./own/data_exercise.ts";

/** The exercise in `folder`. Functions cannot be sent to a thread, so each loads its own copy. */
export async function loadExercise(folder: URL): Promise<Exercise> {
  const known = allExercises().find((exercise) => exercise.folder.href === folder.href);
  if (known) return known;
  if (isDataExercise(folder)) return readDataExercise(folder);
  return (await import(new URL("exercise.ts", folder).href)).default;
}
