// Takes the steps of a trial, and counts their work.
import { LabError } from "../errors.ts";
import { describeCall, runStep } from "./calls.ts";
import type { Checkpoint, Outcome, Referee, Trial } from "./exercise.ts";
import type { Finding } from "./findings.ts";
import type { Guest } from "./guest.ts";
import { CALL_BUDGET, GRADER_LIMITS } from "./limits.ts";
import { referringField, resolveStep, type Step, withDefaults } from "./steps.ts";
import type { Subject } from "./subject.ts";

/** Thrown out of a trial by the step that breaks a rule. */
export class FailedTrial {
  constructor(readonly steps: Step[], readonly outcome: Outcome, readonly finding: Finding) {}

  /** Whether the call never returned. */
  get crashed(): boolean {
    return this.finding.frames !== undefined;
  }
}

/** Thrown out of a trial whose allowance is used up. */
class Spent {}

/** The work that a group of trials may do between them. */
export class Allowance {
  /** The most instructions that any sound step has needed. */
  longestStep = 0;

  constructor(
    private instructions: number,
    private steps = Infinity,
    /** After this many instructions a call counts as hung. */
    readonly perCall = CALL_BUDGET,
  ) {}

  charge(instructions: number, sound: boolean): void {
    if (sound) this.longestStep = Math.max(this.longestStep, instructions);
    this.instructions -= instructions;
    this.steps--;
  }

  get isSpent(): boolean {
    return this.instructions <= 0 || this.steps <= 0;
  }
}

/** Told of each step, as C spells it, just before it runs, and of what it printed. */
export interface Witness {
  before(step: Step, call: string): void;
  printed(output: Uint8Array): void;
}

export class RunningTrial<R extends Referee = Referee> implements Trial<R> {
  readonly steps: Step[] = [];
  live = new Map<number, number>();
  referee: R;
  result: Outcome["result"];
  instructions = 0;

  /** Takes over the subject's machine, so it ends the trial before it. */
  constructor(
    private readonly subject: Subject,
    private readonly allowance: Allowance,
    private readonly witness?: Witness,
  ) {
    this.referee = subject.restore() as R;
  }

  get guest(): Guest {
    return this.subject.guest;
  }

  take(given: Step): number | undefined {
    const { exercise, guest } = this.subject;
    const operation = exercise.operations[given.op];
    if (!operation) throw new Error(`The exercise has no operation "${given.op}".`);
    if (this.steps.length >= GRADER_LIMITS.steps) {
      throw new Error(`A workload takes more than ${GRADER_LIMITS.steps} steps.`);
    }
    if (this.allowance.isSpent) throw new Spent();
    this.subject.beforeStep?.(guest.instructions);
    if (given.step !== undefined && !this.live.has(given.step)) return undefined;

    const step = withDefaults(operation, given);
    const before = guest.instructions;
    guest.begin(operation.function, "test", this.allowance.perCall);
    const outcome = this.#run(step);
    if (!outcome) return undefined;
    const finding = outcome.findings?.find((finding) => finding !== undefined);
    const output = this.subject.takeOutput();
    this.witness?.printed(output);
    this.instructions += guest.instructions - before;
    this.allowance.charge(guest.instructions - before, !finding);

    const index = this.steps.push(step) - 1;
    if (finding) throw new FailedTrial([...this.steps], outcome, finding);
    this.result = outcome.result;
    if (outcome.refusal) return undefined;
    if (step.step !== undefined && referringField(operation)![1].releases) {
      this.live.delete(step.step);
    }
    if (this.result?.address && this.subject.givesAddress(step.op)) {
      this.live.set(index, Number(this.result.address));
    }
    return index;
  }

  takeAll(steps: Step[]): void {
    const indices: (number | undefined)[] = [];
    for (const step of steps) indices.push(this.#takeRenumbered(step, indices));
  }

  replay(steps: Step[], keep: (index: number) => boolean = () => true): void {
    const indices: (number | undefined)[] = new Array(steps.length);
    for (const index of this.live.keys()) indices[index] = index;
    for (let index = this.steps.length; index < steps.length; index++) {
      if (keep(index)) indices[index] = this.#takeRenumbered(steps[index], indices);
    }
  }

  checkpoint(): Checkpoint {
    const moment = this.subject.moment(this.referee);
    const [live, length] = [new Map(this.live), this.steps.length];
    return {
      rewind: (): void => {
        this.referee = this.subject.restore(moment) as R;
        this.live = new Map(live);
        this.steps.length = length;
      },
      [Symbol.dispose]: moment[Symbol.dispose],
    };
  }

  #takeRenumbered(step: Step, indices: (number | undefined)[]): number | undefined {
    if (step.step === undefined) return this.take(step);
    const index = indices[step.step];
    return index === undefined ? undefined : this.take({ ...step, step: index });
  }

  /** Undefined if the operation answers `notNow`. */
  #run(step: Step): Outcome | undefined {
    const { exercise, guest } = this.subject;
    if (step.step !== undefined) step = resolveStep(exercise, step, this.live.get(step.step)!);
    try {
      this.witness?.before(step, describeCall(exercise, step, this.referee));
      return runStep(exercise, step, this.referee, guest);
    } catch (thrown) {
      if (thrown instanceof LabError && thrown.kind === "conflict") return undefined;
      throw thrown;
    }
  }
}

/** Runs `calls`, and returns the failure that cut them short, if one did. */
export function attempt(calls: () => void): FailedTrial | undefined {
  try {
    calls();
    return undefined;
  } catch (thrown) {
    if (thrown instanceof FailedTrial) return thrown;
    throw thrown;
  }
}

/** Runs `work`, and says whether it finished within its allowance. */
export function finishes(work: () => void): boolean {
  try {
    work();
    return true;
  } catch (thrown) {
    if (thrown instanceof Spent) return false;
    throw thrown;
  }
}
