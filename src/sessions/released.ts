// The names that the first exercise has in released commands, answers and stored sessions.
import type { Allocation, BenchStatus, Release, Step } from "../api/mod.ts";
import { findExercise } from "../exercises/mod.ts";
import type { Exercise } from "../judge/mod.ts";
import type { Task } from "./worker/task.ts";

const RELEASED_EXERCISE = "buddy";

/** A session of format 1 names no exercise, and is of the default one. */
export function exerciseOf({ exercise }: { exercise?: string }): Exercise {
  // The error reaches students, so it must name no exercise that has yet to open.
  return findExercise(exercise, []);
}

/** Format 1 stores a bench under the exercise's name. */
export function releasedBench<Saved>(stored: object): Saved {
  return (stored as Record<string, Saved>)[RELEASED_EXERCISE];
}

export function releasedStatus(exercise: string, status: BenchStatus): { buddy?: BenchStatus } {
  return exercise === RELEASED_EXERCISE ? { buddy: status } : {};
}

/** The field of an update that holds the view. */
export function viewField(exercise: string): string {
  return exercise === RELEASED_EXERCISE ? exercise : "view";
}

interface ReleasedCommands<On> {
  alloc(on: On, size: number): Task<Allocation>;
  free(on: On, address: number): Task<Release>;
}

export function releasedCommands<On>(
  perform: (on: On, step: Step) => Task<unknown>,
): ReleasedCommands<On> {
  return {
    alloc: (on, size) => perform(on, { op: "alloc", size }) as Task<Allocation>,
    free: (on, address) => perform(on, { op: "free", address }) as Task<Release>,
  };
}
