import type { Blank, Exercise } from "../judge/mod.ts";
import { allExercises } from "./list.ts";

/** The blanks that are this exercise's own work. Its recipe also lists those of earlier labs. */
export function ownBlanks({ build }: Exercise): Blank[] {
  const earlier = allExercises().flatMap((it) => it.build.lab < build.lab && it.build.blanks || []);
  return (build.blanks ?? []).filter(({ name }) => !earlier.some((it) => it.name === name));
}
