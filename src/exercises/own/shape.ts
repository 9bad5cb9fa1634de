// Authors' modules are not type-checked when they load, so this holds them to `Exercise`.
import { existsSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { z } from "zod";
import type { Exercise } from "../../judge/mod.ts";

export interface Flaw {
  path: PropertyKey[];
  message: string;
}

/** `POST /api/sessions/:id/NAME` means something else for these, and so does a journal for "type". */
const SESSION_ROUTES = [
  "batch",
  "console",
  "copy",
  "debug",
  "drafts",
  "init",
  "kernel",
  "reset",
  "timeline",
  "type",
];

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

const shape = z.looseObject({
  id: z.string().regex(/^[a-z][a-z0-9-]{0,39}$/, "expected up to 40 of a-z, 0-9 and -"),
  title: text,
  folder: z.instanceof(URL),
  build: z.discriminatedUnion("kind", [functionRecipe, z.looseObject({ kind: z.literal("tree") })]),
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

export function firstFlaw(value: unknown, folder: URL): Flaw | undefined {
  const flaw: Flaw | undefined = shape.safeParse(value).error?.issues[0] ??
    flawsOf(value as Exercise, folder).next().value;
  return flaw &&
    { ...flaw, message: [flaw.path.join("."), flaw.message].filter(Boolean).join(": ") };
}

function* flawsOf(exercise: Exercise, folder: URL): Generator<Flaw, undefined> {
  const { build, operations, points } = exercise;
  if (exercise.folder.href !== folder.href) {
    yield { path: ["folder"], message: 'expected new URL("./", import.meta.url)' };
  }
  if (!["statement.en.md", "statement.zh.md"].some((name) => existsSync(new URL(name, folder)))) {
    yield { path: ["folder"], message: "it has neither statement.en.md nor statement.zh.md" };
  }
  if (build.loneFile) {
    const named = { ...build, ...build.loneFile };
    for (const key of ["solution", "image", "headers", "sources", "fallbacks"] as const) {
      for (const file of [named[key] ?? []].flat().map((name) => new URL(name, build.base))) {
        if (existsSync(file)) continue;
        yield { path: ["build", key], message: `${fileURLToPath(file)} does not exist` };
      }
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
    const flaw = (key: string, message: string): Flaw => ({
      path: ["points", index, key],
      message,
    });
    const earlier = points.slice(0, index).map(({ id }) => id);
    if (earlier.includes(point.id)) yield flaw("id", `an earlier point has the id ${point.id}`);
    for (const key of ["needs", "includes"] as const) {
      const stray = point[key]?.find((id) => !earlier.includes(id));
      if (stray !== undefined) yield flaw(key, `${stray} is no earlier point`);
    }
    if (point.workloads.length === 0 && !point.sample) yield flaw("workloads", "it tests nothing");
    const stray = point.moves?.find(({ op }) => !Object.hasOwn(operations, op));
    if (stray) yield flaw("moves", `there is no operation "${stray.op}"`);
  }
}
