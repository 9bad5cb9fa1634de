// From what was handed in to what a session's worker boots.
import { LabError } from "../errors.ts";
import { DEFAULT_EXERCISE } from "../exercises/mod.ts";
import type { Exercise } from "../judge/mod.ts";
import type { BootRequest } from "../sessions/mod.ts";
import type { Diagnostic, Submission, Toolchain } from "../toolchain/mod.ts";

export async function builtInBoot(exercise: Exercise, toolchain: Toolchain): Promise<BootRequest> {
  const elf = exercise === DEFAULT_EXERCISE ? undefined : await toolchain.builtIn(exercise.build);
  return { exercise: exercise.id, kernel: { kind: "builtin", name: "mos.elf" }, elf };
}

export async function submissionBoot(
  submission: Submission,
  exercise: Exercise,
  toolchain: Toolchain,
): Promise<BootRequest> {
  const { name } = submission;
  if (submission.kind === "kernel") {
    return { exercise: exercise.id, kernel: { kind: "elf", name }, elf: submission.elf };
  }
  const build = await toolchain.build(submission, exercise.build);
  if (!build.ok) throw compileError(name, build.diagnostics);
  return {
    exercise: exercise.id,
    kernel: { kind: "source", name },
    elf: build.elf,
    diagnostics: build.diagnostics,
    source: submission.text,
    submission,
  };
}

function compileError(name: string, diagnostics: Diagnostic[]): LabError {
  const { file, line, column, message } = diagnostics.find((it) => it.severity === "error")!;
  const place = [file, line, column].filter((part) => part !== undefined).join(":");
  const summary = {
    en: `${name} does not compile. ${place}: ${message}`,
    zh: `${name} 未能通过编译。${place}: ${message}`,
  };
  return new LabError("guest_fault", "compile_error", summary, { diagnostics });
}
