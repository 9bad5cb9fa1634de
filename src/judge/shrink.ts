// Cuts a failing sequence down. Any broken rule counts: the shortest failure is the plainest.
import type { Checkpoint } from "./exercise.ts";
import { CALL_BUDGET, GRADER_LIMITS } from "./limits.ts";
import { searchShortest } from "./search.ts";
import type { Step } from "./steps.ts";
import type { Subject } from "./subject.ts";
import { Allowance, attempt, finishes, RunningTrial } from "./trial.ts";

/** While shrinking, a call counts as hung sooner: after this many times the longest sound step. */
const HANG_FACTOR = 20;
const LEAST_HANG_INSTRUCTIONS = 200_000;

/** Steps of one kind tend to matter, or not to, together. */
type Kind = (step: Step, isReferredTo: boolean) => boolean;

/** The result may rest on a hasty verdict of "hung", so the caller runs it once more in full. */
export function shrink(
  subject: Subject,
  steps: Step[],
  longestStep: number,
  moves: Step[] = [],
): Step[] {
  const { shrinkInstructions, shrinkCalls, searchCalls, searchedSteps } = GRADER_LIMITS;
  const patience = Math.max(LEAST_HANG_INSTRUCTIONS, HANG_FACTOR * longestStep);
  const allowance = (calls: number): Allowance =>
    new Allowance(shrinkInstructions, calls, Math.min(patience, CALL_BUDGET));

  using shrinker = new Shrinker(subject, allowance(shrinkCalls), steps);
  finishes(() => shrinker.run(moves));
  const { best } = shrinker;
  const limit = Math.min(searchedSteps, best.length - 1);
  return searchShortest(subject, allowance(searchCalls), moves, limit) ?? best;
}

class Shrinker {
  /** A trial that has taken the first `length` steps of `best`, which candidates share. */
  #prefix: { trial: RunningTrial; checkpoint: Checkpoint; length: number } | undefined;

  constructor(
    private readonly subject: Subject,
    private readonly allowance: Allowance,
    public best: Step[],
  ) {}

  run(moves: Step[]): void {
    this.#replace((step) => this.#simpler(step)[0]);
    const kinds: Kind[] = [
      (_, isReferredTo) => isReferredTo,
      ...moves.toReversed().map((move): Kind => (step) => isLike(step, move)),
      ...Object.keys(this.subject.exercise.operations).map((op): Kind => (step) => step.op === op),
    ];
    for (const kind of kinds) this.#removeRuns(kind, 1);
    for (const move of moves) this.#fillWith(move);
    for (let length = Infinity; this.best.length < length;) {
      length = this.best.length;
      for (let parts = 2; parts < 2 * this.best.length; parts *= 2) {
        for (const kind of kinds) this.#removeRuns(kind, parts);
      }
    }
    for (let only = 0; only < this.best.length; only++) {
      this.#simpler(this.best[only])
        .some((plain) => this.#replace((_, index) => index === only ? plain : undefined));
    }
  }

  [Symbol.dispose](): void {
    this.#prefix?.checkpoint[Symbol.dispose]();
    this.#prefix = undefined;
  }

  /** The failure of a candidate that starts with `shared` steps of `best`, if it has one. */
  #failure(steps: Step[], shared = 0, keep?: (index: number) => boolean): Step[] | undefined {
    return attempt(() => this.#trialAfter(shared).replay(steps, keep))?.steps;
  }

  #trialAfter(length: number): RunningTrial {
    const reusable = this.#prefix && this.#prefix.length <= length ? this.#prefix : undefined;
    reusable?.checkpoint.rewind();
    const trial = reusable?.trial ?? new RunningTrial(this.subject, this.allowance);
    this[Symbol.dispose]();
    trial.replay(this.best.slice(0, length));
    this.#prefix = { trial, checkpoint: trial.checkpoint(), length };
    return trial;
  }

  #simpler(step: Step): Step[] {
    const plainer = this.subject.exercise.operations[step.op].simpler?.(step) ?? [];
    return plainer.map((args) => ({ ...step, ...args }));
  }

  /** Keeps the replacements if a rule still breaks within `most` steps. */
  #replace(by: (step: Step, index: number) => Step | undefined, most = Infinity): boolean {
    const steps = this.best.map((step, index) => by(step, index) ?? step);
    if (steps.every((step, index) => isLike(this.best[index], step))) return false;
    const failure = this.#failure(steps);
    if (!failure || failure.length > most) return false;
    this.best = failure;
    return true;
  }

  /** Steps that only use something up may do so sooner as another move, such as a larger request. */
  #fillWith(move: Step): void {
    const { length } = this.best;
    if (length <= GRADER_LIMITS.searchedSteps) return;
    const referredTo = referredToIn(this.best);
    const isFiller = (step: Step, index: number): boolean =>
      step.op === move.op && step.step === undefined && !referredTo.has(index) &&
      index < length - 1;
    this.#replace(
      (step, index) => isFiller(step, index) ? { ...step, ...move } : undefined,
      length - 1,
    );
  }

  /** Divides the steps of one kind into `parts` runs, and tries to do without each. */
  #removeRuns(kind: Kind, parts: number): void {
    let indices = this.#indicesOf(kind);
    // Fewer parts have already come down to single steps.
    if (parts >= 2 * indices.length) return;
    const length = Math.ceil(indices.length / parts);
    for (let start = 0, refused = ""; start < indices.length;) {
      const run = new Set(indices.slice(start, start + length));
      const effect = effectOfRemoving(this.best, run);
      const failure = effect !== refused &&
        this.#failure(this.best, indices[start], (index) => !run.has(index));
      if (failure) {
        this.best = failure;
        [indices, refused] = [this.#indicesOf(kind), ""];
      } else {
        [start, refused] = [start + length, effect];
      }
    }
  }

  /** The last step is never among them: without it nothing fails. */
  #indicesOf(kind: Kind): number[] {
    const steps = this.best.slice(0, -1);
    const referredTo = referredToIn(steps);
    return [...steps.keys()].filter((index) => kind(steps[index], referredTo.has(index)));
  }
}

/** Whether `step` has all that `pattern` has. */
function isLike(step: Step, pattern: Step): boolean {
  for (const name in pattern) if (step[name] !== pattern[name]) return false;
  return true;
}

function referredToIn(steps: Step[]): Set<number> {
  return new Set(steps.flatMap(({ step }) => step ?? []));
}

/** Equal for two removals that leave the same sequence, as most do in a row of like steps. */
function effectOfRemoving(steps: Step[], run: Set<number>): string {
  const kept: Step[] = [];
  const positions = new Map<number, number>();
  steps.forEach((step, index) => {
    if (run.has(index) || (step.step !== undefined && !positions.has(step.step))) return;
    const renumbered = step.step === undefined ? step : { ...step, step: positions.get(step.step) };
    positions.set(index, kept.push(renumbered));
  });
  return JSON.stringify(kept);
}
