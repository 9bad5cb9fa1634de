// The server's rows of `deno task bench`, each on a new server with storage on. By itself:
// deno run -A tests/bench/server.ts QEMU_BOOT_MS
import {
  measureCreation,
  measureGrade,
  measureIdleMemory,
  measurePolling,
} from "./server/sessions.ts";
import { measureThroughput, type Rate } from "./server/throughput.ts";
import type { Row } from "./table.ts";

export async function measureServer(qemuBootMs: number): Promise<Row[]> {
  const creationMs = await measureCreation();
  const sessionMib = await measureIdleMemory(1000);
  const { corePercent, echoMs } = await measurePolling(100, 5);
  const grade = await measureGrade();
  const { ours, bare } = await measureThroughput(3);
  const share = ours.perSecond / bare.perSecond;
  return [{
    measure: 'POST /api/sessions to "buddy_init succeed!" on the socket (median)',
    ours: `${creationMs.toFixed(1)} ms`,
    peer: `QEMU boots in ${qemuBootMs.toFixed(0)} ms`,
    target: "at most 1/10",
    met: creationMs <= qemuBootMs / 10,
  }, {
    measure: "memory of an idle session, over 1,000",
    ours: `${sessionMib.toFixed(2)} MiB`,
    peer: "",
    target: "at most 1.5 MiB",
    met: sessionMib <= 1.5,
  }, {
    measure: "100 sessions at a polling prompt: CPU",
    ours: `${corePercent.toFixed(1)}% of a core`,
    peer: "",
    target: "under 5%",
    met: corePercent < 5,
  }, {
    measure: "100 sessions at a polling prompt: key echo (p99)",
    ours: `${echoMs.toFixed(1)} ms`,
    peer: "",
    target: "within 20 ms",
    met: echoMs <= 20,
  }, {
    measure: "a full grade over HTTP, compile included (median)",
    ours: `${grade.medianMs.toFixed(0)} ms (a server's first: ${grade.firstMs.toFixed(0)} ms)`,
    peer: "",
    target: "at most 1 s",
    met: grade.medianMs <= 1000,
  }, {
    measure: "alloc and free over HTTP, 32 connections",
    ours: `${describeRate(ours)}: ${share.toFixed(2)} of the peer`,
    peer: `bare Hono: ${describeRate(bare)}`,
    target: "at least 0.40",
    met: share >= 0.4,
  }];
}

function describeRate({ perSecond, cpuMicroseconds }: Rate): string {
  return `${perSecond.toFixed(0)}/s at ${cpuMicroseconds.toFixed(0)} µs of CPU`;
}

if (import.meta.main) {
  const qemuBootMs = Number(Deno.args[0]);
  if (!(qemuBootMs > 0)) throw new Error("Give the milliseconds that QEMU takes to boot.");
  console.table(await measureServer(qemuBootMs));
}
