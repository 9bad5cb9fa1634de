/** From an edit to a test's result: `moslab test` beside the course's own loop, in one tree. */
import { appendFileSync, readdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { runProcess } from "../support/console_process.ts";
import type { CourseTree } from "./course_tree.ts";
import { type Command, median } from "./guests.ts";
import { geometricMean, printHeader, printRow, type Row, speedRow, times } from "./table.ts";

/** Each test, and a source that its lab asks the student to edit. */
const EDITED: Record<string, string> = {
  lab2_2: "kern/pmap.c",
  lab4_2: "kern/syscall_all.c",
  lab5_4: "fs/fs.c",
};
const ENDS_BY_ITSELF = ["halt", "no_envs", "panic"];

async function seconds(work: () => Promise<unknown>) {
  const started = performance.now();
  await work();
  return (performance.now() - started) / 1000;
}

export async function measureBuilds(
  moslab: Command,
  tree: CourseTree,
  { peerRun, runs }: { peerRun: string; runs: number },
): Promise<Row[]> {
  let edits = 0;
  const edit = (file: string) => appendFileSync(join(tree.folder, file), `int edit${++edits};\n`);
  const emptyCache = () =>
    rmSync(join(moslab.env.XDG_CACHE_HOME, "moslab/objects"), { recursive: true, force: true });
  const ours = (args: string[]) =>
    runProcess([moslab.path, "test", ...args], "", { cwd: tree.folder, env: moslab.env });
  const passing = async (tests: string[]) => {
    const { code, errors } = await ours(tests);
    if (code !== 0) throw new Error(`moslab test ${tests.join(" ")} failed: ${errors}`);
  };
  const theirs = async (tests: string[]) => {
    for (const lab of tests.map((test) => test.slice("lab".length))) {
      await tree.build(lab);
      await tree.shell(peerRun, lab);
    }
  };

  /** The three take turns, so that a disturbance meets all. */
  const compare = async (name: string, tests: string[], file: string, count: number) => {
    const taken: number[][] = [[], [], []];
    for (let run = 0; run < count; run++) {
      taken[0].push(await seconds(() => theirs(tests)));
      emptyCache();
      taken[1].push(await seconds(() => passing(tests)));
      edit(file);
      taken[2].push(await seconds(() => passing(tests)));
    }
    const [peer, empty, edited] = taken.map(median);
    const cell = (time: number) => `${time.toFixed(3)} s, ${times(peer / time)}`;
    printRow(`${name} of ${tree.name}`, `${peer.toFixed(3)} s`, cell(edited), cell(empty));
    return { edited: peer / edited, empty: peer / empty };
  };

  const all = readdirSync(join(tree.folder, "tests")).filter((name) => /^lab\d_/.test(name));
  const { output } = await ours(["--json", ...all]);
  const ending = output.trim().split("\n").map((line) => JSON.parse(line))
    .filter(({ end }) => ENDS_BY_ITSELF.includes(end)).map(({ test }) => test);

  printHeader("test", "the peer", "moslab test after an edit", "with an empty cache");
  const single = [];
  for (const [test, file] of Object.entries(EDITED)) {
    single.push(await compare(test, [test], file, 2 * runs + 1));
  }
  const together = await compare(
    `${ending.length} tests`,
    ending,
    "kern/pmap.c",
    Math.ceil(runs / 3),
  );
  const row = (measure: string, speed: number, least: number) =>
    speedRow(`${measure}, ${tree.name}`, speed, least, "make and QEMU");
  return [
    row("a test after an edit", geometricMean(single.map(({ edited }) => edited)), 5),
    row("a test with an empty cache", geometricMean(single.map(({ empty }) => empty)), 1.5),
    row("all tests that end, after an edit", together.edited, 10),
  ];
}
