import type { Step, StepResult, View } from "../../../api/mod.ts";
import { LabError } from "../../../errors.ts";
import { CALL_BUDGET, resolveStep } from "../../../judge/mod.ts";
import type { Runner } from "../runner.ts";
import type { Task } from "../task.ts";

/** How long a command waits for a booting or busy guest: enough to see that its own call hangs. */
const PATIENCE_INSTRUCTIONS = CALL_BUDGET + 10_000_000;
/** Each hang costs a whole instruction budget, so a batch gives up after this many. */
const MAX_FAULTS_PER_BATCH = 16;

export function* perform(runner: Runner, step: Step): Task<StepResult> {
  yield* prepare(runner);
  const result = take(runner, step, []);
  if (result instanceof LabError) throw result;
  return result;
}

export function* batch(runner: Runner, steps: Step[]): Task<{ results: StepResult[] }> {
  if (steps.length === 0) return { results: [] };
  yield* prepare(runner);
  const results: StepResult[] = [];
  let faults = 0;
  for (const step of steps) {
    const { callCount } = runner.recording;
    const result = faults < MAX_FAULTS_PER_BATCH ? take(runner, step, results) : skipped();
    if (result instanceof LabError && result.kind !== "conflict") {
      // A kernel that takes no call at all says so at the first step, and fails the request.
      if (runner.recording.callCount === callCount && results.length === 0) throw result;
      faults++;
    }
    results.push(result instanceof LabError ? asStepResult(result) : result);
    yield;
  }
  return { results };
}

export function* view(runner: Runner): Task<View> {
  const { bench } = runner.computer;
  if (!runner.debugger) yield* waitUntilReady(runner);
  if (bench.status === "absent") throw bench.notReady();
  return { ...bench.view() };
}

function* prepare(runner: Runner): Task {
  runner.refuseUnderDebugger();
  if (runner.computer.held && runner.computer.bench.status === "booting") {
    throw new LabError("conflict", "held", {
      en: "The machine is held before its boot. Type something, or reset it.",
      zh: "机器停在启动之前。请输入任意内容，或重启机器。",
    });
  }
  runner.branch();
  yield* waitUntilReady(runner);
}

function* waitUntilReady(runner: Runner): Task {
  const { bench } = runner.computer;
  const settled = (): boolean =>
    bench.isStuck || bench.status === "ready" || bench.status === "absent";
  if (!settled()) yield* runner.settle(PATIENCE_INSTRUCTIONS, settled);
}

function take(runner: Runner, step: Step, earlier: StepResult[]): StepResult | LabError {
  if (step.step !== undefined) {
    const { address } = earlier[step.step];
    if (address === undefined) {
      return new LabError("conflict", "not_allocated", {
        en: `Step ${step.step} failed, so it gave no address.`,
        zh: `第 ${step.step} 步失败了，所以没有给出地址。`,
      });
    }
    step = resolveStep(runner.computer.kernel.exercise, step, Number(address));
  }
  return runner.feed(runner.computer.performing(step)) as StepResult | LabError;
}

function skipped(): LabError {
  return new LabError("conflict", "skipped", {
    en: `Not run: the kernel hung or faulted in ${MAX_FAULTS_PER_BATCH} earlier steps.`,
    zh: `未执行：内核已在之前的 ${MAX_FAULTS_PER_BATCH} 步中卡住或出错。`,
  });
}

function asStepResult({ code, message, messages, details }: LabError): StepResult {
  const { violations, ...rest } = details as StepResult;
  return { error: { ...rest, code, message, messages }, violations };
}
