import { LabError } from "../../../errors.ts";
import { LIMITS } from "../../limits.ts";
import type { Runner } from "../runner.ts";
import type { Task } from "../task.ts";

/** A guest that was waiting gets this long to answer before the typing is acknowledged. */
const ANSWER_INSTRUCTIONS = 5_000_000;

export function* type(runner: Runner, keys: Uint8Array): Task {
  if (keys.length === 0) return;
  admit(runner, keys.length);
  const wasWaiting = !runner.running;
  runner.type(keys);
  if (wasWaiting) yield* runner.settle(ANSWER_INSTRUCTIONS);
}

function admit({ inputRate, computer: { machine } }: Runner, length: number): void {
  if (machine.pendingInput + length > LIMITS.inputBurstBytes) {
    throw new LabError(
      "rate_limited",
      "input_backlog",
      `The machine has not read ${machine.pendingInput} bytes of earlier input, and at most ` +
        `${LIMITS.inputBurstBytes} may wait. Let it catch up, or reset it.`,
    );
  }
  const retryAfter = Math.ceil(inputRate.waitFor(length) / 1000);
  if (retryAfter > 0) {
    throw new LabError(
      "rate_limited",
      "input_rate",
      `Input is limited to ${LIMITS.inputBytesPerSecond} bytes a second. Send these ${length} ` +
        `bytes again in ${retryAfter} s.`,
      { retryAfter },
    );
  }
  inputRate.take(length);
}
