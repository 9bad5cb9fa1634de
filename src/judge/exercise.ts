// What an exercise says about itself. Running, shrinking, explaining and replaying are the judge's.
import type { Failure, Step } from "../api/mod.ts";
import type { Harness } from "../debug/mod.ts";
import type { WrittenPage } from "../machine/mod.ts";
import type { Field } from "./fields.ts";
import type { Finding, Text } from "./findings.ts";
import type { Guest } from "./guest.ts";
import type { Random } from "./random.ts";
import {
  type AnyRecipe,
  asRecipe,
  type FunctionRecipe,
  type Recipe,
  type TreeRecipe,
} from "./recipe.ts";
import type { Test } from "./tests/test_folder.ts";

export interface Exercise<R extends Referee = Referee> {
  id: string;
  title: Text;
  /** Holds exercise.ts, statement.en.md and perhaps statement.zh.md, skeleton.c and skeleton.zh.c. */
  folder: URL;
  /** It can also be read as one of the released shapes. */
  build: Recipe & (FunctionRecipe | TreeRecipe);
  /** Every test starts when this function of the kernel returns. Without it, at the reset. */
  init?: string;
  /** What a kernel must have, besides `init`, to be judged at all. */
  symbols: string[];
  /** The student's functions that the operations reach indirectly, and a crash can be blamed on. */
  functions?: string[];
  /** Set where the console is judged, so that a flood of printing must not be silenced. */
  judgesPrinting?: boolean;
  /**
   * Makes the referee of a machine whose `init` has just returned, or one that goes on from what
   * `save` gave. Throws a `FindingError` if the kernel is beyond judging.
   */
  referee(guest: Guest, saved?: unknown): R;
  /**
   * Does once, before a grade, what the first step of every workload would do anyway. It only saves
   * time: a session does not call it, and must give the same verdicts.
   */
  prepare?(referee: R): void;
  /** What stands for the referee's `view` until there is a referee. */
  blankView?: object;
  operations: Record<string, Operation<R>>;
  points: PointPlan<R>[];
  /** Judged and reported beside the points, but no part of the score. Their ids follow the points'. */
  unscored?: PointPlan<R>[];
  /** A last word on a finding before it is reported. It must leave the machine as it is. */
  blame?(finding: Finding, guest: Guest): Finding;
}

/** What an exercise knows of one machine. */
export interface Referee {
  /** All that it cannot read from the machine again, as JSON data. */
  save?(): unknown;
  /** The present state as JSON data, for the page and the API. */
  view?(): object;
  /** What `init` did wrong. */
  judgeInit?(): Finding[];
  /** Whether `init` seems to have run, after a debugger has taken the machine past it unseen. */
  seemsStarted?(): boolean;
  /** Whether nothing is left of the calls so far, so that a timeline may leave them out. */
  isTidy?(): boolean;
  /** Catches up after the guest has run unwatched. */
  resync?(): void;
  /** The code that the exercise has added to the kernel, which a debugger passes over. */
  harness?(): Harness;
  /** Called before a failure's last step. The result is called after it, and joins the failure. */
  evidence?(): (step?: Step, outcome?: Outcome) => Evidence;
}

export type Evidence = Pick<Failure, "expected" | "found">;

export type Arguments = Record<string, unknown>;

export interface Operation<R extends Referee = Referee, A extends Arguments = Arguments> {
  summary: Text;
  /** The C function or macro that it tries, which is at fault unless a finding names another. */
  function: string;
  fields: { [Name in keyof A]: Field<A[Name]> };
  /** The call as C spells it, with which a finding's sentence begins. Called before `run`. */
  describe?(args: A, referee: R): string;
  /**
   * Calls the guest and judges it, the same way every time. If the step makes no sense now, it
   * throws `notNow` before it changes anything, and the judge goes on without that step.
   */
  run(args: A, referee: R, guest: Guest): Outcome;
  /** Plainer arguments for a failure to have, the plainest first. */
  simpler?(args: A): A[];
  /** Judges the guest's own calls of `function` in a session. */
  observer?: Observer<R, A>;
}

export interface Observer<R, A> {
  /** From a0 to a3. Undefined for a call that the exercise does not allow. */
  arguments(registers: number[], referee: R): A | undefined;
  judge(args: A, referee: R, call: ObservedCall): Outcome;
}

export interface ObservedCall {
  registers: number[];
  value: number;
  written: readonly WrittenPage[];
}

export interface Outcome {
  /** The answer, as JSON data. A later step can refer to its `address`. */
  result?: { address?: string; [name: string]: unknown };
  /** The rules that the call broke, the likeliest cause first. */
  findings?: (Finding | undefined)[];
  /** The call gave nothing: for this reason, unless it broke a rule. */
  refusal?: { code: string; message: string; messages?: Text };
}

/** One sequence of operations from the start, recorded as steps that replay. */
export interface Trial<R extends Referee = Referee> {
  readonly guest: Guest;
  readonly steps: Step[];
  referee: R;
  /** The addresses that steps gave and no later step has released, by the index of the step. */
  live: Map<number, number>;
  /** What the latest step answered. */
  result: Outcome["result"];
  /** What its steps have taken, those that were rewound included. */
  instructions: number;
  /**
   * Takes a step, with values as the fields' `parse` gives them, and returns its index. That is
   * undefined if the call rightly gave nothing, or the step makes no sense now and was left out.
   * A step that breaks a rule ends the workload.
   */
  take(step: Step): number | undefined;
  /** Takes `steps`, whose references count from the first of them. */
  takeAll(steps: Step[]): void;
  /**
   * Goes on with `steps`, which begin with those taken so far. Takes the ones that `keep` accepts,
   * except those that refer to a step that is then missing.
   */
  replay(steps: Step[], keep?: (index: number) => boolean): void;
  checkpoint(): Checkpoint;
}

/** A trial's state, to which `rewind` returns any number of times. */
export interface Checkpoint extends Disposable {
  rewind(): void;
}

export type Workload<R extends Referee = Referee> = (trial: Trial<R>, random: Random) => void;

export interface PointPlan<R extends Referee = Referee> {
  id: number;
  names: Text;
  max: number;
  /** Earlier points without which this one scores nothing. */
  needs: number[];
  /** Each starts afresh, from the moment `init` returns. */
  workloads: Workload<R>[];
  /**
   * A few steps that the point may take. All short sequences of them are tried for a failure. One
   * that lacks the field that can refer to an earlier step stands for each such reference.
   */
  moves?: Step[];
  /** Points that ask nothing that this one may not, so that their failure is its failure. */
  includes?: number[];
  /** The student's functions that it judges, so that a list of blanks can show their scores. */
  functions?: string[];
  sample?: Sample<R>;
  /** In place of workloads: a folder among the recipe's `tests`, which is judged by its console. */
  test?: Test;
}

/** A course's own test, which overlooks most rules. It alone decides its point, as in the course. */
export interface Sample<R extends Referee = Referee> {
  passes(referee: R, guest: Guest): boolean;
  /** The same calls, at most 8, to say why it fails. */
  steps: Step[];
}

export function totalOf({ points }: Exercise): number {
  return points.reduce((sum, { max }) => sum + max, 0);
}

/** Gives `run` and the others the types of the fields' values. */
export function operation<R extends Referee, A extends Arguments>(
  definition: Operation<R, A>,
): Operation<R> {
  return definition as unknown as Operation<R>;
}

/** Checks that the parts agree on the referee's type, which the judge need not know. */
export function defineExercise<R extends Referee>(
  definition: Omit<Exercise<R>, "build"> & { build: AnyRecipe },
): Exercise {
  const recipe = definition.build && asRecipe(definition.build);
  const build = recipe && { kind: recipe.loneFile ? "functions" : "tree", ...recipe };
  if (build?.kind === "tree") {
    // Not enumerable, so that `asRecipe` and copies leave it out, and it never replaces `sources`.
    Object.defineProperty(build, "driver", { value: recipe.sources ?? [] });
  }
  return { ...definition, build } as unknown as Exercise;
}
