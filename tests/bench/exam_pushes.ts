/**
 * The end of an exam on a whole tree: students push at random moments, with the real git. Each has
 * their own version of every file that the homework or the exam asks them to write, headers too.
 * The branches that they started from have been built, as the server does once an exam is open.
 * That is not timed, and is done here without the server's pauses.
 */
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import pLimit from "p-limit";
import { findExercise } from "../../src/exercises/mod.ts";
import { solutionOf, sourcesOf, Toolchain } from "../../src/toolchain/mod.ts";
import { treeOf } from "../../src/toolchain/tree/own_tree.ts";
import { Clone, ENV, Member } from "../course/support.ts";
import { ConsoleProcess } from "../support/console_process.ts";
import { seededRandom } from "../support/random.ts";
import type { Command } from "./guests.ts";
import { computerCpuMs } from "./server/process_usage.ts";
import { percentile } from "./server/statistics.ts";
import type { Row } from "./table.ts";

const EXAM = "copy";
const SECONDS_A_PUSH = 120 / 400;
const TARGET_SECONDS = 20;

type Files = Record<string, string>;

function asWrittenBy(student: number, files: Files, written: string[]): Files {
  const own = written.map((path, index) => {
    const line = path.endsWith(".c") ? `int own_${student}_${index};` : `/* By ${student}. */`;
    return [path, `${files[path]}${line}\n`];
  });
  return { ...files, ...Object.fromEntries(own) };
}

export async function measureExamPushes(moslab: Command, pushes: number): Promise<Row[]> {
  const exam = findExercise(EXAM).build;
  const [solved, before] = await Promise.all(
    [exam, { ...exam, solution: undefined }].map(async (it) => sourcesOf(await solutionOf(it))),
  );
  const ofHomework = [...new Set(exam.blanks!.map(({ file }) => file))];
  const ofExam = Object.keys(solved).filter((path) => solved[path] !== before[path]);
  const written = [...new Set([...ofHomework, ...ofExam])].filter((it) =>
    /\.([chS]|lds)$/.test(it)
  );
  const numbers = Array.from({ length: pushes }, (_, index) => index);

  const cacheFolder = join(moslab.env.XDG_CACHE_HOME, "moslab/objects");
  const toolchain = await Toolchain.detect({ cacheFolder });
  await pLimit(navigator.hardwareConcurrency).map(
    numbers,
    async (it) => void await toolchain.build(treeOf(asWrittenBy(it, before, ofHomework)), exam),
  );
  const clone = new Clone();
  await clone.git("init");
  const commits: string[] = [];
  for (const student of numbers) {
    await clone.git("checkout", "--orphan", `s${student}`);
    commits.push(await clone.commit(asWrittenBy(student, solved, written)));
  }
  await clone.git("repack", "-a", "-d");

  const data = join(clone.folder, "server");
  await using server = new ConsoleProcess([moslab.path, "serve", "--port=0", `--data=${data}`], {
    env: { ...moslab.env, ...ENV },
  });
  await server.waitFor("\n");
  const admin = Member.admin({ url: /^Listening on (\S+)/.exec(server.output)![1] });
  const students = await admin.enrol(...numbers.map((it) => `s${it}`));
  await admin.assign(EXAM, { exercise: EXAM });

  const random = seededRandom(1);
  const [start, cpu] = [performance.now(), computerCpuMs()];
  const waits = await Promise.all(students.map(async (student, index) => {
    const due = start + random.below(pushes * SECONDS_A_PUSH * 1000);
    await sleep(Math.max(0, due - performance.now()));
    const said = await clone.git("push", student.remote(), `${commits[index]}:refs/heads/${EXAM}`);
    // A push stops waiting for its report after a while.
    if (!said.includes("Score: ")) return Infinity;
    if (!said.includes("Score: 100/100")) throw new Error(`A right tree got: ${said}`);
    return (performance.now() - due) / 1000;
  }));
  await admin.untilGraded();
  const cpuEach = Math.round((computerCpuMs() - cpu) / pushes);
  const inTime = waits.filter((it) => it <= TARGET_SECONDS).length / pushes;
  const p95 = percentile(waits, 95);
  return [{
    measure: `${pushes} pushes of ${EXAM} in ${Math.round(pushes * SECONDS_A_PUSH)} s`,
    ours: `${Math.floor(100 * inTime)}% in ${TARGET_SECONDS} s; p95 ${
      p95.toFixed(1)
    } s; ${cpuEach} ms of CPU each`,
    peer: "",
    target: `95% in ${TARGET_SECONDS} s`,
    met: p95 <= TARGET_SECONDS,
  }];
}
