// Authors' modules are not type-checked when they load, so this holds them to `Exercise`.
import { existsSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { z } from "zod";
import { type Exercise, folderOf, saysWhatIsRight } from "../../judge/mod.ts";

export interface Mistake {
  path: PropertyKey[];
  message: string;
}

/** `POST /api/sessions/:id/NAME` means something else for these, and so does a journal for "type". */
export const SESSION_ROUTES = [
  "batch",
  "console",
  "copy",
  "debug",
  "drafts",
  "init",
  "kernel",
  "races",
  "reset",
  "timeline",
  "type",
];

const FILE_FIELDS = [
  "solution",
  "starter",
  "image",
  "headers",
  "sources",
  "fallbacks",
  "overlay",
] as const;

export const ExerciseId = z.string()
  .regex(/^[a-z][a-z0-9-]{0,39}$/, "expected up to 40 of a-z, 0-9 and -");

const code = z.custom((it) => typeof it === "function", "expected a function");
const text = z.object({ en: z.string(), zh: z.string() });
const names = z.array(z.string());
const cNames = z.array(z.string().regex(/^[A-Za-z_]\w*$/, "expected a name in C"));
const steps = z.array(z.looseObject({ op: z.string() }));

const functionRecipe = z.looseObject({
  kind: z.literal("functions"),
  defines: cNames.min(1),
  fileName: z.string().regex(/^[\w-]+\.c$/, "expected a name such as answer.c"),
  base: z.url(),
  solution: z.string(),
  headers: names.optional(),
  sources: names.optional(),
  fallbacks: names.optional(),
  init: cNames.optional(),
});

export const LabNumber = z.literal([1, 2, 3, 4, 5, 6], "expected a number from 1 to 6");

const treeRecipe = z.looseObject({
  kind: z.literal("tree").optional(),
  lab: LabNumber,
  base: z.url(),
  sources: names.optional(),
  tests: names.optional(),
  overlay: z.record(z.string(), z.string()).optional(),
});

const shape = z.looseObject({
  id: ExerciseId,
  title: text,
  folder: z.instanceof(URL),
  build: z.discriminatedUnion("kind", [functionRecipe, treeRecipe]),
  init: z.string().optional(),
  symbols: names,
  referee: code,
  operations: z.record(
    z.string().regex(/^[a-z][\w-]*$/),
    z.looseObject({
      summary: text,
      function: z.string(),
      fields: z.record(z.string(), z.looseObject({ description: text, parse: code })),
      run: code,
    }),
  ),
  points: z.array(z.looseObject({
    id: z.int().positive(),
    names: text,
    max: z.int().positive(),
    needs: z.array(z.int()),
    workloads: z.array(code),
    moves: steps.optional(),
    sample: z.object({ passes: code, steps }).optional(),
  })).min(1),
}, "expected `export default defineExercise({ ... })`");

export function firstMistake(value: unknown, folder: URL): Mistake | undefined {
  const mistake: Mistake | undefined = shape.safeParse(value).error?.issues[0] ??
    mistakesOf(value as Exercise, folder).next().value;
  return mistake &&
    { ...mistake, message: [mistake.path.join("."), mistake.message].filter(Boolean).join(": ") };
}

function* mistakesOf(exercise: Exercise, folder: URL): Generator<Mistake, undefined> {
  const { build, operations, points } = exercise;
  if (exercise.folder.href !== folder.href) {
    yield { path: ["folder"], message: 'expected new URL("./", import.meta.url)' };
  }
  if (!["statement.en.md", "statement.zh.md"].some((name) => existsSync(new URL(name, folder)))) {
    yield { path: ["folder"], message: "it has neither statement.en.md nor statement.zh.md" };
  }
  const named = { ...build, ...build.loneFile, overlay: Object.values(build.overlay ?? {}) };
  for (const key of FILE_FIELDS) {
    for (const file of [named[key] ?? []].flat().map((name) => new URL(name, build.base))) {
      if (existsSync(file)) continue;
      yield { path: ["build", key], message: `${fileURLToPath(file)} does not exist` };
    }
  }
  for (const [name, { fields }] of Object.entries(operations)) {
    if (SESSION_ROUTES.includes(name)) {
      yield { path: ["operations", name], message: "sessions use that name for something else" };
    }
    for (const [field, { from }] of Object.entries(fields)) {
      const path = ["operations", name, "fields", field];
      if (field === "op" || field === "step") yield { path, message: "steps use that name" };
      if (from && !Object.hasOwn(operations, from)) {
        yield { path: [...path, "from"], message: `there is no operation "${from}"` };
      }
    }
  }
  for (const [index, point] of points.entries()) {
    const mistake = (key: string, message: string): Mistake => ({
      path: ["points", index, key],
      message,
    });
    const earlier = points.slice(0, index).map(({ id }) => id);
    if (earlier.includes(point.id)) yield mistake("id", `an earlier point has the id ${point.id}`);
    for (const key of ["needs", "includes"] as const) {
      const stray = point[key]?.find((id) => !earlier.includes(id));
      if (stray !== undefined) yield mistake(key, `${stray} is no earlier point`);
    }
    if (point.test && !build.tests?.includes(folderOf(point.test.name))) {
      yield mistake("test", `the recipe's tests do not list ${folderOf(point.test.name)}`);
    }
    if (
      point.workloads.length === 0 && !point.sample && !(point.test && saysWhatIsRight(point.test))
    ) {
      yield mistake("workloads", "it tests nothing");
    }
    const stray = point.moves?.find(({ op }) => !Object.hasOwn(operations, op));
    if (stray) yield mistake("moves", `there is no operation "${stray.op}"`);
  }
}
