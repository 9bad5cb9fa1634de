// The one way into a kernel under test: call a function by its symbol, and trust nothing.
import type { CallResult, Elf, Machine, Stop } from "../machine/mod.ts";
import { isRam, MosTarget } from "../mos/mod.ts";
import { type Finding, finding, FindingError } from "./findings.ts";
import { CALL_BUDGET, UNSET_WORD } from "./limits.ts";
import { type Crash, crashOfCall, findingOfCrash } from "./crash.ts";

export type Returned = Extract<CallResult, { outcome: "returned" }>;

/**
 * Who is calling: a `test` of the judge, a session that is `held` where tests start and so must do
 * just as they do, or a session that is `live`.
 */
export type Setting = "test" | "held" | "live";

export class Guest {
  /** What the host's calls and runs have taken. Going back to a snapshot does not lower it. */
  instructions = 0;
  /** How the host's latest call ended. */
  lastResult: CallResult | undefined;
  #setting: Setting = "test";
  #budget = CALL_BUDGET;
  #subject: string | undefined;

  constructor(
    readonly machine: Machine,
    readonly elf: Elf,
    /** The student's functions, which a crash can be blamed on. */
    private readonly functions: readonly string[] = [],
  ) {}

  get setting(): Setting {
    return this.#setting;
  }

  /** The instructions after which a call counts as hung. */
  get budget(): number {
    return this.#budget;
  }

  /** Says which of the student's functions the next calls try. */
  begin(subject: string, setting: Setting, budget = CALL_BUDGET): void {
    this.#subject = subject;
    this.#setting = setting;
    this.#budget = budget;
  }

  /** The address of a function or variable, if the kernel has it in RAM. */
  find(symbol: string): number | undefined {
    return symbolInRam(this.elf, symbol);
  }

  /** Throws a `FindingError` if the kernel lacks the symbol. */
  address(symbol: string): number {
    const address = this.find(symbol);
    if (address !== undefined) return address;
    throw lacking(symbol);
  }

  /**
   * Calls a function. If it hangs, faults or panics, its stores are undone and a `FindingError` is thrown.
   * Pass `CALL_OUT_ADDRESS` for an out-parameter, and find it in the result's `out`.
   */
  call(target: string | number, args: readonly number[] = [], budget = this.#budget): Returned {
    const address = typeof target === "string" ? this.address(target) : target;
    const options = { budget, out: UNSET_WORD, keepTlb: true };
    const result = this.lastResult = this.machine.call(address, args, options);
    this.instructions += result.instructions;
    if (result.outcome === "returned") return result;
    throw new FindingError(this.explain(crashOfCall(result)));
  }

  /** Lets the machine run on by itself, for what no call can show. */
  run(budget: number): Stop {
    const before = this.machine.instructions;
    const stop = this.machine.run(budget);
    this.instructions += this.machine.instructions - before;
    return stop;
  }

  /** `printed` is what the console has shown and no longer holds. */
  explain(crash: Crash, printed = ""): Finding {
    return findingOfCrash(crash, MosTarget.of(this.machine, this.elf), {
      called: this.#subject,
      functions: this.functions,
      console: printed + recentOutput(this.machine),
    });
  }
}

export function lacking(name: string): FindingError {
  const en = `needs ${name}, which the kernel lacks`;
  return new FindingError(finding("missing_symbol", en, `需要 ${name}，但内核中没有`));
}

export function symbolInRam(elf: Elf, symbol: string): number | undefined {
  const address = elf.symbol(symbol)?.address;
  return address !== undefined && isRam(address - address % 4, 4) ? address : undefined;
}

/** Enough for a panic's message and the registers that MOS prints after it. */
const RECENT_BYTES = 4096;

export function recentOutput(machine: Machine): string {
  return new TextDecoder().decode(machine.peekOutput().subarray(-RECENT_BYTES));
}
