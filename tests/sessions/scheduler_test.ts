import type { Outbox } from "../../src/sessions/worker/outbox.ts";
import { FRESH_ROUND_MS, Scheduler } from "../../src/sessions/worker/scheduler.ts";
import type { Slot } from "../../src/sessions/worker/slot.ts";
import { assert, describe, it } from "../support/bdd.ts";
import { until } from "../support/client.ts";

/** A scheduler whose slots only note their turns. */
function setUp() {
  const unread = new Int32Array(1);
  const scheduler = new Scheduler({ empty: true, flush() {} } as Outbox, unread, () => {});
  const turns: string[] = [];
  const add = (name: string, count: number, traits: object) => {
    const slot = {
      ...traits,
      turn(now: number) {
        turns.push(name);
        if (--count === 0) Object.assign(slot, { hasJobs: false, runner: undefined });
        return now;
      },
    };
    scheduler.place(slot as unknown as Slot);
  };
  return { scheduler, turns, add, unread };
}

const SPINNING = { runner: { delay: 0, pace: { interactive: false } } };

describe("the scheduler", () => {
  it("serves a new command before guests that spin and calls that hang", async () => {
    const { scheduler, turns, add } = setUp();
    add("spin", 2, SPINNING);
    add("hang", 2, { hasJobs: true, runner: { hangs: true } });
    add("command", 1, { hasJobs: true });
    scheduler.serve();
    await until(() => turns.length === 5);
    assert.deepEqual(turns, ["command", "spin", "hang", "spin", "hang"]);
  });

  it("holds guests back for commands that are on their way, but not for good", async () => {
    const { scheduler, turns, add, unread } = setUp();
    const started = performance.now();
    unread[0] = 1;
    add("spin", 10, SPINNING);
    scheduler.serve();
    await until(() => turns.length === 10);
    assert.ok(performance.now() - started >= 9 * FRESH_ROUND_MS);
  });

  it("gives long work that is awaited as many turns as all spinning guests together", async () => {
    const { scheduler, turns, add } = setUp();
    for (let i = 0; i < 20; i++) add("spin", 1, SPINNING);
    add("boot", 5, { hasJobs: true, inLongJob: true });
    scheduler.serve();
    await until(() => turns.length === 25);
    assert.ok(turns.lastIndexOf("boot") < 10, turns.join());
  });
});
