// One operation, carried out and put into words. Tests and sessions both go through here.
import type { StepResult } from "../api/mod.ts";
import { LabError } from "../errors.ts";
import type { Exercise, Outcome, Referee } from "./exercise.ts";
import { type Finding, FindingError, type Text, toViolation, type Violation } from "./findings.ts";
import type { Guest } from "./guest.ts";
import { showStep, type Step } from "./steps.ts";

/** A call as the timeline shows it, with its arguments and its result. */
export interface Call {
  op: string;
  origin: "guest" | "host";
  /** As C spells it. Calls that were stored in format 1 lack it. */
  call?: string;
  address?: string;
  violations?: Violation[];
  /** Why it gave nothing: a refusal such as "E_NO_MEM", or the rule that it broke. */
  error?: StepResult["error"];
  [field: string]: unknown;
}

/** `step` refers to no other. A `FindingError` becomes the outcome. */
export function runStep(exercise: Exercise, step: Step, referee: Referee, guest: Guest): Outcome {
  try {
    return exercise.operations[step.op].run(step, referee, guest);
  } catch (thrown) {
    if (!(thrown instanceof FindingError)) throw thrown;
    return outcomeOfFinding(thrown.finding);
  }
}

export function outcomeOfFinding(finding: Finding): Outcome {
  return { findings: [finding], refusal: { code: finding.rule, message: finding.text.en } };
}

export function describeCall(exercise: Exercise, step: Step, referee: Referee): string {
  const operation = exercise.operations[step.op];
  if (operation.describe) return operation.describe(step, referee);
  const shown = showStep(exercise, step);
  const values = Object.entries(operation.fields)
    .map(([name, { kind }]) => kind === "text" ? JSON.stringify(shown[name]) : shown[name]);
  return `${operation.function}(${values.join(", ")})`;
}

/** The finding as a sentence about `subject`, with the function at fault: by default, `called`. */
export function accuse(
  exercise: Exercise,
  guest: Guest,
  subject: string | Text,
  called: string | undefined,
  finding: Finding,
): Violation {
  const named = { ...finding, function: finding.function ?? called };
  return toViolation(subject, exercise.blame?.(named, guest) ?? named);
}

export function violationsOf(
  exercise: Exercise,
  guest: Guest,
  { op }: Step,
  call: string,
  { findings = [] }: Outcome,
): Violation[] {
  return findings.filter((finding) => finding !== undefined)
    .map((finding) => accuse(exercise, guest, call, exercise.operations[op].function, finding));
}

export function reportCall(
  exercise: Exercise,
  guest: Guest,
  origin: Call["origin"],
  step: Step,
  described: string,
  outcome: Outcome,
): Call {
  const call = Object.assign(showStep(exercise, step), outcome.result) as Call;
  call.op = step.op;
  call.origin = origin;
  call.call = described;
  const violations = violationsOf(exercise, guest, step, described, outcome);
  const [first] = violations;
  if (first) call.violations = violations;
  const { refusal } = outcome;
  if (refusal && first) {
    call.error = { code: first.rule, message: first.message, messages: first.messages };
    // It is shown in place of the rule while feedback is held back.
    if (!outcome.findings!.some((it) => it?.rule === refusal.code)) call.error.refusal = refusal;
  } else if (refusal) call.error = refusal;
  return call;
}

/** The error with which a request fails when its call ended in `error`. */
export function refusalOf({ error, violations }: Pick<Call, "error" | "violations">): LabError {
  const { code, message, messages = message, refusal } = error!;
  if (!violations) return new LabError("conflict", code, messages);
  return new LabError("guest_fault", code, messages, { violations, ...refusal && { refusal } });
}
