// A session worker that dies on an alloc of 13 bytes, and sticks on one of 14 until it is replaced.
import "../../src/sessions/worker/main.ts";
import type { ToWorker } from "../../src/sessions/protocol.ts";

const LONGEST_STUCK_MS = 120_000;

const scope = self as unknown as { onmessage: (event: MessageEvent<ToWorker>) => void };
const work = scope.onmessage;
let retired: Int32Array;

function stickUntilRetired() {
  const deadline = Date.now() + LONGEST_STUCK_MS;
  while (Date.now() < deadline && Atomics.wait(retired, 0, 0, 10) === "timed-out");
}

scope.onmessage = (event) => {
  const { data } = event;
  if (!Array.isArray(data)) retired = data.retired;
  else {
    const sizes = data.filter(([, , name]) => name === "alloc").map(([, , , [size]]) => size);
    if (sizes.includes(13)) throw new Error("the fault that this test asked for");
    if (sizes.includes(14)) stickUntilRetired();
  }
  work(event);
};
