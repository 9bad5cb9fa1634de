import type { Exercise } from "../judge/mod.ts";
import { allExercises } from "./list.ts";

/** The exercise in `folder`. Functions cannot be sent to a thread, so each loads its own copy. */
export async function loadExercise(folder: URL): Promise<Exercise> {
  return allExercises().find((exercise) => exercise.folder.href === folder.href) ??
    (await import(new URL("exercise.ts", folder).href)).default;
}
