// Brings a kernel to the moment the exercise's `init` returns, which is where every test starts.
import { Bench } from "./bench.ts";
import { accuse } from "./calls.ts";
import type { Exercise, Referee } from "./exercise.ts";
import { finding, THE_KERNEL, toViolation, type Violation } from "./findings.ts";
import type { Guest } from "./guest.ts";
import { GRADER_LIMITS } from "./limits.ts";
import type { Transcript } from "./transcript.ts";
import { crashOfMachine } from "./crash.ts";

const SLICE = 1_000_000;

/** `violation` is why there is no `referee`, or else what `init` did wrong. */
export type Boot =
  | { referee: Referee; violation?: Violation }
  | { referee?: never; violation: Violation };

export function boot(exercise: Exercise, guest: Guest, transcript: Transcript): Boot {
  const { machine, elf } = guest;
  const bench = new Bench(exercise, machine, elf);
  while (bench.status === "booting" && machine.instructions < GRADER_LIMITS.bootInstructions) {
    const { reason } = bench.run(SLICE);
    transcript.add(machine.takeOutput());
    const stopped = reason !== "budget" && reason !== "asleep";
    if (stopped || bench.violations.length > 0) break;
  }
  bench.dispose();
  machine.setBreakpoints([]);

  const { referee, status, violations: [violation] } = bench;
  if (referee) return { referee, violation };
  if (violation) return { violation };
  if (status === "absent") return { violation: toViolation(THE_KERNEL, bench.whyAbsent()) };

  const { init } = exercise;
  const crash = guest.explain(crashOfMachine(machine, 0), String(transcript));
  if (crash.rule === "halt") {
    const en = `halted without calling ${init}: build it with this exercise's mips_init`;
    const zh = `没有调用 ${init} 就停机了：请使用本题测试的 mips_init 构建内核`;
    return { violation: toViolation(THE_KERNEL, finding("boot", [], en, zh)) };
  }
  const subject = { en: `Before it called ${init}, the kernel`, zh: `调用 ${init} 之前，内核` };
  return { violation: accuse(exercise, guest, subject, crash.location?.symbol, crash) };
}
