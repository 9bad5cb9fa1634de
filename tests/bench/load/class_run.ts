// A class in an exam. Each session holds its console open and sends one command a second, beside
// guests that spin and flood.
import { setTimeout as sleep } from "node:timers/promises";
import { floodingKernel, spinningKernel } from "../../support/busy_guests.ts";
import { Lab, metric } from "../../support/client.ts";
import { startServer } from "../../support/server.ts";
import type { Row } from "../load.ts";
import { cpuMs, residentMib } from "../server/process_usage.ts";
import { percentile } from "../server/statistics.ts";
import { Poster } from "./http.ts";
import { atRate } from "./schedule.ts";
import { Student } from "./student.ts";

const SPINNERS = 20;
const FLOODERS = 5;
/** Commands in this time count as errors if they fail, but are not timed. */
const WARM_UP_SECONDS = 5;
const MEMORY_SAMPLES = 10;
const DEADLINE_MS = 60_000;

export interface ClassSize {
  sessions: number;
  seconds: number;
  /** Each session also holds the socket through which the web lab's map is pushed. */
  events: boolean;
}

async function startBusyGuests(server: { url: string }): Promise<Lab[]> {
  const [spinning, flooding] = await Promise.all([spinningKernel(), floodingKernel()]);
  const kernels = [...Array(SPINNERS).fill(spinning), ...Array(FLOODERS).fill(flooding)];
  return await Promise.all(kernels.map(async (kernel) => {
    const lab = await Lab.create(server, { kernel });
    (await lab.socket()).raw.onmessage = null;
    return lab;
  }));
}

/** Times each command from when it was due, so that a stall counts for all that it holds up. */
async function drive(
  students: Student[],
  startAt: number,
  seconds: number,
  times: number[],
  errors: unknown[],
) {
  const sessions = students.length;
  const last = students.map(() => Promise.resolve());
  const firstAt = startAt - WARM_UP_SECONDS * 1000;
  const count = (WARM_UP_SECONDS + seconds) * sessions;
  let answered = 0;
  await atRate({ firstAt, perSecond: sessions, count }, (index, due) => {
    const i = index % sessions;
    last[i] = last[i].then(async () => {
      await students[i].command().catch((error) => errors.push(error));
      answered++;
      if (due >= startAt) times.push(performance.now() - due);
    });
  });
  await Promise.race([Promise.all(last), sleep(DEADLINE_MS, undefined, { ref: false })]);
  if (answered < count) errors.push(`${count - answered} commands were never answered`);
}

async function sampleMemory(pid: number, startAt: number, seconds: number): Promise<number[]> {
  const samples = [];
  for (let i = 0; i <= MEMORY_SAMPLES; i++) {
    await sleep(Math.max(0, startAt + i * seconds * 1000 / MEMORY_SAMPLES - performance.now()));
    samples.push(Math.round(residentMib(pid)));
  }
  return samples;
}

export async function measureClass({ sessions, seconds, events }: ClassSize): Promise<Row> {
  const targetP99Ms = sessions > 1000 ? 100 : events ? 30 : 50;
  // The busy guests must not be paused before the run is over.
  await using server = await startServer({ args: ["--guest-cpu", "1d"] });
  using poster = new Poster(server.url);
  const students = [];
  for (let i = 0; i < sessions; i++) {
    students.push(await Student.join(server, poster, i, events));
  }
  const busy = await startBusyGuests(server);

  const times: number[] = [];
  const errors: unknown[] = [];
  const startAt = performance.now() + WARM_UP_SECONDS * 1000;
  const cpuBefore = [server.pid, Deno.pid].map(cpuMs);
  const [memory] = await Promise.all([
    sampleMemory(server.pid, startAt, seconds),
    drive(students, startAt, seconds, times, errors),
  ]);
  const [cores, ownCores] = [server.pid, Deno.pid]
    .map((pid, i) => (cpuMs(pid) - cpuBefore[i]) / 1000 / (WARM_UP_SECONDS + seconds));
  const running = await metric(server, "sessions_running");
  await Promise.all(busy.map((lab) => lab.send("DELETE", "")));
  await sleep(1000);

  let wrong = 0;
  for (const student of students) wrong += Number(!await student.isIntact());
  const closed = students.flatMap(({ sockets }) => sockets)
    .filter((socket) => !socket.isOpen).length;
  const [p50, p99, most] = [50, 99, 100].map((percent) => percentile(times, percent));
  console.log(
    `${sessions} sessions for ${seconds} s, beside ${running} guests that spin or flood
commands        ${times.length}
errors          ${errors.length}${errors.length ? `, the first: ${errors[0]}` : ""}
sockets lost    ${closed}
wrong state     ${wrong} sessions
latency         p50 ${p50.toFixed(1)} ms, p99 ${p99.toFixed(1)} ms (target ${targetP99Ms}), most ${
      most.toFixed(0)
    } ms
server CPU      ${cores.toFixed(2)} cores; the generator took ${ownCores.toFixed(2)}
server memory   ${memory.join(" ")} MiB, every ${seconds / MEMORY_SAMPLES} s`,
  );
  for (const { sockets } of students) for (const socket of sockets) socket.close();
  const faults = errors.length + closed + wrong;
  return {
    measure: `${sessions} sessions${events ? " with the memory map open" : ""}`,
    ours: `p99 ${p99.toFixed(1)} ms, ${faults} errors`,
    target: `p99 ${targetP99Ms} ms, no errors`,
    met: faults === 0 && p99 <= targetP99Ms,
  };
}
