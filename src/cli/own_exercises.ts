import { note } from "./stdio.ts";

export const EXERCISES_OPTION = { exercises: { type: "string", multiple: true } } as const;

/** Adds the exercises of `--exercises`, names the broken ones, and says whether all were sound. */
export async function addOwnExercises(folders: string[] = []): Promise<boolean> {
  if (folders.length === 0) return true;
  const { problems } = await (await import("../exercises/mod.ts")).addExercisesIn(folders);
  for (const problem of problems) note(`an exercise is left out: ${problem}`);
  return problems.length === 0;
}
