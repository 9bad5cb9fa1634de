import type { Timeline, TimelineState } from "../../../api/mod.ts";
import { LabError } from "../../../errors.ts";
import type { Computer } from "../computer.ts";
import { blamingDamage, rebuild } from "../replay.ts";
import type { Runner } from "../runner.ts";
import { SLICE_INSTRUCTIONS, type Task } from "../task.ts";

export function timeline({ recording }: Runner, from: number | undefined, limit: number): Timeline {
  const first = Math.max(from ?? 0, recording.timeline.start);
  return { ...recording.timeline, calls: recording.readCalls(first, first + limit) };
}

/** Puts the machine in its state after `position` calls. The last position is the present. */
export function* seek(runner: Runner, position: number): Task<TimelineState> {
  runner.refuseUnderDebugger();
  const { start, length, position: now } = runner.recording.timeline;
  if (position < start || position > length) {
    throw new LabError("bad_input", "bad_position", {
      en: `Position ${position} is not on the timeline. Give one from ${start} to ${length}.`,
      zh: `时间线上没有位置 ${position}。请给出 ${start} 到 ${length} 之间的位置。`,
    });
  }
  if (position !== now) {
    const target = position < length ? position : undefined;
    runner.moveTo(yield* rebuildAt(runner, target), target);
    yield* runner.settle(SLICE_INSTRUCTIONS);
  }
  return runner.recording.timeline;
}

function* rebuildAt({ recording, settings, computer }: Runner, position?: number): Task<Computer> {
  try {
    return yield* blamingDamage(rebuild(recording, settings.builtins, computer.kernel, position));
  } catch (error) {
    if (!(error instanceof LabError && error.code === "session_damaged")) throw error;
    throw new LabError("conflict", "position_lost", {
      en: "The machine cannot be taken there: that part of its past is damaged, or " +
        "was recorded by another version of the server. The session itself is unharmed.",
      zh: "无法回到这一步：这段历史已损坏，或是由另一版本的服务器记录的。会话本身不受影响。",
    });
  }
}
