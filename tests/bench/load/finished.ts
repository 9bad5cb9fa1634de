// Sessions whose MOS user programs have finished, and loop while the timer ticks.
import { setTimeout as sleep } from "node:timers/promises";
import { kernelWith } from "../../exercises/trees.ts";
import { Lab } from "../../support/client.ts";
import { startServer } from "../../support/server.ts";
import type { Row } from "../load.ts";
import { cpuMs } from "../server/process_usage.ts";

const SESSIONS = 20;
const WARM_UP_MS = 3000;
const MEASURED_MS = 10_000;

export async function measureFinished(): Promise<Row> {
  const kernel = await kernelWith({
    lab: 4,
    base: import.meta.url,
    sources: ["init.c"],
    programs: [{ name: "finished", source: "finished.c" }],
  });
  await using server = await startServer({ args: ["--guest-cpu", "1d"] });
  await using sockets = new AsyncDisposableStack();
  const labs = await Promise.all(
    Array.from({ length: SESSIONS }, () => Lab.create(server, { kernel })),
  );
  for (const lab of labs) {
    await sockets.use(await lab.socket()).untilText("finished");
    sockets.use(await lab.socket("/events"));
  }
  const clocks = () => Promise.all(labs.map(async (lab) => (await lab.get()).instructions));
  await sleep(WARM_UP_MS);
  const before = await clocks();
  const cpuBefore = cpuMs(server.pid);
  await sleep(MEASURED_MS);
  const percent = 100 * (cpuMs(server.pid) - cpuBefore) / MEASURED_MS;
  const ticking = (await clocks()).filter((now, i) => now > before[i]).length;
  return {
    measure: `${SESSIONS} finished user loops`,
    ours: `${percent.toFixed(1)}% of a core, ${ticking} still ticking`,
    target: "10% of a core",
    met: percent <= 10 && ticking === SESSIONS,
  };
}
