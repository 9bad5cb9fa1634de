// The judge's own code in a kernel, which is there only to call the student's. No stop lies in it.
import type { CodeLocation } from "../api/mod.ts";
import { type StackFrame, stackOf } from "./stack.ts";
import type { Target } from "./target.ts";

export interface Harness {
  owns(place: CodeLocation): boolean;
  /** Where the kernel waits between calls. */
  parkedAt: number;
  /** By the name of the function that holds nothing but a student's macro: where that is defined. */
  macros: Map<string, CodeLocation>;
}

export function isInHarness(target: Target, harness: Harness | undefined, pc: number): boolean {
  const place = harness && target.programAt(pc)?.elf.locate(pc);
  return place !== undefined && harness!.owns(place);
}

/** The call stack as the student knows it. */
export function ownFrames(target: Target, harness: Harness | undefined): StackFrame[] {
  return stackOf(target).filter(({ site }) => !isInHarness(target, harness, site)).map((frame) => {
    const macro = harness?.macros.get(frame.function ?? "");
    return macro ? { ...frame, function: macro.symbol, file: macro.file, line: macro.line } : frame;
  });
}
