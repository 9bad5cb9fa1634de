// Times the debugger's steps over HTTP, and the kernel check beside a plain run of each KERNEL,
// which must halt by itself: `deno run -A tests/bench/debugging.ts [KERNEL]...`
import { kernelWith } from "../exercises/trees.ts";
import { WORKERS } from "../mos/kernels.ts";
import { bodyOf, Lab } from "../support/client.ts";
import { MOSLAB, runProcess } from "../support/console_process.ts";
import { seededRandom } from "../support/random.ts";
import { startServer } from "../support/server.ts";
import { median, percentile } from "./server/statistics.ts";

const RUNS = 5;
const MOST_SLOWDOWN = 2;
const MOST_STEP_MS = 100;
const STOPS = ["page_insert", "work", "sys_ipc_try_send", "env_free", "square", "sys_ipc_recv"];
const STEPS_AT_EACH_STOP = 100;
const ACTIONS = ["step", "step", "next", "reverse-step", "reverse-next"];

const printRow = (...cells: string[]) => console.log(`| ${cells.join(" | ")} |`);

/** A random walk from each stop in our lab 4 tree. Every answer has all frames and variables. */
async function timeSteps() {
  await using server = await startServer();
  const lab = await Lab.create(server, { kernel: await kernelWith(WORKERS) });
  await lab.post("/reset", { stopAt: "entry" });
  const random = seededRandom(1);
  const times = { forwards: [] as number[], backwards: [] as number[] };
  for (const stop of STOPS) {
    bodyOf(await lab.send("PUT", "/breakpoints", { breakpoints: [stop] }));
    const { reason } = await lab.post("/debug", { action: "continue" });
    if (reason !== "breakpoint") throw new Error(`${stop} was not reached: ${reason}`);
    bodyOf(await lab.send("PUT", "/breakpoints", { breakpoints: [] }));
    for (let step = 0; step < STEPS_AT_EACH_STOP; step++) {
      const [action, started] = [random.pick(ACTIONS), performance.now()];
      await lab.post("/debug", { action });
      times[action.startsWith("reverse") ? "backwards" : "forwards"].push(
        performance.now() - started,
      );
    }
  }
  return times;
}

async function seconds(...args: string[]) {
  const started = performance.now();
  const { code, errors } = await runProcess([...MOSLAB, "run", ...args], "");
  if (code !== 0 || errors) throw new Error(`moslab run ${args.join(" ")} failed: ${errors}`);
  return (performance.now() - started) / 1000;
}

let met = true;
console.log("| steps | count | median | p95 | slowest |\n| --- | --- | --- | --- | --- |");
for (const [direction, times] of Object.entries(await timeSteps())) {
  const figures = [50, 95, 100].map((percent) => `${percentile(times, percent).toFixed(1)} ms`);
  printRow(direction, String(times.length), ...figures);
  met &&= percentile(times, 95) <= MOST_STEP_MS;
}
console.log("\n| kernel | plain | --check | ratio |\n| --- | --- | --- | --- |");
for (const kernel of Deno.args) {
  const runs: number[][] = [];
  while (runs.length < RUNS) runs.push([await seconds(kernel), await seconds(kernel, "--check")]);
  const [plain, checked] = [0, 1].map((column) => median(runs.map((run) => run[column])));
  printRow(
    kernel,
    `${plain.toFixed(2)} s`,
    `${checked.toFixed(2)} s`,
    `${(checked / plain).toFixed(2)}x`,
  );
  met &&= checked <= MOST_SLOWDOWN * plain;
}
Deno.exit(met ? 0 : 1);
