// `deno task test [PATH...] [OPTION...]`: installs the tools that the tests lack, then runs the tests.
// Options other than --quick go to `deno test`.
import { existsSync } from "node:fs";
import pLimit from "p-limit";
import { installTools } from "./install.ts";
import { countTests, type TestCounts } from "./test_counts.ts";
import { QUICK_FILES, QUICK_TOOLS, slowestFirst, testFilesIn, TESTS } from "./test_files.ts";
import { type Tool, TOOLS } from "./tools.ts";

/** Nothing inside a process can end a loop that never yields, so each file has its own process. */
const FILE_DEADLINE_SECONDS = Number(Deno.env.get("TEST_FILE_SECONDS") ?? 600);
/** One more than there are cores, since a test often waits for a disk or for another process. */
const JOBS = Number(Deno.env.get("DENO_JOBS") ?? navigator.hardwareConcurrency + 1);

interface FileResult extends TestCounts {
  output: string;
}

async function runFile(file: string, options: string[]): Promise<FileResult> {
  const report = await Deno.makeTempFile({ suffix: ".xml" });
  const child = new Deno.Command(Deno.execPath(), {
    args: ["test", "-A", "--no-check", `--junit-path=${report}`, file, ...options],
    stdin: "null",
    stdout: "piped",
    stderr: "piped",
  }).spawn();
  let ending = "";
  const timer = setTimeout(() => {
    ending = `\n${file} was stopped after ${FILE_DEADLINE_SECONDS} s.\n`;
    child.kill("SIGKILL");
  }, FILE_DEADLINE_SECONDS * 1000);
  const { success, stdout, stderr } = await child.output();
  clearTimeout(timer);
  const counts = countTests(await Deno.readTextFile(report));
  await Deno.remove(report);
  // The report calls a test skipped if the filter passes it by.
  if (options.some((option) => option.startsWith("--filter"))) counts.skipped = 0;
  const output = [stdout, stderr].map((bytes) => new TextDecoder().decode(bytes)).join("") + ending;
  // A file that fails to load, or is stopped, has no entry in its report.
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
const files = slowestFirst(paths.flatMap(testFilesIn));

if (!await installTools(isQuick ? QUICK_TOOLS : Object.keys(TOOLS) as Tool[])) {
  console.error("The tests that need them are left out.");
}

const total: TestCounts = { passed: 0, failed: 0, skipped: 0 };
const failedFiles: string[] = [];
await pLimit(JOBS).map(files, async (file) => {
  const started = performance.now();
  const result = await runFile(file, options);
  const seconds = ((performance.now() - started) / 1000).toFixed(1);
  if (files.length === 1 || result.failed > 0 || result.skipped > 0) console.log(result.output);
  console.log(`${file}: ${summary(result)} in ${seconds} s`);
  if (result.failed > 0) failedFiles.push(file);
  for (const outcome of ["passed", "failed", "skipped"] as const) total[outcome] += result[outcome];
});

const problems = failedFiles.map((file) => `Failed: ${file}`);
if (Deno.env.get("CI") === "true" && total.skipped > 0) {
  problems.push("CI may not leave out tests.");
}
if (total.passed + total.failed + total.skipped === 0) problems.push("No test was found.");
for (const problem of problems) console.error(problem);
console.log(summary(total));
Deno.exit(problems.length === 0 ? 0 : 1);
