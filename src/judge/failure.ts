// Runs a failing sequence one last time, to describe it.
import type { Failure } from "../api/mod.ts";
import { violationsOf } from "./calls.ts";
import type { Referee } from "./exercise.ts";
import type { Violation } from "./findings.ts";
import { GRADER_LIMITS } from "./limits.ts";
import { parseSteps, showStep, type Step } from "./steps.ts";
import type { Subject } from "./subject.ts";
import { Allowance, attempt, RunningTrial } from "./trial.ts";

const SPELLED_STEPS = 32;

/** Points often fail by the same steps, and a hang takes long to run again. */
const described = new WeakMap<Subject, Map<string, Failure | undefined>>();

/** Undefined if `steps` break no rule after all. */
export function describeFailure(subject: Subject, steps: Step[]): Failure | undefined {
  return described.getOrInsert(subject, new Map()).getOrInsertComputed(
    JSON.stringify(steps),
    // Printing leaves other values on the stack, which can hide a variable that is never set.
    () =>
      replay(subject, steps, steps.length - GRADER_LIMITS.searchedSteps) ??
        (subject.silenced ? replay(subject, steps, Infinity) : undefined),
  );
}

/** A fault of `init` itself takes no steps to show. */
export function describeInitFailure(subject: Subject, violation: Violation): Failure {
  const evidence = subject.restore().evidence?.()();
  return { ...violation, steps: [], console: String(subject.bootOutput), ...evidence };
}

/** A silenced kernel prints again from the step `speakFrom` on. */
function replay(subject: Subject, steps: Step[], speakFrom: number): Failure | undefined {
  const { exercise, guest } = subject;
  const transcript = subject.bootOutput.copy();
  const calls: string[] = [];
  let last: Step | undefined;
  let evidence: ReturnType<NonNullable<Referee["evidence"]>> | undefined;
  const trial: RunningTrial = new RunningTrial(subject, new Allowance(Infinity), {
    before(step: Step, call: string): void {
      const index = trial.steps.length;
      [last, calls[index]] = [step, call];
      if (index >= speakFrom) subject.speak();
      if (index === steps.length - 1) evidence = trial.referee.evidence?.();
    },
    printed: (output) => transcript.add(output),
  });
  const failed = attempt(() => trial.replay(steps));
  if (!failed) return undefined;

  const shown = failed.steps.map((step) => showStep(exercise, step));
  checkReplayable(subject, shown);
  const details = failed.crashed ? {} : evidence?.(last, failed.outcome);
  const [violation] = violationsOf(exercise, guest, last!, calls.at(-1)!, failed.outcome);
  const spelled = calls.slice(-SPELLED_STEPS);
  return { ...violation, steps: shown, calls: spelled, console: String(transcript), ...details };
}

/** A step that the exercise's own fields refuse is the exercise's fault, and so no verdict. */
function checkReplayable({ exercise }: Subject, steps: Step[]): void {
  try {
    parseSteps(exercise, steps);
  } catch (cause) {
    throw new Error(`A workload of ${exercise.id} is wrong. ${(cause as Error).message}`, {
      cause,
    });
  }
}
