import type { SessionState } from "../../../api/mod.ts";
import { SourceDebugger } from "../../../debug/mod.ts";
import { consoleStart } from "../../../storage/mod.ts";
import { releasedStatus, viewField } from "../../released.ts";
import type { Runner } from "../runner.ts";
import { whatHappened } from "./diagnosis.ts";

export interface Update {
  session: SessionState;
  /** An object with the view, `timeline` and `calls`. As text it crosses threads much faster. */
  json: string;
}

export function state(runner: Runner): SessionState {
  runner.endStep();
  const { computer: { machine, bench, held, kernel }, recording, running, pace } = runner;
  const { record, timeline, rewound } = recording;
  return {
    state: machine.crash ? "crashed" : machine.halted ? "halted" : running ? "running" : "idle",
    kernel: record.kernel,
    bench: bench.status,
    ...releasedStatus(kernel.exercise.id, bench.status),
    disks: record.disks,
    disksWritten: record.disksWritten ?? record.disks.length > 0,
    instructions: machine.instructions,
    consoleStart: consoleStart(record.consoleEnd),
    consoleEnd: record.consoleEnd,
    epoch: record.epoch,
    timeline,
    held,
    rewound,
    debugging: runner.debugger !== undefined,
    stop: runner.debugger instanceof SourceDebugger && !runner.debugger.running
      ? pace.wakings
      : undefined,
    paused: pace.overCpuLimit ? "cpu_limit" : undefined,
    ...whatHappened(runner),
    diagnostics: record.diagnostics,
  };
}

/** All that a viewer shows, as of one moment. */
export function update(runner: Runner): Update {
  const session = state(runner);
  const { bench, kernel } = runner.computer;
  const json = JSON.stringify({
    [viewField(kernel.exercise.id)]: session.bench === "absent" ? undefined : bench.view(),
    timeline: session.timeline,
    calls: runner.recording.recentCalls,
  });
  return { session, json };
}
