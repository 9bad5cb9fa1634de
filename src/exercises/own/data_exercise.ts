// An exercise as data: exercise.json, and test folders in the course's format.
import { existsSync } from "node:fs";
import { fileURLToPath } from "node:url";
import {
  findNodeAtLocation,
  getNodeValue,
  type Node,
  type ParseError,
  parseTree,
  printParseErrorCode,
} from "jsonc-parser";
import { z } from "zod";
import { LabError } from "../../errors.ts";
import {
  defineExercise,
  type Exercise,
  folderOf,
  type PointPlan,
  saysWhatIsRight,
  testIn,
  type Text,
} from "../../judge/mod.ts";
import { ExerciseId, LabNumber } from "./shape.ts";

const DATA_FILE = "exercise.json";

const MAX_POINTS = 100;
const MAX_INSTRUCTIONS = 20_000_000_000;

const Words = z.union(
  [z.string().min(1), z.strictObject({ en: z.string(), zh: z.string() })],
  'expected a text, or {"en": ..., "zh": ...}',
).transform((words): Text => typeof words === "string" ? { en: words, zh: words } : words);

const DataPoint = z.strictObject({
  test: z.string().regex(/^\w[\w.-]*$/, "expected the name of a folder in tests/"),
  max: z.int().positive(),
  needs: z.array(z.int()).default([]),
  name: Words.optional(),
  instructions: z.int().positive().max(MAX_INSTRUCTIONS).optional(),
});

const Data = z.strictObject({
  id: ExerciseId,
  title: Words,
  lab: LabNumber,
  points: z.array(DataPoint).min(1).max(MAX_POINTS),
});

export function isDataExercise(folder: URL): boolean {
  return !existsSync(new URL("exercise.ts", folder)) && existsSync(new URL(DATA_FILE, folder));
}

/** Where a message about the exercise as a whole points. */
export function placeOfData(folder: URL): string {
  return `${fileURLToPath(new URL(DATA_FILE, folder))}:1`;
}

/** Throws a LabError that begins with the file and the line of the first mistake. */
export function readDataExercise(folder: URL): Exercise {
  const file = new JsonFile(new URL(DATA_FILE, folder));
  const parsed = Data.safeParse(file.value);
  if (!parsed.success) {
    const [issue] = parsed.error.issues;
    const unknown = issue.code === "unrecognized_keys" ? issue.keys.slice(0, 1) : [];
    throw file.error([...issue.path, ...unknown], issue.message);
  }
  const { id, title, lab } = parsed.data;
  const points = parsed.data.points.map((point, index) => pointOf(point, index, folder, file));
  const tests = [...new Set(points.map(({ test }) => folderOf(test!.name)))];
  const ifThere = (name: string): string | undefined =>
    existsSync(new URL(name, folder)) ? name : undefined;
  return defineExercise({
    id,
    title,
    folder,
    build: {
      lab,
      base: file.url.href,
      overlay: Object.fromEntries(tests.map((test) => [test, test])),
      tests,
      starter: ifThere("starter"),
      solution: ifThere("solution"),
    },
    symbols: [],
    referee: () => ({}),
    operations: {},
    points,
  });
}

function pointOf(
  { test: name, max, needs, name: names, instructions }: z.infer<typeof DataPoint>,
  index: number,
  folder: URL,
  file: JsonFile,
): PointPlan {
  const refuse = (key: string, problem: string): LabError =>
    file.error(["points", index, key], problem);
  const stray = needs.find((id) => id < 1 || id > index);
  if (stray !== undefined) throw refuse("needs", `${stray} is no earlier point; they count from 1`);
  const path = folderOf(name);
  if (!existsSync(new URL(`${path}/kernel.mk`, folder))) {
    throw refuse("test", `the exercise has no ${path}/kernel.mk`);
  }
  const test = { ...testIn(folder, name), instructions };
  if (!saysWhatIsRight(test)) {
    throw refuse(
      "test",
      `nothing says what is right: add ${path}/expected, or let the test print OSTEST_OK`,
    );
  }
  return { id: index + 1, names: names ?? { en: name, zh: name }, max, needs, workloads: [], test };
}

/** Knows on which line each value stands. */
class JsonFile {
  readonly #text: string;
  readonly #root: Node;

  constructor(readonly url: URL) {
    this.#text = new TextDecoder().decode(Deno.readFileSync(url));
    const errors: ParseError[] = [];
    this.#root = parseTree(this.#text, errors, { allowTrailingComma: true })!;
    if (errors.length === 0) return;
    const cause = printParseErrorCode(errors[0].error).replace(/\B[A-Z]/g, " $&").toLowerCase();
    throw this.#errorAt(errors[0].offset, `this is not JSON in UTF-8: ${cause}`);
  }

  get value(): unknown {
    return getNodeValue(this.#root);
  }

  /** At the value that `path` leads to, or as near to it as it leads. */
  error(path: PropertyKey[], problem: string): LabError {
    const keys = path as (string | number)[];
    const node =
      keys.map((_, cut) => findNodeAtLocation(this.#root, keys.slice(0, -cut || Infinity)))
        .find(Boolean) ?? this.#root;
    return this.#errorAt(node.offset, [keys.join("."), problem].filter(Boolean).join(": "));
  }

  #errorAt(offset: number, problem: string): LabError {
    const line = this.#text.slice(0, offset).split("\n").length;
    const message = `${fileURLToPath(this.url)}:${line}: ${problem}`;
    return new LabError("bad_input", "bad_exercise", message);
  }
}
