// Measures moslab beside its peers and prints Markdown tables:
// `deno task bench [--runs N] [--only guests|tests|builds|pushes|server] [--tree FOLDER]... [--peer-build COMMAND]
// [--peer-run COMMAND] [--pushes N] [--short KERNEL]... [--ipc KERNEL]... [KERNEL]...`
// The commands build a tree's test number $LAB and run it, in a copy of the tree.
import { fileURLToPath } from "node:url";
import { findCommand, TOOLS } from "../../scripts/tools.ts";
import { parseArguments } from "../../src/cli/arguments.ts";
import { startQemu } from "../support/qemu.ts";
import { measureBuilds } from "./builds.ts";
import { CourseTree } from "./course_tree.ts";
import { measureExamPushes } from "./exam_pushes.ts";
import { type Command, median, timeKernel, type Timing } from "./guests.ts";
import { installMoslab } from "./installed.ts";
import { buildPrograms } from "./programs/mod.ts";
import { measureServer } from "./server.ts";
import { geometricMean, printHeader, printRow, type Row, speedRow, times } from "./table.ts";

const OUR_KERNEL = fileURLToPath(new URL("../../kernel/mos.elf", import.meta.url));
const BOOTS = 11;
/** Our short runs are the programs at the course's -O0, with this share of their work. */
const SHORT_SCALE = 0.005;
/** A short run is timed this many times as often, since any disturbance shows in it. */
const SHORT_REPEATS = 5;
const SHORT_TESTS = ["1_2", "2_2", "3_4", "4_2"];
const TABLES = ["guests", "tests", "builds", "pushes", "server"];

const { values, positionals: ownKernels } = parseArguments(Deno.args, {
  runs: { type: "string", default: "3" },
  only: { type: "string" },
  tree: { type: "string", multiple: true, default: [] },
  "peer-build": { type: "string" },
  "peer-run": { type: "string" },
  pushes: { type: "string", default: "400" },
  short: { type: "string", multiple: true, default: [] },
  ipc: { type: "string", multiple: true, default: [] },
});
const runs = Number(values.runs);
if (!Number.isInteger(runs) || runs < 1) throw new Error("--runs takes a positive whole number.");
if (values.only !== undefined && !TABLES.includes(values.only)) {
  throw new Error(`--only takes one of ${TABLES.join(", ")}.`);
}
const peerBuild = values["peer-build"];
if (values.tree.length > 0 && !peerBuild) throw new Error("--tree needs --peer-build COMMAND.");
const trees = values.tree.map((folder) => new CourseTree(folder, peerBuild!));

const missing = [TOOLS.gcc, TOOLS.qemu, TOOLS.npm, { command: "wrk", packages: ["wrk"] }]
  .filter(({ command }) => !findCommand(command)).flatMap(({ packages }) => packages);
if (missing.length > 0) throw new Error(`First, as root: apt-get install ${missing.join(" ")}`);

/** Returns how many times faster than QEMU that is. */
function printTiming(name: string, { ours, qemu }: Timing) {
  printRow(name, `${ours.toFixed(3)} s`, `${qemu.toFixed(3)} s`, times(qemu / ours));
  return qemu / ours;
}

async function measureGuests(moslab: Command) {
  const programs = await buildPrograms();
  const shortPrograms = (await buildPrograms(SHORT_SCALE)).filter(({ level }) => level === "O0");
  printHeader("program", "moslab", "QEMU", "speed");

  const ourSpeeds = async (chosen: typeof programs, count: number, remark = "") => {
    const speeds = [];
    for (const { name, level, path } of chosen) {
      const timing = await timeKernel(moslab, { kernel: path }, count);
      if (!timing.sameOutput) throw new Error(`${name} -${level} differs from QEMU in its output.`);
      speeds.push(printTiming(`${name} -${level}${remark}`, timing));
    }
    return speeds;
  };

  const short = await ourSpeeds(shortPrograms, SHORT_REPEATS * runs, ", short");
  const compute = await ourSpeeds(programs.filter(({ kind }) => kind === "compute"), runs);
  const system = await ourSpeeds(programs.filter(({ kind }) => kind === "system"), runs);
  for (const kernel of ownKernels) printTiming(kernel, await timeKernel(moslab, { kernel }, runs));
  return [
    speedRow("short runs of our programs, geometric mean", geometricMean(short), 1),
    speedRow("compute, geometric mean", geometricMean(compute), 1.6),
    speedRow("compute, slowest program", Math.min(...compute), 1.1),
    speedRow("system calls, switches and refills, slower of -O0 and -O2", Math.min(...system), 2),
  ];
}

/** MOS's own tests. Their output is not compared: the order of processes varies on QEMU. */
async function measureTests(moslab: Command) {
  const speeds = async (labs: string[], given: string[], count: number) => {
    const found = [];
    for (const tree of trees) {
      for (const lab of labs) {
        const timing = await timeKernel(moslab, await tree.build(lab), count);
        found.push(printTiming(`lab${lab} of ${tree.name}`, timing));
      }
    }
    for (const kernel of given) {
      found.push(printTiming(kernel, await timeKernel(moslab, { kernel }, count)));
    }
    return found;
  };
  const slowest = (measure: string, found: number[], least: number) =>
    found.length > 0 ? [speedRow(`${measure}, slowest`, Math.min(...found), least)] : [];
  if (trees.length + values.short.length + values.ipc.length === 0) {
    console.error("MOS's tests are left out: give --tree FOLDER --peer-build COMMAND.");
    return [];
  }
  printHeader("test", "moslab", "QEMU", "speed");
  return [
    ...slowest("MOS's IPC test", await speeds(["4_6"], values.ipc, runs), 3.5),
    ...slowest("the file server's test", await speeds(["5_5"], [], runs), 2),
    ...slowest("short tests", await speeds(SHORT_TESTS, values.short, SHORT_REPEATS * runs), 1),
  ];
}

let installed: Command | undefined;

/** The installed command, once two runs have filled its caches. */
async function installedMoslab() {
  if (installed) return installed;
  installed = await installMoslab();
  const [{ path: kernel }] = await buildPrograms(SHORT_SCALE);
  await timeKernel(installed, { kernel }, 2);
  return installed;
}

async function qemuBootMilliseconds() {
  const boots = [];
  while (boots.length < BOOTS) {
    const started = performance.now();
    await using qemu = startQemu(OUR_KERNEL);
    await qemu.waitFor("buddy_init succeed!");
    boots.push(performance.now() - started);
  }
  return median(boots);
}

const wants = (table: string) => (values.only ?? table) === table;
const rows: Row[] = [];
if (wants("guests")) rows.push(...await measureGuests(await installedMoslab()));
if (wants("tests")) rows.push(...await measureTests(await installedMoslab()));
const peerRun = values["peer-run"];
if (wants("builds") && peerRun) {
  for (const tree of trees) {
    rows.push(...await measureBuilds(await installedMoslab(), tree, { peerRun, runs }));
  }
} else if (wants("builds")) {
  console.error("Builds are left out: give --tree and --peer-run COMMAND.");
}
if (wants("pushes")) {
  rows.push(...await measureExamPushes(await installedMoslab(), Number(values.pushes)));
}
if (wants("server")) rows.push(...await measureServer(await qemuBootMilliseconds()));
printHeader("measure", "moslab", "peer", "target", "met");
for (const { measure, ours, peer, target, met } of rows) {
  printRow(measure, ours, peer, target, met ? "yes" : "NO");
}
Deno.exit(rows.every(({ met }) => met) ? 0 : 1);
