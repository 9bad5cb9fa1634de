// An exercise as data, for people and for the page.
import type { Exercise as Description, ListedExercise } from "../api/mod.ts";
import { type Exercise, type Text, totalOf } from "../judge/mod.ts";

export function listedExercise(
  exercise: Exercise,
): ListedExercise {
  const { id, title, points } = exercise;
  const scores = points.map(({ id, names, max, needs, functions }) => ({
    id,
    names,
    max,
    needs,
    ...functions && { functions },
  }));
  return { id, title, total: totalOf(exercise), points: scores };
}

export async function describeExercise(exercise: Exercise): Promise<Description> {
  const { folder, build, init } = exercise;
  const [statement, skeleton] = await Promise.all([
    readBoth(folder, "statement.en.md", "statement.zh.md"),
    readBoth(folder, "skeleton.c", "skeleton.zh.c"),
  ]);
  const operations = Object.entries(exercise.operations).map(([name, operation]) => ({
    name,
    summary: operation.summary,
    function: operation.function,
    fields: Object.entries(operation.fields).map(([name, field]) => {
      const { kind, example, description, choices, from } = field;
      const optional = field.default !== undefined;
      return { name, kind, example, description, optional, from, choices: choices && [...choices] };
    }),
  }));
  const tests = exercise.points.flatMap(({ test }) => test?.name ?? []);
  return {
    ...listedExercise(exercise),
    statement,
    skeleton: { name: build.loneFile?.fileName ?? "", text: skeleton },
    lab: build.lab,
    ...build.loneFile && { defines: build.loneFile.defines },
    ...tests.length > 0 && { tests },
    ...init && { init },
    operations,
  };
}

/** Either language stands in for the other. */
async function readBoth(folder: URL, ...names: [string, string]): Promise<Text> {
  const [en, zh] = await Promise.all(
    names.map((name) =>
      Deno.readTextFile(new URL(name, folder)).catch((error) => {
        if (error instanceof Deno.errors.NotFound) return undefined;
        throw error;
      })
    ),
  );
  return { en: en ?? zh ?? "", zh: zh ?? en ?? "" };
}
