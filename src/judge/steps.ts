// Steps: operations with their arguments, as batches take them and failures give them.
import type { Step, Text } from "../api/mod.ts";
import { LabError } from "../errors.ts";
import type { Arguments, Exercise, Operation } from "./exercise.ts";
import { type Field, isMissing, quoted } from "./fields.ts";

export type { Step };

/** Thrown by an operation that makes no sense in the present state, before it changes anything. */
export function notNow(code: string, message: string | Text): LabError {
  return new LabError("conflict", code, message);
}

export function operationOf({ operations }: Exercise, op: unknown): Operation | undefined {
  return typeof op === "string" && Object.hasOwn(operations, op) ? operations[op] : undefined;
}

/** The field for which a step may refer to an earlier one. */
export function referringField({ fields }: Operation): [string, Field] | undefined {
  for (const name in fields) if (fields[name].from) return [name, fields[name]];
  return undefined;
}

/** Checks every step before any runs, so that a batch with a mistake in it changes nothing. */
export function parseSteps(exercise: Exercise, values: unknown[]): Step[] {
  const steps: Step[] = [];
  for (const [index, value] of values.entries()) {
    try {
      steps.push(parseStep(exercise, value, steps));
    } catch (error) {
      if (!(error instanceof LabError)) throw error;
      const message = {
        en: `Step ${index}: ${error.message}`,
        zh: `第 ${index} 步：${error.text.zh}`,
      };
      throw new LabError(error.kind, error.code, message, { step: index });
    }
  }
  return steps;
}

export function parseStep(exercise: Exercise, value: unknown, earlier: Step[] = []): Step {
  const given = (value ?? {}) as Arguments;
  const operation = operationOf(exercise, given.op);
  if (!operation) {
    const what = given.op === undefined ? quoted(value) : `"op": ${quoted(given.op)}`;
    throw badSteps(
      `${what} is no step. ${stepForms(exercise)}`,
      `${what} 不是步骤。可用的操作：${Object.keys(exercise.operations).join("、")}。`,
    );
  }
  const step: Step = { op: given.op as string };
  for (const name in operation.fields) {
    const field = operation.fields[name];
    if (field.from && given.step !== undefined) {
      step.step = parseReference(given.step, field.from, earlier);
    } else if (field.default !== undefined && isMissing(given[name])) step[name] = field.default;
    else step[name] = field.parse(given[name], name);
  }
  return step;
}

/** A sentence that lists the exercise's steps. */
export function stepForms({ operations }: Exercise): string {
  const forms = Object.entries(operations).flatMap(([op, operation]) => {
    const form = (replaced?: string): string => {
      const fields = Object.keys(operation.fields)
        .map((name) => name === replaced ? ',"step":INDEX' : `,"${name}":${name.toUpperCase()}`);
      return `{"op":"${op}"${fields.join("")}}`;
    };
    const [referring] = referringField(operation) ?? [];
    return referring ? [form(), form(referring)] : [form()];
  });
  return `A step is ${new Intl.ListFormat("en-GB", { type: "disjunction" }).format(forms)}.`;
}

/** The step with `address` in place of its reference to an earlier one. */
export function resolveStep(exercise: Exercise, step: Step, address: number): Step {
  const { step: _index, ...rest } = step;
  return { ...rest, [referringField(exercise.operations[step.op])![0]]: address };
}

/** The step as people read it, with addresses in hex. `parseStep` takes it back. */
export function showStep({ operations }: Exercise, step: Step): Step {
  const shown = { ...step };
  const { fields } = operations[step.op];
  for (const name in fields) {
    if (fields[name].show && step[name] !== undefined) shown[name] = fields[name].show(step[name]);
  }
  return shown;
}

/** The step with the defaults of the fields that it leaves out. */
export function withDefaults({ fields }: Operation, step: Step): Step {
  for (const name in fields) {
    const fallback = fields[name].default;
    if (fallback !== undefined && step[name] === undefined) step = { ...step, [name]: fallback };
  }
  return step;
}

function parseReference(index: unknown, op: string, earlier: Step[]): number {
  if (typeof index === "number" && earlier[index]?.op === op) return index;
  throw badSteps(
    `"step" is ${quoted(index)}. Give the index, from 0, of an earlier ${op} step.`,
    `“step”不能是 ${quoted(index)}。请给出之前某个 ${op} 步骤的序号，从 0 起。`,
  );
}

function badSteps(en: string, zh: string): LabError {
  return new LabError("bad_input", "bad_steps", { en, zh });
}
