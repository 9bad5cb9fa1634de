import { z } from "zod";
import {
  allExercises,
  describeExercise,
  findExercise,
  listedExercise,
} from "../../exercises/mod.ts";
import { json } from "../respond.ts";
import type { Route } from "../route.ts";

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
  params: z.object({ exercise: z.string().meta({ example: allExercises()[0].id }) }),
  answer: { description: "Its statement, skeleton, operations and points." },
  errors: [404],
  handle: async (c) => json(await describeExercise(findExercise(c.req.param("exercise")!))),
});
