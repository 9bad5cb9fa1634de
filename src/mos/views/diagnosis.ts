import type { Frame } from "../../api/mod.ts";
import { describeFrame, stackOf } from "../../debug/mod.ts";
import { hex } from "../../hex.ts";
import type { Elf, Machine } from "../../machine/mod.ts";
import { findEnvs } from "../assumed_envs.ts";
import { isDirectory } from "../page_tables.ts";
import { MosTarget } from "../target.ts";

const MAX_PANIC_LENGTH = 500;

export interface Diagnosis {
  panic?: { text: string; frames: Frame[] };
  /** Where the machine is. */
  frames: Frame[];
  env?: string;
  program?: string;
}

/** Who is running, and why the kernel panicked if it has. `printed` is the end of its console. */
export function diagnose(machine: Machine, elf: Elf, printed: string = ""): Diagnosis {
  const target = MosTarget.of(machine, elf);
  const frames = stackOf(target).map(describeFrame);
  const depth = frames.findLastIndex((frame) => frame.function === "_panic" && !frame.program);
  const at = printed.lastIndexOf("panic at ");
  const text = at < 0 ? "" : printed.slice(at, at + MAX_PANIC_LENGTH).split(/\r?\n/)[0];
  const env = findEnvs(machine, elf)?.current();
  const program = env && isDirectory(env.pgdir) ? target.programIn(env.pgdir)?.name : undefined;
  return {
    ...depth >= 0 && { panic: { text, frames: frames.slice(depth + 1) } },
    frames,
    ...env && { env: hex(env.id) },
    ...program && { program },
  };
}
