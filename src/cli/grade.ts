import pLimit from "p-limit";
import { LabError } from "../errors.ts";
import { findExercise, listedExercise } from "../exercises/mod.ts";
import { Grader, printable } from "../grader/mod.ts";
import { type Account, findHandIns, type HandIn, Toolchain } from "../toolchain/mod.ts";
import { parseArguments, usageError } from "./arguments.ts";
import {
  csvFormat,
  type Format,
  JSON_LINES,
  type Judge,
  type Outcome,
  type Score,
} from "./grade_format.ts";
import { asTyped } from "./grade_paths.ts";
import { Progress } from "./grade_progress.ts";
import { textFormat } from "./grade_text.ts";
import { likelyExercise } from "./likely_exercise.ts";
import { parseLanguage } from "./language.ts";
import { addOwnExercises, EXERCISES_OPTION } from "./own_exercises.ts";
import { note } from "./stdio.ts";

export const usage =
  `Usage: moslab grade PATH... [--exercise ID] [--json | --csv | --junit] [OPTION]...

Grades submissions. One is a C file with the exercise's functions, a whole pmap.c, a MOS checkout
(a folder, a zip or a tar.gz), or a built kernel. Each PATH is one, or a class's folder or archive,
with or without sections. Files that belong to nobody are named on standard error.

  --exercise ID       one of those that "moslab exercises" lists (${findExercise().id})
  --exercises FOLDER  adds a course's own exercises; repeatable
  --server URL        uses that server's judge and exercises, with the token in MOSLAB_TOKEN and
                      under the course's rules. It is practice, and hands nothing in
  --json              one report a line
  --csv               one row a submission, safe to open in a spreadsheet
  --junit             JUnit XML for CI: a suite for each submission, and a case for each point
  --lang en|zh        the language of the explanations; by default, the locale's
  -j, --jobs N        how many to grade at once; by default, one for each core

Results come in the order of the paths, and progress goes to standard error.
The exit status is 0 if every submission has full marks, and 1 if one has not.`;

const MAX_JOBS = 256;

export async function main(args: string[]): Promise<number> {
  const { values, positionals } = parseArguments(args, {
    exercise: { type: "string" },
    ...EXERCISES_OPTION,
    server: { type: "string" },
    json: { type: "boolean" },
    csv: { type: "boolean" },
    junit: { type: "boolean" },
    lang: { type: "string" },
    jobs: { type: "string", short: "j" },
  });
  if (positionals.length === 0) throw usageError("Name what to grade: moslab grade PATH...");
  const formats = (["json", "csv", "junit"] as const).filter((name) => values[name]);
  if (formats.length > 1) throw usageError(`Choose one of --${formats.join(" and --")}.`);
  const jobs = parseJobs(values.jobs);
  const language = parseLanguage(values.lang);
  if (values.server !== undefined && values.exercises) {
    throw usageError("With --server, the exercises are the server's. Leave out --exercises.");
  }
  await addOwnExercises(values.exercises);
  using judge = values.server === undefined
    ? await localJudge(values.exercise, jobs)
    : await (await import("./grade_server.ts")).serverJudge(values.server, values.exercise);
  const { exercise } = judge;

  const handIns: HandIn[] = [];
  for (const path of asTyped(positionals)) {
    const found = await findHandIns(path, judge.recipe);
    handIns.push(...found.handIns);
    for (const file of found.passedOver) note(`passed over ${printable(file)}: it is no hand-in`);
  }
  const format = values.json
    ? JSON_LINES
    : values.csv
    ? csvFormat(language, handIns.map(({ name }) => name), exercise)
    : values.junit
    ? (await import("./grade_junit.ts")).junitFormat(language)
    : textFormat(language, exercise.total);
  try {
    const scores = await gradeAll((handIn) => gradeOne(judge, handIn), handIns, jobs, format);
    if (values.exercise === undefined && scores.every((score) => score === 0)) {
      const meant = await likelyExercise(handIns[0]);
      if (meant) note(`that was a grade for ${exercise.id}. Did you mean --exercise ${meant}?`);
    }
    return scores.every((score) => score === exercise.total) ? 0 : 1;
  } catch (error) {
    // The reader, such as `head`, has seen enough.
    if (error instanceof Deno.errors.BrokenPipe) return 1;
    throw error;
  }
}

async function localJudge(id: string | undefined, jobs: number): Promise<Judge> {
  const exercise = findExercise(id);
  const toolchain = await Toolchain.detect({ concurrency: jobs });
  const { available, reason } = toolchain.status;
  if (available && reason) note(`warning: ${reason}`);
  const grader = new Grader({ toolchain, workers: jobs, maxQueue: 0 });
  return {
    exercise: listedExercise(exercise),
    recipe: exercise.build,
    grade: (work) => grader.grade(work, { exercise }),
    [Symbol.dispose]: () => grader.close(),
  };
}

async function gradeAll(
  grade: (handIn: HandIn) => Promise<Outcome>,
  handIns: HandIn[],
  jobs: number,
  format: Format,
): Promise<Score[]> {
  const progress = new Progress(handIns.length);
  // A file is read only when its turn comes, so that a class's kernels are never all in memory.
  const limit = pLimit(jobs);
  const pending = handIns.map((handIn) => limit(async () => progress.count(await grade(handIn))));

  const scores: Score[] = [];
  await progress.print(format.header);
  while (pending.length > 0) {
    const outcome = await pending.shift()!;
    scores.push(outcome.score);
    await progress.print(format.entry(outcome));
  }
  await progress.print(format.footer?.(scores) ?? "");
  return scores;
}

/** Never rejects: one bad submission must not stop the rest. */
async function gradeOne(
  { exercise, grade }: Judge,
  { name: submission, read }: HandIn,
): Promise<Outcome> {
  try {
    const work = await read();
    const { files, passedOver, rivals } = work;
    const account: Account = passedOver ? { files, passedOver, rivals } : {};
    return { submission, ...await grade(work), ...account };
  } catch (thrown) {
    const code = thrown instanceof LabError ? thrown.code : "internal";
    const message = thrown instanceof LabError ? thrown.message : String(thrown);
    const isOurs = !(thrown instanceof LabError) || thrown.kind === "unavailable";
    return {
      submission,
      exercise: exercise.id,
      status: "error",
      score: isOurs ? null : 0,
      total: exercise.total,
      points: [],
      diagnostics: [],
      error: { code, message },
    };
  }
}

function parseJobs(text: string | undefined): number {
  if (text === undefined) return navigator.hardwareConcurrency;
  if (/^[1-9]\d*$/.test(text) && Number(text) <= MAX_JOBS) return Number(text);
  throw usageError(`--jobs needs a number from 1 to ${MAX_JOBS}, not "${text}".`);
}
