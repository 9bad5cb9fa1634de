// A course's own test. It asserts what the course asserts and no more, so that it scores the same.
import type { Sample } from "./exercise.ts";
import { FindingError } from "./findings.ts";
import type { Step } from "./steps.ts";
import type { Subject } from "./subject.ts";
import { Allowance, attempt, RunningTrial } from "./trial.ts";

export function passesSample(subject: Subject, sample: Sample): boolean {
  const { exercise, guest } = subject;
  guest.begin(exercise.operations[sample.steps[0].op].function, "test");
  try {
    return sample.passes(subject.restore(), guest);
  } catch (thrown) {
    if (thrown instanceof FindingError) return false;
    throw thrown;
  } finally {
    guest.machine.dropOutput();
  }
}

/**
 * The fewest of the test's steps that end in a hang, a fault or a panic. The test overlooks most
 * broken rules, so such a crash is the better reason for failing it, even if a rule breaks sooner.
 */
export function crashInSample(subject: Subject, { steps }: Sample): Step[] | undefined {
  const allowance = new Allowance(Infinity);
  let shortest: Step[] | undefined;
  for (let chosen = 1; chosen < 1 << steps.length; chosen++) {
    const isChosen = (index: number): boolean => (chosen >> index & 1) === 1;
    if (shortest && steps.filter((_, i) => isChosen(i)).length >= shortest.length) continue;
    const failed = attempt(() => new RunningTrial(subject, allowance).replay(steps, isChosen));
    if (failed?.crashed) shortest = failed.steps;
  }
  return shortest;
}
