import type { BuddyStatus } from "../../../buddy/mod.ts";
import { hex } from "../../../hex.ts";
import { describeLocation, explainCrash, type Explanation } from "../../../machine/mod.ts";
import type { KernelLabel } from "../../protocol.ts";
import { consoleStart } from "../../../storage/mod.ts";
import type { Session } from "../session.ts";

export interface TimelineState {
  start: number;
  position: number;
  length: number;
  revision: number;
}

export interface SessionState {
  state: "running" | "idle" | "halted" | "crashed";
  kernel: KernelLabel;
  buddy: BuddyStatus;
  disks: number[];
  instructions: number;
  consoleStart: number;
  consoleEnd: number;
  epoch: number;
  timeline: TimelineState;
  held: boolean;
  rewound: boolean;
  debugging: boolean;
  paused?: "cpu_limit";
  diagnosis?: Explanation;
  diagnostics?: unknown[];
}

export function state(session: Session): SessionState {
  const { machine, buddy, progress } = session.guest;
  session.endStep();
  const { kernel, disks, consoleEnd, epoch, diagnostics } = session.recording.record;
  const running = session.free && session.stop.reason === "budget";
  return {
    state: machine.crash ? "crashed" : machine.halted ? "halted" : running ? "running" : "idle",
    kernel,
    buddy: buddy.status,
    disks,
    instructions: machine.instructions,
    consoleStart: consoleStart(consoleEnd),
    consoleEnd,
    epoch,
    timeline: timelineState(session),
    held: progress.held,
    rewound: session.rewound,
    debugging: session.debugger !== undefined,
    paused: session.overCpuLimit ? "cpu_limit" : undefined,
    diagnosis: diagnose(session),
    diagnostics,
  };
}

export function timelineState({ recording: { record } }: Session): TimelineState {
  const { keyframes, rewoundTo, callEnd, revision } = record;
  const position = rewoundTo ?? callEnd;
  return { start: keyframes[0].firstCall, position, length: callEnd, revision };
}

function diagnose(session: Session): Explanation | undefined {
  const { machine, elf } = session.guest;
  if (machine.crash) return explainCrash(machine.crash, elf);
  const stuck = session.stop.reason === "idle" && session.stop.waitingFor === "nothing";
  if (!stuck && !session.overCpuLimit) return undefined;
  const location = elf.locate(machine.getRegister("pc"));
  const where = describeLocation(location);
  const seconds = session.settings.guestCpuMs / 1000;
  const message = stuck
    ? `The machine is in a loop that nothing can end, at ${where}. Reset it to boot again.`
    : `The machine ran for ${seconds} s of CPU time without input, and is paused at ${where}. ` +
      "Type anything to let it go on.";
  const { address, symbol, file, line } = location;
  const cause = stuck ? "endless_loop" : "cpu_limit";
  return { message, cause, pc: hex(address), symbol, file, line };
}
