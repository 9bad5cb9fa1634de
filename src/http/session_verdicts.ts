// Takes the judge's verdicts out of a session's answers while an assignment holds back feedback.
// It is done as each answer leaves, so it holds for old sessions, stored answers and every link.
import type { Call, CheckResult, Race, StepResult, Text, View, Violation } from "../api/mod.ts";
import { HELD_BACK, type HeldBack, UNNAMED } from "../course/mod.ts";
import { LabError } from "../errors.ts";
import type { Exercise } from "../judge/mod.ts";

type StepError = NonNullable<StepResult["error"]>;

/** The rules of a call that never returned. That is what it did, and no verdict. */
const CRASHES = ["hang", "fault", "panic", "halt"];

const NO_RETURN: Text = {
  en: "The call did not return. The console and the debugger show what it did.",
  zh: "调用没有返回。可通过控制台和调试器查看它做了什么。",
};
const NO_RESULT: Text = {
  en: "The call gave no result. The debugger shows what it did.",
  zh: "调用没有给出结果。可通过调试器查看它做了什么。",
};
const NO_BOOT: Text = {
  en: "The kernel did not get to where calls can be made. See its console.",
  zh: "内核没有运行到可以调用函数的位置。请查看控制台。",
};

/**
 * A step on a whole tree is a test, which ends at the first broken rule and then has no result.
 * So any result would say that it passed.
 */
export function resultIsVerdict({ build }: Exercise): boolean {
  return build.loneFile === undefined;
}

export class SessionVerdicts {
  /** Whether this session's own exercise is held back. */
  readonly areHidden: boolean;

  constructor(private readonly exercise: Exercise, private readonly heldBack: HeldBack) {
    this.areHidden = heldBack.feedbackOn(exercise.id) !== "full";
  }

  step(result: StepResult): StepResult {
    if (!this.areHidden) return this.#withoutOtherExercises(result);
    const { violations, error, ...values } = result;
    const shownError = error && this.#error(error, violations);
    if (shownError) return { error: shownError };
    return resultIsVerdict(this.exercise) ? { heldBack: true } : values;
  }

  /** The answer to a request for one step, which failed with `error`. Mostly, it fails still. */
  failedStep(error: LabError): StepResult {
    const { code, message, messages, details: { violations, ...details } } = error;
    if (!violations) throw this.refusal(error);
    if (this.heldBack.isEmpty) throw error;
    const failed = { error: { ...details, code, message, messages }, violations } as StepResult;
    const shown = this.step(failed);
    if (!shown.error) return shown;
    const shownCode = shown.error.code;
    const text = shown.error.messages ?? shown.error.message;
    const isFault = !this.areHidden || CRASHES.includes(shownCode);
    const kind = isFault ? "guest_fault" : "conflict";
    throw new LabError(kind, shownCode, text, { violations: shown.violations });
  }

  /** For an error that fails a whole request. */
  refusal(error: LabError): LabError {
    const violations = error.details.violations as Violation[] | undefined;
    const isNamed = violations?.some((it) => this.heldBack.isNamedBy(it, this.exercise));
    if (!this.areHidden && !isNamed) return error;
    if (violations) return new LabError("guest_fault", "boot", NO_BOOT);
    return error.code === "boot" ? new LabError(error.kind, error.code, NO_BOOT) : error;
  }

  call(call: Call): Call {
    if (!this.areHidden) return this.#withoutOtherExercises(call);
    const { index, op, origin, call: spelled } = call;
    const fields = Object.keys(this.exercise.operations[op]?.fields ?? {});
    const given = Object.fromEntries(fields.map((name) => [name, call[name]]));
    return { ...given, ...this.step(call), index, op, origin, call: spelled };
  }

  view(view: View): View {
    return { ...view, violations: this.areHidden ? [] : this.#unnamed(view.violations) };
  }

  /** Takes and gives the JSON text of an event's view, timeline and calls. */
  update(json: string): string {
    if (this.heldBack.isEmpty) return json;
    const { timeline, calls, ...views } = JSON.parse(json);
    const shown = Object.entries<View>(views).map(([name, view]) => [name, this.view(view)]);
    const shownCalls = (calls as Call[]).map((call) => this.call(call));
    return JSON.stringify({ ...Object.fromEntries(shown), timeline, calls: shownCalls });
  }

  check(result: CheckResult): CheckResult {
    if (this.areHidden) {
      return { checked: false, findings: [], off: [{ checks: [], reason: HELD_BACK }] };
    }
    const findings = result.findings.map((finding) => {
      const { culprit } = finding;
      const frames = culprit ? [culprit, ...culprit.frames] : [];
      const isHidden = this.heldBack.includes(...frames.map((frame) => frame.function));
      return isHidden ? { rule: UNNAMED.rule, message: HELD_BACK } : finding;
    });
    return { ...result, findings };
  }

  /** Whether the race lies in a function of another exercise that is held back. */
  /** Which call of a function the judge blames is a verdict on that function's exercise. */
  hidesCallOf(name: string | undefined): boolean {
    return this.areHidden || this.heldBack.includes(name);
  }

  /** A debugger that can go back into a step would show where the judge gave up. */
  get hidesSteps(): boolean {
    return this.areHidden && resultIsVerdict(this.exercise);
  }

  hidesRace({ frames }: Race): boolean {
    return this.heldBack.includes(...frames.map((frame) => frame.function));
  }

  /** What is left of a step's error without its verdict. Undefined if it was nothing else. */
  #error(error: StepError, violations?: Violation[]): StepError | undefined {
    if (error.code === "boot") return errorOf(error.code, NO_BOOT);
    // A batch gives up after many broken rules, and saying so would tell of them.
    if (error.code === "skipped" && resultIsVerdict(this.exercise)) return undefined;
    if (!violations) return error;
    const isCrash = CRASHES.includes(error.code);
    if (resultIsVerdict(this.exercise)) return isCrash ? errorOf(error.code, NO_RETURN) : undefined;
    if (!isCrash) return error.refusal ?? errorOf("no_result", NO_RESULT);
    const [crash] = violations;
    const isNamed = this.heldBack.isNamedBy(crash, this.exercise);
    return errorOf(error.code, isNamed ? NO_RETURN : crash.messages);
  }

  #withoutOtherExercises<Result extends StepResult>(result: Result): Result {
    if (!result.violations) return result;
    const violations = this.#unnamed(result.violations);
    if (!result.error || violations[0] !== UNNAMED) return { ...result, violations };
    return { ...result, violations, error: errorOf(UNNAMED.rule, HELD_BACK) };
  }

  #unnamed(violations: Violation[]): Violation[] {
    return violations.map((it) => this.heldBack.isNamedBy(it, this.exercise) ? UNNAMED : it);
  }
}

function errorOf(code: string, messages: Text): StepError {
  return { code, message: messages.en, messages };
}
