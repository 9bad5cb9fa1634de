// An exercise's view of one machine, whatever kernel it runs: sessions and grades both start here.
import { LabError } from "../errors.ts";
import type { Elf, Machine, Stop, WrittenPage } from "../machine/mod.ts";
import { readWord } from "../mos/mod.ts";
import { CallWatch, type GuestCall, INIT } from "./call_watch.ts";
import {
  accuse,
  type Call,
  describeCall,
  outcomeOfFinding,
  refusalOf,
  reportCall,
  runStep,
} from "./calls.ts";
import type { Exercise, Outcome, Referee } from "./exercise.ts";
import { type Finding, FindingError, THE_KERNEL, toViolation, type Violation } from "./findings.ts";
import { Guest, recentOutput } from "./guest.ts";
import { CALL_BUDGET } from "./limits.ts";
import { lacksSymbols, missingSymbols } from "./needed_symbols.ts";
import type { Step } from "./steps.ts";
import { crashOfMachine } from "./crash.ts";

/** "busy" warns that a host call now would cut into the guest's own test or command. */
export type BenchStatus = "absent" | "booting" | "busy" | "ready";

export interface Answer {
  address?: string;
  violations?: Violation[];
  [name: string]: unknown;
}

export interface View {
  /** Every rule broken since boot, oldest first, up to `MAX_VIOLATIONS`. */
  violations: Violation[];
}

interface Progress {
  /** The guest's last stop showed it waiting, halted or crashed. */
  resting: boolean;
  held: boolean;
  /** The instruction count when the guest last came out of a watched call. */
  lastReturn?: number;
  /** The guest has run since the referee last looked, and no operation observes it. */
  stale?: boolean;
  /** Why the guest's call in progress is taken never to return. */
  stuck?: Violation;
  violations: Violation[];
}

export interface SavedBench extends Progress {
  version: 1;
  referee?: unknown;
  call?: GuestCall;
}

export const MAX_VIOLATIONS = 16;
/** A kernel that never rests is taken to be done with its own calls after this many instructions. */
const QUIET_INSTRUCTIONS = 5_000_000;

export class Bench {
  readonly #guest: Guest;
  readonly #watch: CallWatch | undefined;
  readonly #observes: boolean;
  /** A word of our kernels that is 0 exactly while their prompt waits for a key. */
  readonly #promptBusy: number | undefined;
  readonly #progress: Progress;
  #referee: Referee | undefined;
  #calls?: Call[];
  /** What the guest printed in its previous run, where a panic's message may have begun. */
  #printed = "";

  /** Takes over the machine's breakpoints. `saved` goes with a snapshot taken at the same moment. */
  constructor(readonly exercise: Exercise, machine: Machine, elf: Elf, saved?: SavedBench) {
    const { version: _version, referee, call, ...progress } = saved ?? {};
    this.#progress = { resting: false, held: false, violations: [], ...progress };
    const guest = this.#guest = new Guest(machine, elf, exercise.functions);
    const observed = Object.entries(exercise.operations).filter(([, { observer }]) => observer);
    this.#observes = observed.length > 0;
    this.#promptBusy = guest.find("monitor_busy");
    if (missingSymbols(exercise, elf).length > 0) return;

    const entries = new Map(observed.map(([op, { function: name }]) => [guest.address(name), op]));
    if (exercise.init) entries.set(guest.address(exercise.init), INIT);
    this.#watch = new CallWatch(machine, entries, call);
    if (referee !== undefined) {
      this.#referee = exercise.referee(guest, structuredClone(referee) ?? undefined);
    } else if (!exercise.init && !saved) this.#start();
  }

  get status(): BenchStatus {
    const { resting, held, lastReturn } = this.#progress;
    const { machine } = this.#guest;
    if (!this.#watch) return "absent";
    if (lastReturn === undefined) return "booting";
    if (!this.#referee) return "absent";
    if (this.#watch.current) return "busy";
    const quiet = this.#promptBusy === undefined
      ? machine.instructions - lastReturn > QUIET_INSTRUCTIONS
      : readWord(machine.ram, this.#promptBusy) === 0;
    return resting || held || quiet ? "ready" : "busy";
  }

  /** Whether `runToInit` has stopped the machine where tests start. */
  get held(): boolean {
    return this.#progress.held;
  }

  /** Whether a call of the guest's own is taken never to return. */
  get isStuck(): boolean {
    return this.#progress.stuck !== undefined;
  }

  /** There once the exercise's `init` has returned. */
  get referee(): Referee | undefined {
    return this.#referee;
  }

  get violations(): Violation[] {
    return this.#progress.violations;
  }

  /** Runs the machine, and returns early when the guest comes out of a watched call. */
  run(budget: number): Stop {
    const { machine } = this.#guest;
    const end = machine.instructions + budget;
    this.#progress.held = false;
    if (this.#referee && !this.#observes) this.#progress.stale = true;
    while (true) {
      const stop = machine.run(end - machine.instructions);
      this.#progress.resting = stop.reason !== "budget" && stop.reason !== "breakpoint";
      if (!this.#watch) return stop;
      if (this.#watch.poll((call, written) => this.#judge(call, written))) {
        return { reason: "budget" };
      }
      if (stop.reason !== "breakpoint") {
        this.#noticeCrash(stop);
        return stop;
      }
      if (machine.instructions >= end) return { reason: "budget" };
    }
  }

  /** Like `run`, but holds the machine at the moment the exercise's `init` returns. */
  runToInit(budget: number): Stop {
    this.#progress.held ||= !this.exercise.init && this.#guest.machine.instructions === 0;
    if (this.held) return { reason: "budget" };
    const booting = this.status === "booting";
    const stop = this.run(budget);
    this.#progress.held = booting && this.#referee !== undefined;
    return stop;
  }

  /** Takes a parsed step that refers to no other. Throws a LabError if the call gives nothing. */
  perform(step: Step): Answer {
    const { exercise } = this;
    const referee = this.#usable();
    this.#catchUp();
    const described = describeCall(exercise, step, referee);
    this.#guest.begin(exercise.operations[step.op].function, this.held ? "held" : "live");
    const outcome = runStep(exercise, step, referee, this.#guest);
    // Kept until a session's next call, it would grow old and cost a full collection.
    this.#guest.lastResult = undefined;
    const call = this.#record("host", step, described, outcome);
    if (call.error) throw refusalOf(call);
    const { result = {} } = outcome;
    return call.violations ? { ...result, violations: call.violations } : result;
  }

  /** The calls that have ended since the last take, the guest's and the host's. */
  takeCalls(): Call[] {
    const calls = this.#calls ?? [];
    this.#calls = undefined;
    return calls;
  }

  view(): View {
    this.#catchUp();
    const state = this.#referee ? this.#referee.view?.() : this.exercise.blankView;
    return { ...state, violations: this.violations };
  }

  save(): SavedBench {
    const referee = this.#referee && JSON.parse(JSON.stringify(this.#referee.save?.() ?? null));
    return { version: 1, ...this.#progress, referee, call: this.#watch?.current };
  }

  /** Catches up after something else, such as a debugger, has had the machine. */
  resync(): void {
    if (!this.#watch) return;
    this.#watch.reset();
    Object.assign(this.#progress, { resting: false, held: false, stuck: undefined });
    if (!this.#referee) {
      // Whether `init` has returned meanwhile, only the kernel's state can tell.
      const referee = this.#newReferee();
      if (referee instanceof FindingError || referee.seemsStarted?.() === false) return;
      this.#referee = referee;
    }
    this.#progress.lastReturn = this.#guest.machine.instructions;
    this.#referee.resync?.();
  }

  /** Why the kernel cannot be judged, while `status` is "absent". */
  whyAbsent(): Finding {
    const missing = missingSymbols(this.exercise, this.#guest.elf);
    const referee = missing.length === 0 && this.#newReferee();
    if (referee instanceof FindingError) return referee.finding;
    return lacksSymbols(missing);
  }

  /** The error for a request that needs the referee, while there is none. */
  notReady(): LabError {
    const { init } = this.exercise;
    if (this.status === "absent") {
      const { messages } = toViolation(THE_KERNEL, this.whyAbsent());
      return new LabError("guest_fault", this.#watch ? "boot" : "missing_symbol", messages);
    }
    if (this.#progress.resting) {
      const en = `The kernel stopped without calling ${init}. See its console.`;
      return new LabError("guest_fault", "boot", {
        en,
        zh: `内核没有调用 ${init} 就停止了，请查看终端的输出。`,
      });
    }
    const doing = this.#referee ? "is inside a call of its own" : `has not finished ${init}`;
    return new LabError("unavailable", "busy", {
      en: `The kernel ${doing}. Try again in a moment.`,
      zh: "内核正忙，请稍后再试。如果一直如此，可能是代码陷入了死循环。",
    });
  }

  dispose(): void {
    this.#watch?.dispose();
  }

  #newReferee(): Referee | FindingError {
    try {
      return this.exercise.referee(this.#guest);
    } catch (thrown) {
      if (thrown instanceof FindingError) return thrown;
      throw thrown;
    }
  }

  #start(): void {
    const { exercise } = this;
    const referee = this.#newReferee();
    this.#progress.lastReturn = this.#guest.machine.instructions;
    this.#referee = referee instanceof FindingError ? undefined : referee;
    const findings = this.#referee?.judgeInit?.() ?? [];
    const subject = exercise.init ? `${exercise.init}()` : THE_KERNEL;
    this.#remember(
      findings.map((found) => accuse(exercise, this.#guest, subject, exercise.init, found)),
    );
  }

  #catchUp(): void {
    if (this.#progress.stale) this.#referee?.resync?.();
    this.#progress.stale = undefined;
  }

  #record(origin: Call["origin"], step: Step, described: string, outcome: Outcome): Call {
    const call = reportCall(this.exercise, this.#guest, origin, step, described, outcome);
    if (call.violations) this.#remember(call.violations);
    (this.#calls ??= []).push(call);
    return call;
  }

  /** Replaces the array, which earlier views and saves share. */
  #remember(violations: Violation[]): void {
    const known = this.violations;
    const fresh = violations.filter(({ message }) => !known.some((old) => old.message === message));
    this.#progress.violations = [...known, ...fresh].slice(0, MAX_VIOLATIONS);
  }

  #judge(call: GuestCall, written: WrittenPage[]): void {
    const { machine } = this.#guest;
    this.#progress.lastReturn = machine.instructions;
    this.#progress.stuck = undefined;
    if (call.op === INIT) return this.#start();
    const referee = this.#referee;
    const step = this.#stepOf(call);
    if (!referee || !step) return referee?.resync?.();
    const described = describeCall(this.exercise, step, referee);
    const observed = { registers: call.args, value: machine.getRegister("v0") | 0, written };
    const outcome = this.exercise.operations[call.op].observer!.judge(step, referee, observed);
    this.#record("guest", step, described, outcome);
  }

  /** Undefined for a call that the exercise does not allow, for which no solution is to blame. */
  #stepOf({ op, args }: GuestCall): Step | undefined {
    if (!this.#referee || op === INIT) return undefined;
    const given = this.exercise.operations[op].observer!.arguments(args, this.#referee);
    return given && { op, ...given };
  }

  #noticeCrash(stop: Stop): void {
    const { exercise } = this;
    const { machine } = this.#guest;
    const call = this.#watch!.current;
    if (!call || this.#progress.stuck) return;
    if (stop.reason === "budget" && machine.instructions - call.startedAt < CALL_BUDGET) {
      this.#printed = recentOutput(machine);
      return;
    }
    const called = call.op === INIT ? exercise.init! : exercise.operations[call.op].function;
    this.#guest.begin(called, "live");
    const finding = this.#guest.explain(crashOfMachine(machine, call.epc), this.#printed);
    const step = this.#stepOf(call);
    const described = step ? describeCall(exercise, step, this.#referee!) : `${called}()`;
    this.#progress.stuck = accuse(exercise, this.#guest, described, called, finding);
    this.#remember([this.#progress.stuck]);
    if (step) this.#record("guest", step, described, outcomeOfFinding(finding));
  }

  #usable(): Referee {
    const { stuck } = this.#progress;
    if (stuck) {
      const message = `The kernel is stuck in its own call: ${stuck.message} Fix it, or reset ` +
        `with stopAt "${this.exercise.init ?? "start"}" to make calls before the kernel does.`;
      const zh = `内核卡在了它自己的调用中：${stuck.messages.zh}请改正，或重启并停在测试开始处。`;
      const messages = { en: message, zh };
      throw refusalOf({ error: { code: stuck.rule, message, messages }, violations: [stuck] });
    }
    if (this.#referee && !this.#watch!.current) return this.#referee;
    throw this.notReady();
  }
}
