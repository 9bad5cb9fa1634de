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
import { flaw } from "./flaws.ts";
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
      if (!kernel.image.isWritten(subject)) {
        throw new Breach(laidTo(kernel, subject, NOT_WRITTEN));
      }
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
        const cause = causeOf(thrown.finding, traced, () => definition.run(args, traced));
        kernel.instructions += traced.instructions;
        throw new Breach(laidTo(kernel, subject, cause));
      } finally {
        guest.instructions += kernel.instructions;
        kernel.instructions = 0;
      }
    },
  });
}

/** Takes the step again under a tracer. */
function causeOf(seen: Finding, kernel: Kernel, step: () => void): Finding {
  const tracer = kernel.tracer = new Tracer(kernel, seen.rule === "hang");
  try {
    step();
    return seen;
  } catch (thrown) {
    if (!(thrown instanceof Breach)) throw thrown;
    const { finding } = thrown;
    return tracer.minors.find(({ rule }) => rule === finding.rule) ?? finding;
  }
}

const NOT_WRITTEN = flaw("not_written", "is not written yet", "尚未编写");

/** Makes the flaw a sentence about the step's call, which names the blank at fault and its lab. */
function laidTo({ image, lab }: Kernel, subject: string, found: Finding): Finding {
  const name = found.function ?? subject;
  const { file, line, written = true } = image.notes[name] ?? {};
  const { rule, text, location, frames } = written ? found : NOT_WRITTEN;
  const itsLab = rule === "vector" ? 3 : labOf(name) ?? lab;
  const because = {
    en: `failed, because ${name} ${text.en}`,
    zh: `失败，因为 ${name} ${text.zh}`,
  };
  const remark = {
    en: `That mistake is in the homework of lab ${itsLab}.`,
    zh: `这个错误出在 lab ${itsLab} 的作业中。`,
  };
  const isPlaced = location?.line !== undefined && !location.file?.startsWith(".moslab/");
  return {
    rule,
    pages: [],
    text: name === subject && written ? text : because,
    function: name,
    location: isPlaced ? location : file ? { symbol: name, file, ...line && { line } } : undefined,
    ...itsLab < lab && { remark },
    ...frames && { frames },
  };
}
