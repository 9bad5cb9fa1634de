import type { Diagnosis, SessionState } from "../../../api/mod.ts";
import { hex } from "../../../hex.ts";
import { describeLocation, explainCrash, explainWarning } from "../../../machine/mod.ts";
import { consoleStart } from "../../../storage/mod.ts";
import { releasedStatus, viewField } from "../../released.ts";
import type { Runner } from "../runner.ts";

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
    instructions: machine.instructions,
    consoleStart: consoleStart(record.consoleEnd),
    consoleEnd: record.consoleEnd,
    epoch: record.epoch,
    timeline,
    held,
    rewound,
    debugging: runner.debugger !== undefined,
    paused: pace.overCpuLimit ? "cpu_limit" : undefined,
    diagnosis: diagnose(runner),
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

function diagnose({ computer: { machine, kernel: { elf } }, pace }: Runner): Diagnosis | undefined {
  if (machine.crash) return explainCrash(machine.crash, elf);
  if (machine.warning) return explainWarning(machine.warning, elf);
  const stuck = pace.stop.reason === "idle" && pace.stop.waitingFor === "nothing";
  if (!stuck && !pace.overCpuLimit) return undefined;
  const location = elf.locate(machine.getRegister("pc"));
  const where = describeLocation(location);
  const seconds = pace.cpuLimitMs / 1000;
  const message = stuck
    ? `The machine is in a loop that nothing can end, at ${where}. Reset it to boot again.`
    : `The machine ran for ${seconds} s of CPU time without input, and is paused at ${where}. ` +
      "Type anything to let it go on.";
  const { address, symbol, file, line } = location;
  const cause = stuck ? "endless_loop" : "cpu_limit";
  return { message, cause, pc: hex(address), symbol, file, line };
}
