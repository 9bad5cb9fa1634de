import { z } from "zod";
import {
  allExercises,
  DEFAULT_EXERCISE,
  describeExercise,
  findExercise,
  listedExercise,
} from "../../exercises/mod.ts";
import { headersOf } from "../../toolchain/mod.ts";
import { json } from "../respond.ts";
import type { Route } from "../route.ts";

const EXERCISE_ID = z.object({ exercise: z.string().meta({ example: DEFAULT_EXERCISE.id }) });

export const listExercises = (): Route => ({
  method: "get",
  path: "/api/exercises",
  summary: "List the exercises",
  answer: { description: "The exercises. The first is the default." },
  handle: () => json({ exercises: allExercises().map(listedExercise) }),
});

export const getExercise = (): Route => ({
  method: "get",
  path: "/api/exercises/{exercise}",
  summary: "Read an exercise",
  params: EXERCISE_ID,
  answer: { description: "Its statement, skeleton, operations and points." },
  errors: [404],
  handle: async (c) => json(await describeExercise(findExercise(c.req.param("exercise")!))),
});

export const getHeaders = (): Route => ({
  method: "get",
  path: "/api/exercises/{exercise}/headers",
  summary: "Read the headers that a lone file is compiled against",
  params: EXERCISE_ID,
  answer: { description: "Each by its path in a checkout. A whole tree brings its own." },
  errors: [404],
  handle: async (c) =>
    json({ headers: await headersOf(findExercise(c.req.param("exercise")).build) }),
});
