import { z } from "zod";
import type { Skeleton } from "../../api/mod.ts";
import { DEFAULT_EXERCISE, describeExercise, listedExercise } from "../../exercises/mod.ts";
import type { Exercise } from "../../judge/mod.ts";
import { headersOf, skeletonFor } from "../../toolchain/mod.ts";
import { solutionHidden } from "../hidden_code.ts";
import { json } from "../respond.ts";
import type { Route } from "../route.ts";
import type { Services } from "../services.ts";
import { bearerOf } from "../tokens.ts";

const EXERCISE_ID = z.object({ exercise: z.string().meta({ example: DEFAULT_EXERCISE.id }) });

export const listExercises = ({ courseAccess }: Services): Route => ({
  method: "get",
  path: "/api/exercises",
  summary: "List the exercises",
  answer: { description: "The exercises. The first is the default." },
  async handle(c) {
    const open = await courseAccess.openExercises(c.req.raw);
    return json({ exercises: open.map(listedExercise) });
  },
});

export const getExercise = ({ courseAccess }: Services): Route => ({
  method: "get",
  path: "/api/exercises/{exercise}",
  summary: "Read an exercise",
  params: EXERCISE_ID,
  answer: { description: "Its statement, skeleton, operations and points." },
  errors: [404],
  async handle(c) {
    const exercise = await courseAccess.exercise(c.req.raw, c.req.param("exercise"));
    return json({ ...await describeExercise(exercise), blanks: await blanksOf(exercise) });
  },
});

export const getHeaders = ({ courseAccess }: Services): Route => ({
  method: "get",
  path: "/api/exercises/{exercise}/headers",
  summary: "Read the headers that a lone file is compiled against",
  params: EXERCISE_ID,
  answer: { description: "Each by its path in a checkout. A whole tree brings its own." },
  errors: [404],
  async handle(c) {
    const { build } = await courseAccess.exercise(c.req.raw, c.req.param("exercise"));
    const hidden = await courseAccess.hidden(bearerOf(c.req.raw));
    const headers = Object.entries(await headersOf(build))
      .map(([path, text]) => [path, hidden.redact(text)]);
    return json({ headers: Object.fromEntries(headers) });
  },
});

export const getSkeleton = ({ courseAccess }: Services): Route => ({
  method: "get",
  path: "/api/exercises/{exercise}/skeleton",
  summary: "Read the files that a student starts from",
  params: EXERCISE_ID,
  answer: { description: "The files by their paths, and the blanks in them." },
  errors: [403, 404],
  async handle(c) {
    const exercise = await courseAccess.exercise(c.req.raw, c.req.param("exercise"));
    const { build } = exercise;
    if (build.loneFile) {
      const { name: file, text } = (await describeExercise(exercise)).skeleton;
      return json({ files: { [file]: text.en }, blanks: await blanksOf(exercise) });
    }
    const hidden = await courseAccess.hidden(bearerOf(c.req.raw));
    if (hidden.isInSkeleton(exercise)) throw solutionHidden();
    return json(await skeletonFor(build));
  },
});

/** A whole class asks at once, and finding them reads all of our tree. */
const knownBlanks = new WeakMap<Exercise, Skeleton["blanks"]>();

/** Their names give nothing away, so they are told even where the skeleton is hidden. */
async function blanksOf(exercise: Exercise): Promise<Skeleton["blanks"]> {
  const { loneFile } = exercise.build;
  if (loneFile) return loneFile.defines.map((name) => ({ name, file: loneFile.fileName }));
  if (!knownBlanks.has(exercise)) {
    knownBlanks.set(exercise, (await skeletonFor(exercise.build)).blanks);
  }
  return knownBlanks.get(exercise)!;
}
