// Measures moslab beside its peers and prints Markdown tables:
// `deno task bench [--runs N] [--only guests|server] [--short KERNEL]... [--ipc KERNEL]...
// [KERNEL]...`
import { fileURLToPath } from "node:url";
import { findCommand, TOOLS } from "../../scripts/tools.ts";
import { parseArguments } from "../../src/cli/arguments.ts";
import { startQemu } from "../support/qemu.ts";
import { median, timeKernel, type Timing } from "./guests.ts";
import { installMoslab } from "./installed.ts";
import { buildPrograms } from "./programs/mod.ts";
import { measureServer } from "./server.ts";

const OUR_KERNEL = fileURLToPath(new URL("../../kernel/mos.elf", import.meta.url));
const BOOTS = 11;
/** Our short runs are the programs at the course's -O0, with this share of their work. */
const SHORT_SCALE = 0.005;
/** A short run is timed this many times as often, since any disturbance shows in it. */
const SHORT_REPEATS = 5;

const { values, positionals: ownKernels } = parseArguments(Deno.args, {
  runs: { type: "string", default: "3" },
  only: { type: "string" },
  short: { type: "string", multiple: true, default: [] },
  ipc: { type: "string", multiple: true, default: [] },
});
const runs = Number(values.runs);
if (!Number.isInteger(runs) || runs < 1) throw new Error("--runs takes a positive whole number.");
if (![undefined, "guests", "server"].includes(values.only)) {
  throw new Error("--only takes guests or server.");
}

const missing = [TOOLS.gcc, TOOLS.qemu, TOOLS.npm, { command: "wrk", packages: ["wrk"] }]
  .filter(({ command }) => !findCommand(command)).flatMap(({ packages }) => packages);
if (missing.length > 0) throw new Error(`First, as root: apt-get install ${missing.join(" ")}`);

const printRow = (...cells: string[]) => console.log(`| ${cells.join(" | ")} |`);
const times = (ratio: number) => `${ratio.toFixed(2)}x`;

function printHeader(...titles: string[]) {
  console.log();
  printRow(...titles);
  printRow(...titles.map(() => "---"));
}

/** Returns how many times faster than QEMU that is. */
function printTiming(name: string, { ours, qemu }: Timing) {
  printRow(name, `${ours.toFixed(3)} s`, `${qemu.toFixed(3)} s`, times(qemu / ours));
  return qemu / ours;
}

async function measureGuests() {
  const moslab = await installMoslab();
  const programs = await buildPrograms();
  const shortPrograms = (await buildPrograms(SHORT_SCALE)).filter(({ level }) => level === "O0");
  // The first two runs fill the caches.
  await timeKernel(moslab, shortPrograms[0].path, 2);
  printHeader("program", "moslab", "QEMU", "speed");

  const ourSpeeds = async (chosen: typeof programs, count: number, remark = "") => {
    const speeds = [];
    for (const { name, level, path } of chosen) {
      const timing = await timeKernel(moslab, path, count);
      if (!timing.sameOutput) throw new Error(`${name} -${level} differs from QEMU in its output.`);
      speeds.push(printTiming(`${name} -${level}${remark}`, timing));
    }
    return speeds;
  };
  // A panic's registers and the order of processes differ from run to run on QEMU.
  const givenSpeeds = async (kernels: string[], count: number) => {
    const speeds = [];
    for (const path of kernels) {
      speeds.push(printTiming(path, await timeKernel(moslab, path, count)));
    }
    return speeds;
  };

  const short = await ourSpeeds(shortPrograms, SHORT_REPEATS * runs, ", short");
  const shortTests = await givenSpeeds(values.short, SHORT_REPEATS * runs);
  const compute = await ourSpeeds(programs.filter(({ kind }) => kind === "compute"), runs);
  const system = await ourSpeeds(programs.filter(({ kind }) => kind === "system"), runs);
  const ipc = await givenSpeeds(values.ipc, runs);
  await givenSpeeds(ownKernels, runs);
  const rows = [
    speedRow("short runs of our programs, geometric mean", geometricMean(short), 1),
    speedRow("compute, geometric mean", geometricMean(compute), 1.6),
    speedRow("compute, slowest program", Math.min(...compute), 1.1),
    speedRow("system calls, switches and refills, slower of -O0 and -O2", Math.min(...system), 2),
  ];
  if (shortTests.length > 0) {
    rows.push(speedRow("MOS's short tests, geometric mean", geometricMean(shortTests), 1));
  }
  if (ipc.length > 0) rows.push(speedRow("MOS's IPC test, slowest", Math.min(...ipc), 3));
  return rows;
}

function geometricMean(speeds: number[]) {
  return speeds.reduce((a, b) => a * b) ** (1 / speeds.length);
}

function speedRow(measure: string, speed: number, least: number) {
  const target = `at least ${least}x`;
  return { measure, ours: times(speed), peer: "QEMU: 1x", target, met: speed >= least };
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

const rows = [
  ...values.only === "server" ? [] : await measureGuests(),
  ...values.only === "guests" ? [] : await measureServer(await qemuBootMilliseconds()),
];
printHeader("measure", "moslab", "peer", "target", "met");
for (const { measure, ours, peer, target, met } of rows) {
  printRow(measure, ours, peer, target, met ? "yes" : "NO");
}
Deno.exit(rows.every(({ met }) => met) ? 0 : 1);
