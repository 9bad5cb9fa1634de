// Finds what the server holds, offers it twice that while a student pushes, and then half of it.
// A request is a small batch, so that a generator on the same cores can offer that much.
import { setTimeout as sleep } from "node:timers/promises";
import { ENV, Member, RIGHT } from "../../course/support.ts";
import { Lab } from "../../support/client.ts";
import { startServer } from "../../support/server.ts";
import type { Row } from "../load.ts";
import { residentMib } from "../server/process_usage.ts";
import { percentile } from "../server/statistics.ts";
import { Poster, type Reply } from "./http.ts";
import { atRate } from "./schedule.ts";

const SESSIONS = 1000;
const CONNECTIONS = 128;
const SECONDS = { capacity: 5, overload: 20, recovery: 10 };
const PUSHES = 4;
const NORMAL_MS = 100;

type Send = (index: number) => Promise<Reply>;

interface Sample {
  due: number;
  ms: number;
  outcome: "served" | "refused" | "failed";
}

export async function measureOverload(stepCount: number): Promise<Row[]> {
  await using server = await startServer({ env: ENV });
  using poster = new Poster(server.url);
  const push = await pusher(server);
  const labs: Lab[] = [];
  for (let i = 0; i < SESSIONS; i++) labs.push(await Lab.create(server));
  const steps = Array.from(
    { length: stepCount },
    (_, i) => i % 2 ? { op: "free", step: i - 1 } : { op: "alloc", size: 4096 },
  );
  const body = JSON.stringify({ steps });
  let served = 0;
  const send: Send = async (index) => {
    const reply = await poster.post(`/api/sessions/${labs[index % SESSIONS].id}/batch`, body);
    if (reply.status === 200) served++;
    return reply;
  };

  await capacityOf(send);
  const capacity = await capacityOf(send);
  const memory = [residentMib(server.pid)];
  const watch = setInterval(() => memory.push(residentMib(server.pid)), 2000);
  const firstAt = performance.now();
  const calmAt = firstAt + SECONDS.overload * 1000;
  const [during, after, pushes] = await Promise.all([
    offer(send, firstAt, 2 * capacity, SECONDS.overload),
    offer(send, calmAt, capacity / 2, SECONDS.recovery),
    Promise.all(
      Array.from(
        { length: PUSHES },
        (_, i) => push(SECONDS.overload * 1000 * (i + 1) / (PUSHES + 1)),
      ),
    ),
  ]);
  clearInterval(watch);

  let calls = 0;
  for (const lab of labs) calls += (await lab.get()).timeline.length;
  const times = (outcome: Sample["outcome"]) =>
    during.filter((it) => it.outcome === outcome).map(({ ms }) => ms);
  const p99 = (outcome: Sample["outcome"]) => (percentile(times(outcome), 99) ?? NaN).toFixed(0);
  const faults = [...during, ...after].filter(({ outcome }) => outcome === "failed").length +
    Math.abs(calls / stepCount - served);
  const lastBad = after.filter(({ ms, outcome }) => outcome !== "served" || ms > NORMAL_MS)
    .reduce((last, { due }) => Math.max(last, due), calmAt);
  const recovery = (lastBad - calmAt) / 1000;
  const lastRefusal = after.findLast(({ outcome }) => outcome === "refused")?.due ?? calmAt;
  const taken = pushes.filter(Boolean).length;
  console.log(
    `overload, with batches of ${stepCount} steps
it holds        ${
      capacity.toFixed(0)
    } a second, and was offered twice that for ${SECONDS.overload} s
served          ${(times("served").length / SECONDS.overload).toFixed(0)} a second, p99 ${
      p99("served")
    } ms
refused         ${(times("refused").length / SECONDS.overload).toFixed(0)} a second, p99 ${
      p99("refused")
    } ms
afterwards      refusals ended after ${((lastRefusal - calmAt) / 1000).toFixed(1)} s
server memory   ${memory.map(Math.round).join(" ")} MiB, every 2 s`,
  );
  return [{
    measure: "twice the load that it holds",
    ours: `${
      times("refused").length
    } refused, ${faults} errors, ${taken} of ${PUSHES} pushes taken`,
    target: "503 and Retry-After; every push",
    met: times("refused").length > 0 && faults === 0 && taken === PUSHES,
  }, {
    measure: `back to answers within ${NORMAL_MS} ms`,
    ours: `after ${recovery.toFixed(1)} s`,
    target: "within 5 s",
    met: recovery <= 5,
  }];
}

/** Gives a function that hands in work through git after a delay, and says whether it was taken. */
async function pusher(server: { url: string }): Promise<(afterMs: number) => Promise<boolean>> {
  const admin = Member.admin(server);
  const students = await admin.enrol(...Array.from({ length: PUSHES }, (_, i) => `student${i}`));
  await admin.assign("exam");
  const clones = await Promise.all(students.map((student) => student.clone()));
  for (const clone of clones) await clone.commit({ "buddy.c": RIGHT });
  return async (afterMs) => {
    const clone = clones.pop()!;
    await sleep(afterMs);
    return (await clone.tryGit("push", "--force", "origin", "HEAD:refs/heads/exam")).success;
  };
}

async function capacityOf(send: Send): Promise<number> {
  const end = performance.now() + SECONDS.capacity * 1000;
  let sent = 0;
  let served = 0;
  await Promise.all(Array.from({ length: CONNECTIONS }, async () => {
    while (performance.now() < end) if ((await send(sent++)).status === 200) served++;
  }));
  return served / SECONDS.capacity;
}

async function offer(
  send: Send,
  firstAt: number,
  perSecond: number,
  seconds: number,
): Promise<Sample[]> {
  const samples: Promise<Sample>[] = [];
  await atRate({ firstAt, perSecond, count: Math.round(perSecond * seconds) }, (index, due) => {
    const outcome = send(index).then(outcomeOf, () => "failed" as const);
    samples.push(outcome.then((outcome) => ({ due, ms: performance.now() - due, outcome })));
  });
  return await Promise.all(samples);
}

function outcomeOf({ status, head }: Reply): Sample["outcome"] {
  if (status === 200) return "served";
  return status === 503 && /^retry-after: \d/im.test(head) ? "refused" : "failed";
}
