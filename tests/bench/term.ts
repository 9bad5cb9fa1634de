// The rows of course.ts about a whole term: merges for a large class, and a large gradebook.
import { setTimeout as sleep } from "node:timers/promises";
import pLimit from "p-limit";
import { type Clone, ENV, inSeconds, Member } from "../course/support.ts";
import type { Json } from "../support/client.ts";
import { startServer } from "../support/server.ts";
import { childrenCpuMs, cpuMs } from "./server/process_usage.ts";
import { percentile } from "./server/statistics.ts";

const TARGET = { mergeSeconds: 20, gradebookSeconds: 1 };
const TREE = { files: 250, linesEach: 200 };
/** How many files both a student and the next skeleton change. */
const MERGED_FILES = 3;
const GRADEBOOK = { students: 4000, assignments: 20, extensions: 30_000 };
const PUSH_EVERY_MS = 250;

const idsOf = (count: number) => Array.from({ length: count }, (_, index) => `s${index}`);
const pathOf = (index: number) => `part${index % 10}/file${index}.c`;
const textOf = (index: number, first: string, last: string) =>
  `${first}\n${
    Array.from({ length: TREE.linesEach }, (_, at) => `int v${index}_${at};\n`).join("")
  }${last}\n`;
const skeleton = (version: number) =>
  Object.fromEntries(Array.from({ length: TREE.files }, (_, index) => [
    pathOf(index),
    textOf(index, "/* blank */", `/* ${index < 10 * MERGED_FILES ? version : 0} */`),
  ]));

/** No two students' files are alike, and every tenth has a conflict. */
function answersOf(student: number) {
  return Object.fromEntries(Array.from({ length: MERGED_FILES }, (_, index) => {
    const last = student % 10 === 0 && index === 0 ? "/* mine */" : "/* 1 */";
    return [pathOf(index), textOf(index, `int answer = ${student};`, last)];
  }));
}

/** Times `work` while a student pushes again and again. */
async function timed(pid: number, clone: Clone, count: number, work: () => Promise<Json>) {
  const cpu = () => [cpuMs(pid), childrenCpuMs(pid)];
  const [started, before] = [performance.now(), cpu()];
  const pushes: number[] = [];
  let seconds: number | undefined;
  const working = work().finally(() => seconds = (performance.now() - started) / 1000);
  while (seconds === undefined) {
    await clone.commit();
    const start = performance.now();
    await clone.push("lab1");
    pushes.push((performance.now() - start) / 1000);
    await sleep(PUSH_EVERY_MS);
  }
  const [own, git] = cpu().map((ms, index) => ((ms - before[index]) / count).toFixed(1));
  const [p50, most] = [50, 100].map((percent) => percentile(pushes, percent).toFixed(2));
  const text =
    `${seconds.toFixed(1)} s; CPU a branch ${own} ms in the server, ${git} in its git; ` +
    `${pushes.length} pushes meanwhile, p50 ${p50} s, most ${most} s`;
  return { answer: await working, seconds, text };
}

export async function benchMerges(count: number): Promise<boolean> {
  await using server = await startServer({ env: ENV });
  const admin = Member.admin(server);
  const students = await admin.enrol(...idsOf(count));
  await admin.setStarter("lab1", skeleton(1));
  await admin.assign("lab1", { exercise: null });
  await pLimit(8).map(
    students,
    (it, index) => it.post("assignments/lab1/submissions", { files: answersOf(index) }),
  );
  const clone = await students.at(-1)!.clone();

  await admin.setStarter("lab2", skeleton(2));
  const settings = { exercise: null, basedOn: "lab1" };
  const opening = await timed(server.pid, clone, count, () => admin.assign("lab2", settings));
  // Half have begun, and get lab2-update.
  const begun = students.filter((_, index) => index % 2 === 0);
  await pLimit(8).map(begun, (it) => it.post("assignments/lab2/submissions", { files: {} }));
  await admin.setStarter("lab2", skeleton(3));
  const update = await timed(
    server.pid,
    clone,
    count,
    () => admin.post("admin/assignments/lab2/update"),
  );

  console.log(`opening with merges for ${count}   ${opening.text}`);
  console.log(`update with merges for ${count}    ${update.text}`);
  const { branches, conflicts } = opening.answer;
  const { replaced, offered } = update.answer;
  if (branches !== count || conflicts.length !== Math.ceil(count / 10)) {
    throw new Error(`The opening made ${branches} branches, with ${conflicts.length} conflicts.`);
  }
  if (replaced.length + offered.length !== count) throw new Error("The update missed students.");
  return Math.max(opening.seconds, update.seconds) < TARGET.mergeSeconds;
}

/** The first answer is timed, so nothing comes from a cache. */
export async function benchGradebook(): Promise<boolean> {
  await using server = await startServer({ env: ENV });
  const admin = Member.admin(server);
  const ids = idsOf(GRADEBOOK.students);
  await admin.enrol(...ids);
  // They have not opened, which spares making 4,000 repositories and changes no cell.
  const times = { opensAt: inSeconds(3600), dueAt: inSeconds(7200) };
  for (let index = 0; index < GRADEBOOK.assignments; index++) {
    await admin.assign(`lab${index}`, times);
    const students = ids.slice(0, GRADEBOOK.extensions / GRADEBOOK.assignments);
    await admin.put(`admin/assignments/lab${index}/extensions`, {
      students,
      dueAt: inSeconds(9000),
    });
  }
  const [started, before] = [performance.now(), cpuMs(server.pid)];
  const { grades } = await admin.get("admin/gradebook");
  const seconds = (performance.now() - started) / 1000;
  console.log(
    `gradebook of ${GRADEBOOK.students}   ${
      seconds.toFixed(2)
    } s for ${grades.length} grades and ` +
      `${GRADEBOOK.extensions} extensions; ${
        Math.round(cpuMs(server.pid) - before)
      } ms of the server's CPU`,
  );
  return seconds < TARGET.gradebookSeconds;
}
