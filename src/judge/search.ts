// Removing steps can stall at a long sequence when a short one of another shape exists. Trying
// every short sequence cannot.
import type { Exercise } from "./exercise.ts";
import { referringField, type Step } from "./steps.ts";
import type { Subject } from "./subject.ts";
import { type Allowance, attempt, finishes, RunningTrial } from "./trial.ts";

/** With many moves, a deep search would spend its allowance before it saw all short sequences. */
const FIRST_DEPTHS = [2, 3, 4, 5];

/** The shortest sequence of at most `limit` moves that breaks a rule, if there is one. */
export function searchShortest(
  subject: Subject,
  allowance: Allowance,
  moves: Step[],
  limit: number,
): Step[] | undefined {
  for (const depth of [...FIRST_DEPTHS.filter((depth) => depth < limit), limit]) {
    const found = searchTo(subject, allowance, moves, depth);
    if (found) return found;
  }
  return undefined;
}

function searchTo(
  subject: Subject,
  allowance: Allowance,
  moves: Step[],
  limit: number,
): Step[] | undefined {
  const trial = new RunningTrial(subject, allowance);
  let shortest: Step[] | undefined;

  const extend = (): void => {
    const depth = trial.steps.length;
    if (depth >= limit) return;
    using here = trial.checkpoint();
    for (const [index, step] of nextSteps(subject.exercise, trial, moves).entries()) {
      if (depth >= limit) return;
      if (index > 0) here.rewind();
      const failed = attempt(() => trial.take(step));
      if (failed) [shortest, limit] = [failed.steps, depth];
      else if (trial.steps.length > depth) extend();
    }
  };
  finishes(extend);
  return shortest;
}

function nextSteps({ operations }: Exercise, { live, steps }: RunningTrial, moves: Step[]): Step[] {
  return moves.flatMap((move) => {
    const [name, field] = referringField(operations[move.op]) ?? [];
    if (!name || name in move) return [move];
    return [...live.keys()].filter((step) => steps[step].op === field!.from)
      .map((step) => ({ ...move, step }));
  });
}
