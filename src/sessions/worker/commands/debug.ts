// The debugger that is driven over HTTP. It has the machine from the first request until `endDebug`.
import type {
  CheckResult,
  DebugStop,
  Race,
  ResolvedBreakpoint,
  Step,
  Variable,
} from "../../../api/mod.ts";
import {
  type DebugRequest,
  Recorder,
  resolveBreakpoint,
  SourceDebugger,
} from "../../../debug/mod.ts";
import { LabError } from "../../../errors.ts";
import { checkKernel, debugMos, MosTarget } from "../../../mos/mod.ts";
import { isRefusal } from "../../errors.ts";
import type { Runner } from "../runner.ts";
import type { Task } from "../task.ts";
import { reset } from "./boot.ts";
import { batch } from "./operations.ts";

/** An action that takes longer goes on as the guest does, and lets the session's commands in. */
const ACTION_INSTRUCTIONS = 5_000_000;

export function setBreakpoints(
  runner: Runner,
  breakpoints: string[],
): { breakpoints: ResolvedBreakpoint[] } {
  if (breakpoints.length === 0 && !runner.debugger) return { breakpoints: [] };
  return { breakpoints: withDebugger(runner, (it) => it.setBreakpoints(breakpoints)) };
}

/** Where a breakpoint would be. The machine is left alone. */
export function findBreakpoint({ computer }: Runner, breakpoint: string): ResolvedBreakpoint {
  return resolveBreakpoint(MosTarget.of(computer.machine, computer.kernel.elf), breakpoint);
}

/** With `steps`, the machine first boots again and takes them, as a failure's test did. */
export function* debug(runner: Runner, request: DebugRequest, steps?: Step[]): Task<DebugStop> {
  if (steps) yield* replayFailure(runner, steps);
  withDebugger(runner, (it) => it.start(request));
  runner.pace.wake();
  yield* runner.settle(ACTION_INSTRUCTIONS);
  return debugStop(runner);
}

export function debugStop(runner: Runner): DebugStop {
  const { instructions } = runner.computer.machine;
  const debugging = current(runner);
  const { running, inPast } = debugging;
  return running ? { reason: "running", instructions, inPast, frames: [] } : debugging.describe();
}

export function debugRace(runner: Runner): { race?: Race } {
  return { race: current(runner).race };
}

export function debugValue(
  runner: Runner,
  expression: string,
  frame: number,
): Variable & { children: Variable[] } {
  return current(runner).value(expression, frame);
}

export function debugGlobals(runner: Runner, frame: number): { variables: Variable[] } {
  return { variables: current(runner).globals(frame) };
}

export function endDebug(runner: Runner): void {
  if (runner.debugger instanceof SourceDebugger) runner.detach();
}

export function check(runner: Runner): Task<CheckResult> {
  const { machine, kernel, bench } = runner.computer;
  const past = runner.debugger instanceof SourceDebugger ? runner.debugger.scenes() : runner.past;
  return checkKernel(machine, kernel.elf, past, bench.status === "absent");
}

function* replayFailure(runner: Runner, steps: Step[]): Task {
  const booting = reset(runner, "start");
  runner.rememberPast();
  yield* booting;
  try {
    yield* batch(runner, steps);
  } catch (error) {
    // The failure is in the boot, and that is where the debugger will stop.
    if (!isRefusal(error)) throw error;
  }
}

/** Attaches if need be. A request that is refused leaves the machine free. */
function withDebugger<Result>(runner: Runner, use: (it: SourceDebugger) => Result): Result {
  if (runner.debugger instanceof SourceDebugger) return use(runner.debugger);
  const { computer: { machine, kernel, bench }, past } = runner;
  const judged = { harness: bench.referee?.harness?.(), culprit: Recorder.of(machine)?.culprit };
  const started = runner.attach((output) =>
    debugMos(machine, kernel.elf, { output, past, ...judged })
  );
  try {
    return use(started);
  } catch (error) {
    runner.detach();
    throw error;
  }
}

function current(runner: Runner): SourceDebugger {
  if (runner.debugger instanceof SourceDebugger) return runner.debugger;
  throw new LabError("not_found", "not_debugging", {
    en: 'This session is not being debugged. POST {"action":"pause"} to .../debug.',
    zh: "这台机器当前不在调试中。请先暂停它。",
  });
}
