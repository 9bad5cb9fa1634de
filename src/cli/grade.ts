import pLimit from "p-limit";
import { LabError } from "../errors.ts";
import { Grader, type Language, printable, TOTAL_SCORE } from "../grader/mod.ts";
import { type Account, findHandIns, type HandIn, Toolchain } from "../toolchain/mod.ts";
import { parseArguments, usageError } from "./arguments.ts";
import { csvFormat, type Format, JSON_LINES, type Outcome } from "./grade_format.ts";
import { Progress } from "./grade_progress.ts";
import { textFormat } from "./grade_text.ts";
import { asTyped } from "./grade_paths.ts";
import { note, writeAll } from "./stdio.ts";

export const usage = `Usage: moslab grade PATH... [--json | --csv] [--lang en|zh] [--jobs N]

Grades buddy allocators. A submission is a C file with the buddy functions, a whole pmap.c, a MOS
checkout (a folder, a zip or a tar.gz), or a built kernel. Each PATH is one, or a class's
folder or archive, with or without sections. Files that belong to nobody are named on standard error.

  --json      one report a line
  --csv       one row a submission, safe to open in a spreadsheet
  --lang      the language of the explanations; by default, the locale's
  -j, --jobs  how many to grade at once; by default, one for each core

Results come in the order of the paths, and progress goes to standard error.
The exit status is 0 if every submission scored ${TOTAL_SCORE}, and 1 if one did not.`;

const MAX_JOBS = 256;

export async function main(args: string[]): Promise<number> {
  const { values, positionals } = parseArguments(args, {
    json: { type: "boolean" },
    csv: { type: "boolean" },
    lang: { type: "string" },
    jobs: { type: "string", short: "j" },
  });
  if (positionals.length === 0) throw usageError("Name what to grade: moslab grade PATH...");
  if (values.json && values.csv) throw usageError("Choose one of --json and --csv.");
  const jobs = parseJobs(values.jobs);
  const language = parseLanguage(values.lang);
  const handIns: HandIn[] = [];
  for (const path of asTyped(positionals)) {
    const found = await findHandIns(path);
    handIns.push(...found.handIns);
    for (const file of found.passedOver) note(`passed over ${printable(file)}: it is no hand-in`);
  }
  const paths = handIns.map(({ name }) => name);
  const format = values.json
    ? JSON_LINES
    : values.csv
    ? csvFormat(language, paths)
    : textFormat(language);
  const toolchain = await Toolchain.detect({ concurrency: jobs });
  const { available, reason } = toolchain.status;
  if (available && reason) note(`warning: ${reason}`);

  const grader = new Grader({ toolchain, workers: jobs, maxQueue: 0 });
  try {
    const scores = await gradeAll(grader, handIns, jobs, format);
    return scores.every((score) => score === TOTAL_SCORE) ? 0 : 1;
  } catch (error) {
    // The reader, such as `head`, has seen enough.
    if (error instanceof Deno.errors.BrokenPipe) return 1;
    throw error;
  } finally {
    grader.close();
  }
}

async function gradeAll(
  grader: Grader,
  handIns: HandIn[],
  jobs: number,
  format: Format,
): Promise<number[]> {
  const progress = new Progress(handIns.length);
  const print = (text: string): Promise<void> =>
    progress.aside(() => writeAll(Deno.stdout, new TextEncoder().encode(text)));
  // A file is read only when its turn comes, so that a class's kernels are never all in memory.
  const limit = pLimit(jobs);
  const pending = handIns.map((handIn) =>
    limit(async () => progress.count(await gradeOne(grader, handIn)))
  );

  const scores: number[] = [];
  await print(format.header);
  while (pending.length > 0) {
    const outcome = await pending.shift()!;
    scores.push(outcome.score);
    await print(format.entry(outcome));
  }
  await print(format.footer?.(scores) ?? "");
  return scores;
}

/** Never rejects: one bad submission must not stop the rest. */
async function gradeOne(grader: Grader, { name: submission, read }: HandIn): Promise<Outcome> {
  try {
    const work = await read();
    const { files, passedOver, rivals } = work;
    const account: Account = passedOver ? { files, passedOver, rivals } : {};
    return { submission, ...await grader.grade(work), ...account };
  } catch (thrown) {
    const code = thrown instanceof LabError ? thrown.code : "internal";
    const message = thrown instanceof LabError ? thrown.message : String(thrown);
    return {
      submission,
      status: "error",
      score: 0,
      total: TOTAL_SCORE,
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

function parseLanguage(text: string | undefined): Language {
  if (text !== undefined && !/^(en|zh)([-_].*)?$/i.test(text)) {
    throw usageError(`--lang is "en" or "zh", not "${text}".`);
  }
  const locale = text ??
    ["LC_ALL", "LC_MESSAGES", "LANG"].map((name) => Deno.env.get(name)).find(Boolean);
  return /^zh/i.test(locale ?? "") ? "zh" : "en";
}
