import { setTimeout as sleep } from "node:timers/promises";

/** Calls `start` `count` times, `perSecond` apart from `firstAt` on, however slow the answers are. */
export async function atRate(
  { firstAt, perSecond, count }: { firstAt: number; perSecond: number; count: number },
  start: (index: number, due: number) => void,
): Promise<void> {
  const dueAt = (index: number) => firstAt + index * 1000 / perSecond;
  for (let index = 0; index < count;) {
    await sleep(Math.max(1, dueAt(index) - performance.now()));
    for (const now = performance.now(); index < count && dueAt(index) <= now; index++) {
      start(index, dueAt(index));
    }
  }
}
