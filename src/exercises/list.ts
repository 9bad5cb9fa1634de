import { LabError } from "../errors.ts";
import { type Exercise, quoted } from "../judge/mod.ts";
import buddy from "./buddy/exercise.ts";
import copy from "./copy/exercise.ts";
import edf from "./edf/exercise.ts";
import lab1 from "./lab1/exercise.ts";
import lab2 from "./lab2/exercise.ts";
import lab3 from "./lab3/exercise.ts";
import lab4 from "./lab4/exercise.ts";
import lab5 from "./lab5/exercise.ts";
import lab6 from "./lab6/exercise.ts";
import malloc from "./malloc/exercise.ts";
import msg from "./msg/exercise.ts";
import pageConditionalRemove from "./page_conditional_remove/exercise.ts";
import pageFilter from "./page_filter/exercise.ts";
import ri from "./ri/exercise.ts";
import scanf from "./scanf/exercise.ts";
import shm from "./shm/exercise.ts";

export const DEFAULT_EXERCISE: Exercise = buddy;

const exercises: Exercise[] = [
  buddy,
  malloc,
  pageFilter,
  pageConditionalRemove,
  lab1,
  lab2,
  lab3,
  lab4,
  lab5,
  lab6,
  scanf,
  edf,
  ri,
  msg,
  shm,
  copy,
];

const builtIn = new Set(exercises);

/** False for a course's own exercise. */
export function isBuiltIn(exercise: Exercise): boolean {
  return builtIn.has(exercise);
}

export function allExercises(): readonly Exercise[] {
  return exercises;
}

/** Makes a course's own exercise known to this thread. */
export function addExercise(exercise: Exercise): void {
  if (exercises.some(({ id }) => id === exercise.id)) {
    const message = `There is an exercise "${exercise.id}" already. Choose another id.`;
    throw new LabError("conflict", "bad_exercise", message);
  }
  exercises.push(exercise);
}

/** `named` are those that the error may offer. */
export function findExercise(
  id: string = DEFAULT_EXERCISE.id,
  named: readonly Exercise[] = exercises,
): Exercise {
  const exercise = exercises.find((exercise) => exercise.id === id);
  if (exercise) return exercise;
  const known = named.map(({ id }) => id).join(", ");
  throw new LabError("not_found", "no_exercise", {
    en: `There is no exercise ${quoted(id)}.${known && ` The exercises are: ${known}.`}`,
    zh: `没有题目 ${quoted(id)}。${known && `现有的题目：${known}。`}`,
  });
}
