// Times the debugger's steps over HTTP, and the kernel check beside a plain run:
// `deno run -A tests/bench/debugging.ts [KERNEL]...`, where each KERNEL halts by itself.
import { MOSLAB, runProcess } from "../support/console_process.ts";
import { median } from "./server/statistics.ts";

const RUNS = 5;
const MOST_SLOWDOWN = 2;

async function seconds(...args: string[]) {
  const started = performance.now();
  const { code, errors } = await runProcess([...MOSLAB, "run", ...args], "");
  if (code !== 0 || errors) throw new Error(`moslab run ${args.join(" ")} failed: ${errors}`);
  return (performance.now() - started) / 1000;
}

let met = true;
console.log("| kernel | plain | --check | ratio |\n| --- | --- | --- | --- |");
for (const kernel of Deno.args) {
  const runs = [];
  while (runs.length < RUNS) runs.push([await seconds(kernel), await seconds(kernel, "--check")]);
  const [plain, checked] = [0, 1].map((column) => median(runs.map((run) => run[column])));
  console.log(
    `| ${kernel} | ${plain.toFixed(2)} s | ${checked.toFixed(2)} s | ${
      (checked / plain).toFixed(2)
    }x |`,
  );
  met &&= checked <= MOST_SLOWDOWN * plain;
}
Deno.exit(met ? 0 : 1);
