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
      {
        en:
          `The machine has not read ${machine.pendingInput} bytes of earlier input, and at most ` +
          `${LIMITS.inputBurstBytes} may wait. Let it catch up, or reset it.`,
        zh: `机器还有 ${machine.pendingInput} 字节的输入没有读取，` +
          `而最多只能积压 ${LIMITS.inputBurstBytes} 字节。请等它读完，或重启机器。`,
      },
    );
  }
  const retryAfter = Math.ceil(inputRate.waitFor(length) / 1000);
  if (retryAfter > 0) {
    throw new LabError(
      "rate_limited",
      "input_rate",
      {
        en:
          `Input is limited to ${LIMITS.inputBytesPerSecond} bytes a second. Send these ${length} ` +
          `bytes again in ${retryAfter} s.`,
        zh:
          `输入限速为每秒 ${LIMITS.inputBytesPerSecond} 字节。请在 ${retryAfter} 秒后重发这 ${length} 字节。`,
      },
      { retryAfter },
    );
  }
  inputRate.take(length);
}
