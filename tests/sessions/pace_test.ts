import { Pace } from "../../src/sessions/worker/pace.ts";
import { assert, describe, it } from "../support/bdd.ts";

const TICK = { reason: "asleep", milliseconds: 3 } as const;

function afterTicks(count: number) {
  const pace = new Pace(Infinity);
  for (let tick = 0; tick < count; tick++) pace.stopped(TICK, 0);
  return pace;
}

describe("a guest that sleeps between the timer's ticks", () => {
  it("is woken on time at first, and seldom once it has been quiet for long", () => {
    assert.deepEqual([afterTicks(50).delay, afterTicks(200).delay], [3, 50]);
  });

  it("is woken on time again after it prints or gets a key", () => {
    const [printing, woken] = [afterTicks(200), afterTicks(200)];
    printing.stopped(TICK, 1);
    woken.wake();
    woken.stopped(TICK, 0);
    assert.deepEqual([printing.delay, woken.delay], [3, 3]);
  });
});
