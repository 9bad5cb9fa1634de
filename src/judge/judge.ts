// Puts a built kernel through an exercise's points.
import type { Failure } from "../api/mod.ts";
import { LabError } from "../errors.ts";
import { type Elf, type Engine, type Machine, parseElf } from "../machine/mod.ts";
import { bootImage } from "../mos/boot.ts";
import { boot } from "./boot.ts";
import type { Exercise, PointPlan, Workload } from "./exercise.ts";
import { describeFailure, describeInitFailure } from "./failure.ts";
import { finding, THE_KERNEL, toViolation, type Violation } from "./findings.ts";
import { Guest } from "./guest.ts";
import { GRADER_LIMITS } from "./limits.ts";
import { Random } from "./random.ts";
import { crashInSample, passesSample } from "./sample.ts";
import { searchShortest } from "./search.ts";
import { shrink } from "./shrink.ts";
import { Flood, Subject } from "./subject.ts";
import { Transcript } from "./transcript.ts";
import { Allowance, attempt, type FailedTrial, finishes, RunningTrial } from "./trial.ts";

export interface JudgeOptions {
  engine?: Engine;
  /** In place of `GRADER_LIMITS.pointInstructions`. */
  pointInstructions?: number;
  /** The image was built from a hand-in, so if it cannot be loaded, that is a verdict. */
  fromSource?: boolean;
  /** Told the instructions so far before each step. What it throws ends the grade. */
  beforeStep?(instructions: number): void;
}

/** The failure of each point that has one, by id, or why no point could be tried. */
export type Judgement = { failures: Map<number, Failure> } | { bootFailure: Failure };

/** Judges on this thread. Throws a LabError only if the bytes are no MIPS kernel. */
export function judge(
  exercise: Exercise,
  image: Uint8Array,
  options: JudgeOptions = {},
): Judgement {
  let elf: Elf, machine: Machine;
  try {
    elf = parseElf(image);
    machine = bootImage(elf, { engine: options.engine, input: "" });
  } catch (error) {
    if (!options.fromSource || !(error instanceof LabError && error.kind === "bad_input")) {
      throw error;
    }
    return { bootFailure: { ...cannotBeLoaded(error.message), steps: [] } };
  }
  using loaded = machine;
  return judgeLoaded(exercise, loaded, elf, options);
}

function judgeLoaded(
  exercise: Exercise,
  machine: Machine,
  elf: Elf,
  { beforeStep, pointInstructions = GRADER_LIMITS.pointInstructions }: JudgeOptions,
): Judgement {
  const guest = new Guest(machine, elf, exercise.functions);
  const bootOutput = new Transcript();
  const { referee, violation } = boot(exercise, guest, bootOutput);
  if (!referee) return { bootFailure: { ...violation, steps: [], console: String(bootOutput) } };

  exercise.prepare?.(referee);
  using subject = new Subject(exercise, guest, referee, bootOutput, beforeStep);
  const initFailure = violation && describeInitFailure(subject, violation);
  try {
    return { failures: failuresOf(subject, pointInstructions, initFailure) };
  } catch (thrown) {
    if (!(thrown instanceof Flood)) throw thrown;
    subject.silence();
    return { failures: failuresOf(subject, pointInstructions, initFailure) };
  }
}

function failuresOf(
  subject: Subject,
  instructions: number,
  initFailure?: Failure,
): Map<number, Failure> {
  const failures = new Map<number, Failure>();
  const { points, unscored = [] } = subject.exercise;
  for (const point of [...points, ...unscored]) {
    if (point.sample && passesSample(subject, point.sample)) continue;
    const failure = initFailure ?? includedFailure(subject, point, failures) ??
      findFailure(subject, point, instructions);
    if (failure) failures.set(point.id, failure);
  }
  return failures;
}

function includedFailure(
  subject: Subject,
  { includes = [], moves = [] }: PointPlan,
  failures: Map<number, Failure>,
): Failure | undefined {
  const [known] = includes.flatMap((id) => failures.get(id) ?? [])
    .sort((a, b) => a.steps.length - b.steps.length);
  const { searchedSteps, shrinkInstructions, searchCalls } = GRADER_LIMITS;
  if (!known || known.steps.length <= searchedSteps) return known;
  // This point may ask more, so it may have a short failure where the others have none.
  const allowance = new Allowance(shrinkInstructions, searchCalls);
  const short = searchShortest(subject, allowance, moves, searchedSteps);
  return (short && describeFailure(subject, short)) ?? known;
}

function findFailure(
  subject: Subject,
  { id, sample, moves, workloads }: PointPlan,
  instructions: number,
): Failure | undefined {
  const crash = sample && crashInSample(subject, sample);
  if (crash) return describeFailure(subject, crash);

  const work: Workload[] = sample ? [(trial) => trial.takeAll(sample.steps)] : workloads;
  const allowance = new Allowance(instructions);
  const random = new Random(id);
  let failed: FailedTrial | undefined;
  const finished = finishes(() => {
    for (const workload of work) {
      failed ??= attempt(() => workload(new RunningTrial(subject, allowance), random));
    }
  });
  if (!finished) return { ...tooSlow(instructions), steps: [] };
  if (!failed) return undefined;

  const shortest = shrink(subject, failed.steps, allowance.longestStep, moves);
  const failure = describeFailure(subject, shortest) ?? describeFailure(subject, failed.steps);
  if (failure) return failure;
  throw new Error(
    `The failure of point ${id} (${failed.finding.rule}) does not come again with its steps: ` +
      "the exercise keeps state outside its referee, or a workload changes the machine itself.",
  );
}

function cannotBeLoaded(cause: string): Violation {
  const unloadable = finding("boot", [], "cannot be loaded", "无法加载");
  return toViolation(THE_KERNEL, { ...unloadable, remark: { en: cause, zh: cause } });
}

function tooSlow(instructions: number): Violation {
  const count = instructions.toLocaleString("en");
  return toViolation(
    { en: "The code", zh: "代码" },
    finding(
      "too_slow",
      [],
      `used more than ${count} instructions on this point: look for nested loops`,
      `在本测试点执行了超过 ${count} 条指令：请检查是否有嵌套循环`,
    ),
  );
}
