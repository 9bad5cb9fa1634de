import { allExercises, listedExercise } from "../exercises/mod.ts";
import { parseArguments, usageError } from "./arguments.ts";
import { checkExercises } from "./exercises_check.ts";
import { parseLanguage } from "./language.ts";
import { addOwnExercises, EXERCISES_OPTION } from "./own_exercises.ts";

export const usage = `Usage: moslab exercises [--json] [--lang en|zh] [--exercises FOLDER]...
       moslab exercises check FOLDER...

Lists the exercises with their points. --exercises adds a course's own: FOLDER is one exercise, or
holds a folder for each.

"check" grades an exercise's solution, what students start from, and all in its right/ and wrong/,
and says which mistakes slip through. docs/authors.md is the guide.

The exit status is 1 if an exercise is broken or fails its check.`;

export async function main(args: string[]): Promise<number> {
  const { values, positionals: [action, ...folders] } = parseArguments(args, {
    json: { type: "boolean" },
    lang: { type: "string" },
    ...EXERCISES_OPTION,
  });
  if (action === "check") {
    folders.push(...values.exercises ?? []);
    if (folders.length === 0) throw usageError("Name what to check: moslab exercises check FOLDER");
    if (values.json) throw usageError("--json is for the list of exercises, not for check.");
    return await checkExercises(folders) ? 0 : 1;
  }
  if (action) throw usageError(`exercises takes only "check" and options, not "${action}".`);

  const language = parseLanguage(values.lang);
  const allSound = await addOwnExercises(values.exercises);
  const exercises = allExercises().map(listedExercise);
  const lines = exercises.flatMap(({ id, title, total, points }) => [
    `${id}: ${title[language]} (${total})`,
    ...points.map(({ id, names, max }) => `  ${id}. ${names[language]} (${max})`),
  ]);
  console.log(values.json ? JSON.stringify({ exercises }) : lines.join("\n"));
  return allSound ? 0 : 1;
}
