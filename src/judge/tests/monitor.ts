// Follows one run of a test, says when it is over, and whether it passed.
import type { Elf, Machine, Stop } from "../../machine/mod.ts";
import { type Hang, HangWatch, isOutOfEnvs } from "../../mos/mod.ts";
import { GRADER_LIMITS } from "../limits.ts";
import { ConsoleMatch, type Panic } from "./console_match.ts";
import { saysWhatIsRight, type Test } from "./test_folder.ts";

/**
 * "halt" includes a program's `user_halt`, and "no_envs" is MOS's panic for an empty run queue.
 * "input" is a wait for a key that will not come, and "limit" a run that was cut short.
 */
export type TestEnd = "halt" | "no_envs" | "panic" | "crash" | "hang" | "input" | "limit";

export interface TestResult {
  /** Null if the kernel survived, and nothing says what is right. */
  passed: boolean | null;
  end: TestEnd;
}

/** A kernel's panic names its function, and a program's does not. */
const KERNEL_PANIC = /^panic at \S+ \((\w*)\):/;

export class TestMonitor {
  readonly match: ConsoleMatch;
  /** Why nothing can go on, once that is proved. */
  hang?: Hang;
  readonly #hangWatch: HangWatch;
  #printedBytes = 0;
  #printedAt = 0;

  constructor(readonly machine: Machine, readonly elf: Elf, readonly test: Test) {
    this.match = new ConsoleMatch(test);
    this.#hangWatch = new HangWatch(machine, elf);
  }

  printed(output: Uint8Array): void {
    if (output.length === 0) return;
    this.#printedBytes += output.length;
    this.#printedAt = this.machine.instructions;
    // A guest that prints is not stuck, and each try at a proof costs as much as a short test.
    this.#hangWatch.reset();
    this.match.add(output);
  }

  /** How the test ends, if it does at this stop of the machine. */
  after(stop: Stop): TestEnd | undefined {
    if (stop.reason === "crashed") return "crash";
    if (stop.reason === "halted") return this.#kindOfHalt();
    if (stop.reason === "idle" && stop.waitingFor === "input") return "input";
    this.hang = this.#hangWatch.after(stop);
    if (this.hang?.waitsForKey) return "input";
    if (this.hang || stop.reason === "idle") return this.#kindOfHalt("hang");
    return this.#isOverLimit ? "limit" : undefined;
  }

  result(end: TestEnd): TestResult {
    this.match.end();
    if (end === "panic" || end === "crash") return { passed: false, end };
    return { passed: saysWhatIsRight(this.test) ? this.match.awaited === undefined : null, end };
  }

  /** Whether it is just MOS's way of ending a run. */
  isNormal(panic: Panic): boolean {
    return this.#endBy(panic) !== "panic" && KERNEL_PANIC.test(panic.text);
  }

  get #isOverLimit(): boolean {
    const { testInstructions, quietInstructions, testPrintedBytes } = GRADER_LIMITS;
    const { instructions } = this.machine;
    const hasShownAll = saysWhatIsRight(this.test) && this.match.awaited === undefined;
    return instructions >= (this.test.instructions ?? testInstructions) ||
      this.#printedBytes > testPrintedBytes ||
      hasShownAll && instructions - this.#printedAt > quietInstructions;
  }

  /** Some kernels loop after a panic, where others halt. */
  #kindOfHalt(withoutPanic: TestEnd = "halt"): TestEnd {
    const { lastPanic } = this.match;
    return lastPanic && KERNEL_PANIC.test(lastPanic.text) ? this.#endBy(lastPanic) : withoutPanic;
  }

  #endBy({ text, followsHalt }: Panic): TestEnd {
    const [, name] = KERNEL_PANIC.exec(text) ?? [];
    if (name === "sys_panic" && followsHalt) return "halt";
    return isOutOfEnvs(this.machine, this.elf, name) ? "no_envs" : "panic";
  }
}
