import { setTimeout as sleep } from "node:timers/promises";
import type { DebugStop } from "../api/mod.ts";
import type { SessionHandle } from "../sessions/mod.ts";

const MAX_POLL_MS = 50;

/** Waits here and not in the worker, where it would hold up the keys that the guest may need. */
export async function untilStop(
  session: SessionHandle,
  stop: DebugStop,
  seconds: number,
): Promise<DebugStop> {
  const end = performance.now() + seconds * 1000;
  for (let pause = 1; stop.reason === "running" && performance.now() < end; pause *= 2) {
    await sleep(Math.min(pause, MAX_POLL_MS));
    stop = await session.run("debugStop", []);
  }
  return stop;
}
