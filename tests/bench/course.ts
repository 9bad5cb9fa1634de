// An exam night: deno task bench:course [--students N] [--seconds S] [--roster N] [--tree FOLDER]
// --only exam, merges or gradebook runs one part; term.ts has the last two.
// With --all-right nobody makes a mistake, which is the most work: a grade stops at a failure.
// It times the opening of an exam for a roster. Then students push whole trees with the real git, at
// random moments, each beside an open session that sends a command every ten seconds.
import type { Json } from "../support/client.ts";
import { cpSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import pLimit from "p-limit";
import { parseArguments } from "../../src/cli/arguments.ts";
import { Clone, ENV, Member } from "../course/support.ts";
import { COMMON_MISTAKES } from "../solutions/wrong.ts";
import { sourceOf } from "../solutions/mod.ts";
import { seededRandom } from "../support/random.ts";
import { startServer } from "../support/server.ts";
import { ALLOCATOR, CHECKOUT } from "../toolchain/samples.ts";
import { Poster } from "./load/http.ts";
import { Student } from "./load/student.ts";
import { childrenCpuMs, computerCpuMs, cpuMs, residentMib } from "./server/process_usage.ts";
import { percentile } from "./server/statistics.ts";
import { benchGradebook, benchMerges } from "./term.ts";

const TARGET = { openingSeconds: 10, reportSeconds: 10 };
const COMMAND_EVERY_MS = 10_000;
/** Larger than a student's tree after lab 6. */
const TREE = { files: 250, linesEach: 70 };

const { values } = parseArguments(Deno.args, {
  students: { type: "string", default: "400" },
  seconds: { type: "string", default: "120" },
  roster: { type: "string", default: "1000" },
  "all-right": { type: "boolean" },
  tree: { type: "string" },
  only: { type: "string" },
});
const [pushers, seconds, enrolled] = [values.students, values.seconds, values.roster].map(Number);
if (!(pushers >= 1 && seconds >= 1 && (enrolled >= pushers || values.only === "merges"))) {
  throw new Error("Give numbers, with no more --students than --roster.");
}
const random = seededRandom(1);
const isWrong = (index: number) => !values["all-right"] && index % 2 === 1;
const WITHOUT_ALLOCATOR = String(CHECKOUT["kern/pmap.c"]).replace(ALLOCATOR, "");

/** A lab 2 checkout, or `--tree`, which is one that lacks the exercise's two functions. */
async function makeTree(): Promise<Clone> {
  const clone = new Clone();
  if (values.tree) cpSync(values.tree, clone.folder, { recursive: true });
  await clone.git("init", "-b", "tree");
  const line = () => `\tvalue_${random.below(999)} = step(${random.below(1e9)}, value);\n`;
  const others = Array.from({ length: TREE.files }, (_, index) => [
    `user/part${index % 10}/file${index}.c`,
    Array.from({ length: TREE.linesEach }, line).join(""),
  ]);
  await clone.commit(
    values.tree
      ? {}
      : { ...CHECKOUT, "kern/pmap.c": WITHOUT_ALLOCATOR, ...Object.fromEntries(others) },
  );
  return clone;
}

/** A branch each. No two are alike, so no cache helps, and every other one has a common mistake. */
async function writeSolutions(clone: Clone): Promise<void> {
  const pmap = Deno.readTextFileSync(join(clone.folder, "kern/pmap.c"));
  const mistakes = Object.values(COMMON_MISTAKES);
  for (let index = 0; index < pushers; index++) {
    const variant = isWrong(index)
      ? mistakes[(index >> 1) % mistakes.length]
      : { from: "list_scan" as const, edits: [] };
    const text = `${pmap}\nint student_${index} = ${index};\n${sourceOf(variant)}`;
    await clone.git("checkout", "-b", `s${index}`, "tree");
    await clone.commit({ "kern/pmap.c": text });
  }
  await clone.git("checkout", "-b", "exam", "tree");
  await clone.commit({ "tests/lab2_buddy/init.c": "/* The exam's sample test. */\n" });
  // Or each push would search the whole tree for deltas again: work for a student's computer, which
  // here would be taken from the server's cores. The server gets the same objects and deltas.
  await clone.git("repack", "-a", "-d");
}

const cpuOf = (pid: number) => [cpuMs(pid), childrenCpuMs(pid), computerCpuMs()];

function cpuSince(before: number[], pid: number, count: number): string {
  const [own, git, all] = cpuOf(pid).map((ms, index) => ((ms - before[index]) / count).toFixed(1));
  return `${own} ms in the server, ${git} in its git; ${all} with the compiler, the clients and all else`;
}

async function run(): Promise<boolean> {
  const clone = await makeTree();
  await writeSolutions(clone);
  await using server = await startServer({ env: ENV });
  const admin = Member.admin(server);
  const students = await admin.enrol(
    ...Array.from({ length: enrolled }, (_, index) => `s${index}`),
  );

  const open = async (name: string, starter: string, settings = {}) => {
    await clone.git("push", admin.remote(), `${starter}:refs/heads/${name}`);
    const [started, before] = [performance.now(), cpuOf(server.pid)];
    const { branches } = await admin.assign(name, settings);
    if (branches !== enrolled) throw new Error(`${name} opened in only ${branches} repositories.`);
    return {
      seconds: (performance.now() - started) / 1000,
      cpu: cpuSince(before, server.pid, enrolled),
    };
  };
  const first = await open("lab2", "tree");
  const exam = await open("lab2-extra", "exam", { basedOn: "lab2" });

  using poster = new Poster(server.url);
  const sessions = await pLimit(8).map(
    students.slice(0, pushers),
    (_, index) => Student.join(server, poster, index, true),
  );
  const times: number[] = [];
  const errors: string[] = [];
  const startAt = performance.now();
  const cpuBefore = cpuOf(server.pid);
  const commands = sessions.map(async (session) => {
    for (let due = random.below(COMMAND_EVERY_MS); due < seconds * 1000; due += COMMAND_EVERY_MS) {
      await sleep(Math.max(0, startAt + due - performance.now()));
      await session.command().catch((error) => errors.push(String(error)));
    }
  });
  // The server has none of these commits' history, so each push carries its whole tree.
  const pushes = students.slice(0, pushers).map(async (student, index) => {
    const due = startAt + random.below(seconds * 1000);
    await sleep(Math.max(0, due - performance.now()));
    const { success, text } = await clone.tryGit(
      "push",
      "-f",
      student.remote(),
      `s${index}:lab2-extra`,
    );
    times.push((performance.now() - due) / 1000);
    const expected = isWrong(index) ? /Score: \d\d?\/100[^]*First failure/ : /Score: 100\/100/;
    if (!success || !expected.test(text)) errors.push(text);
  });
  await Promise.all([...commands, ...pushes]);
  const cpuEach = cpuSince(cpuBefore, server.pid, pushers);

  const { grades } = await admin.get("admin/gradebook");
  const graded = grades.filter(({ score }: Json) => score !== null).length;
  const [p50, p95, most] = [50, 95, 100].map((percent) => percentile(times, percent));
  console.log(
    `opening for ${enrolled}   ${exam.seconds.toFixed(1)} s; ${
      first.seconds.toFixed(1)
    } s for the first, which makes the repositories
pushes             ${pushers} in ${seconds} s, beside ${sessions.length} sessions; ${graded} in the gradebook
errors             ${errors.length}${errors.length ? `, the first: ${errors[0]}` : ""}
push to report     p50 ${p50.toFixed(1)} s, p95 ${p95.toFixed(1)} s, most ${most.toFixed(1)} s
CPU a branch       ${exam.cpu}
CPU a push         ${cpuEach}
server memory      ${Math.round(residentMib(server.pid))} MiB`,
  );
  return errors.length === 0 && graded === pushers && p95 < TARGET.reportSeconds &&
    exam.seconds < TARGET.openingSeconds;
}

const parts = Object.entries({
  exam: run,
  merges: () => benchMerges(enrolled),
  gradebook: benchGradebook,
}).filter(([name]) => name === (values.only ?? name));
if (parts.length === 0) throw new Error("Give --only exam, merges or gradebook.");
let isMet = true;
for (const [, part] of parts) isMet = await part() && isMet;
Deno.exit(isMet ? 0 : 1);
