// The exercises: ours, and those that a course adds.
export { ownBlanks } from "./blanks.ts";
export { describeExercise, listedExercise } from "./describe.ts";
export { addExercise, allExercises, DEFAULT_EXERCISE, findExercise, isBuiltIn } from "./list.ts";
export { loadExercise } from "./load.ts";
export { describeFault } from "./own/faults.ts";
export { addExercisesIn } from "./own/folders.ts";
