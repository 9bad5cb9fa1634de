// `deno task test [PATH...] [OPTION...]`: installs the tools that the tests lack, then runs the tests.
// Options other than --quick go to `deno test`.
import { existsSync } from "node:fs";
import { join } from "node:path";
import pLimit from "p-limit";
import { installTools } from "./install.ts";
import { countTests, type TestCounts } from "./test_counts.ts";
import {
  type Batch,
  batchesOf,
  QUICK_FILES,
  QUICK_TOOLS,
  testFilesIn,
  TESTS,
} from "./test_files.ts";
import { type Tool, TOOLS } from "./tools.ts";

/** Nothing inside a process can end a loop that never yields, so the process is stopped. */
const DEADLINE_SECONDS = Number(Deno.env.get("TEST_BATCH_SECONDS") ?? 1200);
/** One more than there are cores, since a test often waits for a disk or for another process. */
const JOBS = Number(Deno.env.get("DENO_JOBS") ?? navigator.hardwareConcurrency + 1);

interface BatchResult extends TestCounts {
  output: string;
}

async function runBatch({ name, files }: Batch, options: string[]): Promise<BatchResult> {
  const report = await Deno.makeTempFile({ suffix: ".xml" });
  const loader = join(TESTS, "support/batch.ts");
  const child = new Deno.Command(Deno.execPath(), {
    args: [
      "test",
      "-A",
      "--no-check",
      `--junit-path=${report}`,
      loader,
      ...options,
      "--",
      ...files,
    ],
    stdin: "null",
    stdout: "piped",
    stderr: "piped",
  }).spawn();
  let ending = "";
  const timer = setTimeout(() => {
    ending = `\n${name} was stopped after ${DEADLINE_SECONDS} s.\n`;
    child.kill("SIGKILL");
  }, DEADLINE_SECONDS * 1000);
  const { success, stdout, stderr } = await child.output();
  clearTimeout(timer);
  const counts = countTests(await Deno.readTextFile(report));
  await Deno.remove(report);
  // The report calls a test skipped if the filter passes it by.
  if (options.some((option) => option.startsWith("--filter"))) counts.skipped = 0;
  const output = [stdout, stderr].map((bytes) => new TextDecoder().decode(bytes)).join("") + ending;
  // A process that is stopped writes no report.
  return { ...counts, failed: success ? counts.failed : Math.max(counts.failed, 1), output };
}

function summary({ passed, failed, skipped }: TestCounts): string {
  return `${passed} passed, ${failed} failed${skipped ? `, ${skipped} left out` : ""}`;
}

const isQuick = Deno.args.includes("--quick");
const given = Deno.args.filter((it) => it !== "--quick");
const paths = given.filter((it, index) => !it.startsWith("-") && given[index - 1] !== "--filter");
const options = given.filter((it) => !paths.includes(it));
const missing = paths.find((path) => !existsSync(path));
if (missing) {
  console.error(`There is no file or folder "${missing}". Write an option as --NAME=VALUE.`);
  Deno.exit(2);
}
if (paths.length === 0) paths.push(...isQuick ? QUICK_FILES : [TESTS]);
const batches = batchesOf(paths.flatMap(testFilesIn));

if (!await installTools(isQuick ? QUICK_TOOLS : Object.keys(TOOLS) as Tool[])) {
  console.error("The tests that need them are left out.");
}

const total: TestCounts = { passed: 0, failed: 0, skipped: 0 };
const problems: string[] = [];
await pLimit(JOBS).map(batches, async (batch) => {
  const started = performance.now();
  const result = await runBatch(batch, options);
  const seconds = ((performance.now() - started) / 1000).toFixed(1);
  if (batches.length === 1 || result.failed > 0 || result.skipped > 0) console.log(result.output);
  console.log(`${batch.name}: ${summary(result)} in ${seconds} s`);
  if (result.failed > 0) problems.push(`Failed: ${batch.name}`);
  for (const outcome of ["passed", "failed", "skipped"] as const) total[outcome] += result[outcome];
});

if (Deno.env.get("CI") === "true" && total.skipped > 0) {
  problems.push("CI may not leave out tests.");
}
if (total.passed + total.failed + total.skipped === 0) problems.push("No test was found.");
for (const problem of problems) console.error(problem);
console.log(summary(total));
Deno.exit(problems.length === 0 ? 0 : 1);
