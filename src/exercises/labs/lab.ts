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
    blame: (found: Untraced) => found.trace?.() ?? found,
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

/** A flaw as it was first seen. Tracing is slow, so it waits until the flaw is to be reported. */
interface Untraced extends Finding {
  /** The machine must still be as the step left it. */
  trace?(): Finding;
}

export function labOperation<A extends Arguments>(definition: LabOperation<A>): Operation<Kernel> {
  return operation<Kernel, A>({
    ...definition,
    run(args, kernel, guest): Outcome {
      const { function: subject, describe } = definition;
      const call = describe?.(args, kernel) ?? subject;
      const laid = (found: Flaw): Finding => laidTo(kernel, call, { function: subject, ...found });
      if (!kernel.image.isWritten(subject)) throw new Breach(laid(NOT_WRITTEN));

      const progress = kernel.save();
      using before = kernel.machine.snapshot();
      try {
        const result = definition.run(args, kernel) ?? {};
        park(kernel);
        return { result };
      } catch (thrown) {
        kernel.machine.restore(before);
        kernel.progress = progress;
        if (!(thrown instanceof Breach)) throw thrown;
        const fromRun = kernel.suspectRun ?? kernel.runs;
        const step = (twin: Kernel): unknown => definition.run(args, twin);
        const trace = (): Finding => laid(causeOf(thrown.finding, kernel, fromRun, step));
        const untraced: Untraced = { ...thrown.finding, trace };
        throw new Breach(untraced);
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
function causeOf(
  seen: Finding,
  kernel: Kernel,
  fromRun: number,
  step: (twin: Kernel) => void,
): Flaw {
  using now = kernel.machine.snapshot();
  using machine = Machine.from(now);
  const twin = new Kernel(kernel.lab, machine, kernel.image, kernel.save());
  const { passed } = twin.tracer = new Tracer(twin, fromRun, seen.rule === "hang");
  let found: Finding | undefined;
  try {
    step(twin);
  } catch (thrown) {
    // With a flaw mended, the step goes further than before, and may find that it makes no sense.
    if (thrown instanceof LabError) return seen;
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
