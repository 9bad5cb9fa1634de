// An exercise on a whole tree. A step that fails is traced, and blamed on one function.
import { Recorder } from "../../debug/mod.ts";
import { LabError } from "../../errors.ts";
import { Machine } from "../../machine/mod.ts";
import { type Finding, finding, FindingError } from "../../mos/mod.ts";
import {
  type Arguments,
  defineExercise,
  type Exercise,
  type Operation,
  operation,
  type Outcome,
  type PointPlan,
  type Workload,
} from "../exercise.ts";
import type { Text } from "../findings.ts";
import type { Recipe } from "../recipe.ts";
import type { Step } from "../steps.ts";
import { park, unchecked } from "./calls.ts";
import type { ContractFinding } from "./checks.ts";
import { Image } from "./image.ts";
import { type Contracts, Kernel, type Progress } from "./kernel.ts";
import { oversized } from "./layout.ts";
import { withDriver } from "./recipe.ts";
import { type TraceOptions, Tracer } from "./tracer.ts";

export interface TreeExercise extends Pick<Exercise, "id" | "title" | "folder" | "judgesPrinting"> {
  /** The judge adds its driver, a resting program and the homework's blanks. */
  build: Omit<Recipe, "base">;
  /** What each function must do: usually `homeworkUpTo(lab)`, and the exercise's own. */
  contracts: Contracts;
  /** It is the homework of its lab. Otherwise a mistake in that is named as the homework's too. */
  isHomework?: boolean;
  /** What every first step begins with, such as starting a server. A grade does it only once. */
  prepare?(kernel: Kernel): void;
  operations: Record<string, Operation<Kernel>>;
  points: TreePoint[];
  /** They are reported, but are no part of the score. Give each a `max` of 0. */
  unscored?: TreePoint[];
}

/** Its name, its score, and the scripts that it must pass, each from the reset. */
export type TreePoint = [name: string | Text, max: number, ...(Step[] | Workload<Kernel>)[]];

export interface TreeOperation<A extends Arguments> extends Omit<Operation<Kernel, A>, "run"> {
  /** Throws at the first finding. It may run twice, so it changes nothing but the kernel. */
  run(args: A, kernel: Kernel): Outcome["result"] | void;
}

/** A finding as it was first seen. Tracing is slow, so it waits until the finding is reported. */
interface Untraced extends ContractFinding {
  /** The machine must still be as the step left it. */
  trace?(homeworkLab: number): Finding;
}

export const NOT_WRITTEN = finding("not_written", "is not written yet", "尚未编写");
/** A step may boot the kernel first, so it is given this much even while a failure is shrunk. */
const LEAST_BUDGET = 40_000_000;

export function defineTreeExercise(definition: TreeExercise): Exercise {
  const { build, contracts, isHomework, points, unscored, prepare, ...rest } = definition;
  const { lab } = build;
  const blame = (found: Untraced): Finding => found.trace?.(isHomework ? lab - 1 : lab) ?? found;
  const operations = Object.entries(rest.operations)
    .map(([op, given]) => [op, isHomework ? given : judgedOnCopy(given, blame)]);
  return defineExercise<Kernel>({
    ...rest,
    build: withDriver({ base: new URL("exercise.ts", rest.folder).href, ...build }),
    symbols: ["moslab_return", "moslab_out", "moslab_buffer"],
    referee: ({ machine, elf }, saved) =>
      new Kernel(lab, machine, Image.of(elf), saved as Progress | undefined, contracts),
    operations: Object.fromEntries(operations),
    blame: (found, { machine }) => toldToDebugger(machine, blame(found)),
    prepare: prepare && ((kernel) => prepareOrUndo(kernel, prepare)),
    points: points.map((point, index) => planOf(index + 1, point, rest.operations)),
    unscored: unscored?.map((point, index) =>
      planOf(points.length + index + 1, point, rest.operations)
    ),
  });
}

/**
 * A step that fails is undone, which would tell a student the verdict that an exam holds back. So a
 * session judges it on a copy, and its own machine takes the step whatever the verdict is.
 */
function judgedOnCopy(
  given: Operation<Kernel>,
  blame: (found: Finding) => Finding,
): Operation<Kernel> {
  const run: typeof given.run = (args, kernel, guest) => {
    if (guest.setting === "test") return given.run(args, kernel, guest);
    const take = (): Outcome => unchecked(() => given.run(args, kernel, guest));
    const twin = twinOf(kernel);
    using _ = twin.machine;
    try {
      given.run(args, twin, guest);
    } catch (thrown) {
      if (!(thrown instanceof FindingError)) throw thrown;
      const verdict = new FindingError(blame(thrown.finding));
      try {
        take();
      } catch {
        // What the step relied on is not there, so it has been undone after all.
      }
      throw verdict;
    }
    return take();
  };
  return { ...given, run };
}

function toldToDebugger(machine: Machine, found: ContractFinding): Finding {
  const { function: name, race, calledAt } = found;
  const at = race?.steps.find(({ kind }) => kind === "tick")?.instructions ?? calledAt;
  const recorder = Recorder.of(machine);
  if (recorder && name && at !== undefined) recorder.culprit = { function: name, at, race };
  return found;
}

/** The caller disposes of its machine. */
function twinOf(kernel: Kernel): Kernel {
  using now = kernel.machine.snapshot();
  return new Kernel(kernel.lab, Machine.from(now), kernel.image, kernel.save(), kernel.contracts);
}

/** A mistake on the way is left for the first step to meet, which then explains it. */
function prepareOrUndo(kernel: Kernel, prepare: (kernel: Kernel) => void): void {
  const progress = kernel.save();
  using before = kernel.machine.snapshot();
  try {
    prepare(kernel);
    park(kernel);
  } catch (thrown) {
    if (!(thrown instanceof FindingError || thrown instanceof LabError)) throw thrown;
    kernel.machine.restore(before);
    kernel.progress = progress;
  }
}

function planOf(
  id: number,
  [name, max, ...scripts]: TreePoint,
  operations: Record<string, Operation<Kernel>>,
): PointPlan<Kernel> {
  const names = typeof name === "string" ? { en: name, zh: name } : name;
  const subjectOf = (script: Step[]): string => operations[script.at(-1)!.op].function;
  const workloads = scripts.map((script): Workload<Kernel> => {
    if (!Array.isArray(script)) return script;
    // A blank that is not written is the news, whatever else would fail on the way to it.
    return (trial) =>
      trial.takeAll(trial.referee.image.isWritten(subjectOf(script)) ? script : script.slice(-1));
  });
  const functions = [...new Set(scripts.filter(Array.isArray).map(subjectOf))];
  return { id, names, max, needs: [], workloads, functions };
}

export function treeOperation<A extends Arguments>(
  definition: TreeOperation<A>,
): Operation<Kernel> {
  return operation<Kernel, A>({
    ...definition,
    run(args, kernel, guest): Outcome {
      const { function: subject, describe } = definition;
      const call = describe?.(args, kernel) ?? subject;
      const step = (on: Kernel): Outcome["result"] | void => {
        if (!on.image.isWritten(subject)) throw new FindingError(NOT_WRITTEN);
        return definition.run(args, on);
      };
      const progress = kernel.save();
      using before = kernel.machine.snapshot();
      kernel.beginStep(Math.max(guest.budget, LEAST_BUDGET));
      try {
        const result = step(kernel) ?? {};
        park(kernel);
        return { result };
      } catch (thrown) {
        kernel.machine.restore(before);
        kernel.progress = progress;
        if (!(thrown instanceof FindingError)) throw thrown;
        const { finding: seen } = thrown;
        const { runs, suspectRun: fromRun = runs } = kernel;
        const options = { fromRun, hungRun: seen.rule === "hang" ? runs : undefined };
        const trace = (homeworkLab: number): Finding => {
          const cause = { function: subject, ...causeOf(seen, kernel, options, step, subject) };
          const size = cause.rule === NOT_WRITTEN.rule ? undefined : oversized(kernel);
          return aboutCall(kernel, call, size ?? cause, homeworkLab);
        };
        const untraced: Untraced = { ...seen, trace };
        throw new FindingError(untraced);
      } finally {
        guest.instructions += kernel.instructions;
      }
    },
  });
}

/**
 * Takes the step again under the tracer. A callee's finding that the trace went past is the cause
 * only if mending it helps or, where it cannot be mended, if the failure is of its kind.
 */
function causeOf(
  seen: Finding,
  kernel: Kernel,
  options: TraceOptions,
  step: (twin: Kernel) => void,
  subject: string,
): ContractFinding {
  const twin = twinOf(kernel);
  using _ = twin.machine;
  const tracer = new Tracer(twin, options);
  const { passed } = tracer;
  const alike = (all: Finding[]): Finding | undefined => all.find(({ rule }) => rule === seen.rule);
  try {
    step(twin);
  } catch (thrown) {
    // With a callee mended, the step goes further than before, and may find that it makes no sense.
    if (thrown instanceof LabError) return seen;
    if (!(thrown instanceof FindingError)) throw thrown;
    const calledAt = tracer.startOf(thrown.finding.function ?? subject);
    return alike(passed.filter(({ mend }) => !mend)) ?? { calledAt, ...thrown.finding };
  }
  const mended = passed.filter(({ mend }) => mend);
  return alike(mended) ?? mended.find(({ minor }) => !minor) ?? mended.at(-1) ?? seen;
}

/** Makes the finding a sentence about the step's call, which names the function at fault. */
function aboutCall(
  kernel: Kernel,
  call: string,
  found: ContractFinding,
  homeworkLab: number,
): Finding {
  const name = found.function!;
  const { rule, text, location, frames } = kernel.image.isWritten(name) ? found : NOT_WRITTEN;
  const { calledAt, race } = found;
  const about: ContractFinding = { rule, pages: [], text, function: name, frames, calledAt, race };
  about.location = location?.line ? location : kernel.definitionOf(name);
  if (call.match(/^[\w.]+/)?.[0] !== name) {
    about.text = { en: `failed, because ${name} ${text.en}`, zh: `失败，因为 ${name} ${text.zh}` };
  }
  const lab = found.lab ?? kernel.contracts[name]?.lab;
  if (lab !== undefined && lab <= homeworkLab) {
    about.remark = {
      en: `That mistake is in the homework of lab ${lab}.`,
      zh: `这个错误出在 lab ${lab} 的作业中。`,
    };
  }
  return about;
}
