import type { Elf, Machine } from "../machine/mod.ts";
import { addressIn } from "./pages.ts";
import { readWord } from "./memory.ts";
import { diagnose } from "./views/diagnosis.ts";

/**
 * Whether a panic is the scheduler's for an empty run queue, which is how most tests end. Students
 * write that panic themselves, so its words say nothing. `panicker` is the function that it names.
 */
export function isOutOfEnvs(machine: Machine, elf: Elf, panicker?: string): boolean {
  const queue = addressIn(elf, "env_sched_list");
  if (queue === undefined || readWord(machine.ram, queue) !== 0) return false;
  if (panicker === "schedule") return true;
  const callers = diagnose(machine, elf).frames.map((frame) => frame.function);
  return callers.includes("schedule") && !callers.includes("env_run");
}
