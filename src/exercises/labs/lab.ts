// What makes a lab an exercise: its steps are traced when they fail, and their flaws laid to a blank.
import { LabError } from "../../errors.ts";
import {
  type Arguments,
  Breach,
  defineExercise,
  type Exercise,
  type Finding,
  type Lab,
  type Operation,
  operation,
  type Outcome,
  type PointPlan,
  type Step,
  type Text,
} from "../../judge/mod.ts";
import { Machine } from "../../machine/mod.ts";
import { labOf } from "./blanks.ts";
import { park } from "./calls.ts";
import { type Flaw, flaw } from "./flaws.ts";
import { Image } from "./image.ts";
import { Kernel, type Progress } from "./kernel.ts";
import { recipeOf } from "./recipe.ts";
import { Tracer } from "./tracer.ts";

export interface LabOperation<A extends Arguments> extends Omit<Operation<Kernel, A>, "run"> {
  /** Throws a `Breach` at the first flaw. It may run twice, so it changes nothing but the kernel. */
  run(args: A, kernel: Kernel): Outcome["result"] | void;
}

/** A blank's share of the lab, and the scripts that it must pass, each from the reset. */
export type LabPoint = [name: string | Text, max: number, ...scripts: Step[][]];

export function defineLab(
  lab: Lab,
  title: Text,
  operations: Record<string, Operation<Kernel>>,
  points: LabPoint[],
): Exercise {
  return defineExercise<Kernel>({
    id: `lab${lab}`,
    title,
    folder: new URL(`../lab${lab}/`, import.meta.url),
    build: recipeOf(lab),
    symbols: ["moslab_return", "moslab_out", "moslab_buffer"],
    referee: ({ machine, elf }, saved) =>
      new Kernel(lab, machine, Image.of(elf, machine), saved as Progress | undefined),
    operations,
    points: points.map((point, index) => planOf(index + 1, point, operations)),
  });
}

function planOf(
  id: number,
  [name, max, ...scripts]: LabPoint,
  operations: Record<string, Operation<Kernel>>,
): PointPlan<Kernel> {
  const names = typeof name === "string" ? { en: name, zh: name } : name;
  const workloads = scripts.map((script): PointPlan<Kernel>["workloads"][number] => (trial) => {
    const last = script.at(-1)!;
    // A blank that is not written is the news, whatever else would fail on the way to it.
    trial.takeAll(trial.referee.image.isWritten(operations[last.op].function) ? script : [last]);
  });
  return { id, names, max, needs: [], workloads };
}

export function labOperation<A extends Arguments>(definition: LabOperation<A>): Operation<Kernel> {
  const subject = definition.function;
  return operation<Kernel, A>({
    ...definition,
    run(args, kernel, guest): Outcome {
      const call = definition.describe?.(args, kernel) ?? subject;
      const breach = (found: Flaw): Breach =>
        new Breach(laidTo(kernel, call, { function: subject, ...found }));
      if (!kernel.image.isWritten(subject)) throw breach(NOT_WRITTEN);
      const { machine, lab, image } = kernel;
      const progress = kernel.save();
      using before = machine.snapshot();
      try {
        const result = definition.run(args, kernel) ?? {};
        park(kernel);
        return { result };
      } catch (thrown) {
        if (!(thrown instanceof Breach || thrown instanceof LabError)) throw thrown;
        machine.restore(before);
        kernel.progress = progress;
        if (thrown instanceof LabError) throw thrown;

        using twin = Machine.from(before);
        const traced = new Kernel(lab, twin, image, kernel.save());
        const tracer = traced.tracer = new Tracer(
          traced,
          kernel.suspectRun ?? kernel.runs,
          thrown.finding.rule === "hang",
        );
        const cause = causeOf(thrown.finding, tracer, () => definition.run(args, traced));
        kernel.instructions += traced.instructions;
        throw breach(cause);
      } finally {
        guest.instructions += kernel.instructions;
        kernel.runs = kernel.instructions = 0;
        kernel.suspectRun = undefined;
      }
    },
  });
}

/**
 * Takes the step again under the tracer. A callee's flaw that the trace went past is the cause only
 * if mending it helps or, where it cannot be mended, if the failure is of its kind.
 */
function causeOf(seen: Finding, { passed }: Tracer, step: () => void): Flaw {
  let found: Finding | undefined;
  try {
    step();
  } catch (thrown) {
    if (!(thrown instanceof Breach)) throw thrown;
    found = thrown.finding;
  }
  const alike = (flaws: Flaw[]): Flaw | undefined => flaws.find(({ rule }) => rule === seen.rule);
  if (found) return alike(passed.filter(({ mend }) => !mend)) ?? found;
  const mended = passed.filter(({ mend }) => mend);
  return alike(mended) ?? mended.find(({ minor }) => !minor) ?? mended.at(-1) ?? seen;
}

const NOT_WRITTEN = flaw("not_written", "is not written yet", "尚未编写");

/** Makes the flaw a sentence about the step's call, which names the blank at fault and its lab. */
function laidTo({ image, lab }: Kernel, call: string, found: Flaw): Finding {
  const name = found.function!;
  const { file, line, written = true } = image.notes[name] ?? {};
  const { rule, text, location, frames } = written ? found : NOT_WRITTEN;
  const itsLab = found.lab ?? labOf(name) ?? lab;
  const because = {
    en: `failed, because ${name} ${text.en}`,
    zh: `失败，因为 ${name} ${text.zh}`,
  };
  const remark = {
    en: `That mistake is in the homework of lab ${itsLab}.`,
    zh: `这个错误出在 lab ${itsLab} 的作业中。`,
  };

  return {
    rule,
    pages: [],
    text: call.match(/^[\w.]+/)?.[0] === name ? text : because,
    function: name,
    location: location?.line
      ? location
      : file
      ? { symbol: name, file, ...line && { line } }
      : undefined,
    ...itsLab < lab && { remark },
    ...frames && { frames },
  };
}
