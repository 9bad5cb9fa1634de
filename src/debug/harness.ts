// The judge's own code in a kernel, which is there only to call the student's. No stop lies in it.
import type { CodeLocation } from "../api/mod.ts";
import type { Search } from "./search.ts";
import { type StackFrame, stackOf } from "./stack.ts";
import type { Target } from "./target.ts";
import type { Move, Travel } from "./travel.ts";

export interface Harness {
  owns(place: CodeLocation): boolean;
  /** Where the kernel waits between calls. */
  parkedAt: number;
  /** By the name of the function that holds nothing but a student's macro: where that is defined. */
  macros: Map<string, CodeLocation>;
}

/** Code of the harness that takes more moves than this to leave is a loop in which it waits. */
const MAX_MOVES = 200;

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

/** Moves on in one direction until the machine is in the student's code, or can go no further. */
export function* leaveHarness(travel: Travel, search: Search, forwards: boolean): Move {
  const { history } = search;
  for (let moves = 0; travel.inHarness && moves < MAX_MOVES; moves++) {
    const reason = yield* forwards ? outForwards(travel) : outBackwards(travel);
    if (reason !== "step") return reason;
  }
  if (!travel.inHarness) return "step";
  if (forwards) return yield* travel.continue();
  yield* search.seek(history.call?.start ?? history.start);
  return "start_of_history";
}

function outForwards(travel: Travel): Move {
  return travel.hasCaller ? travel.finish() : travel.instruction();
}

function outBackwards(travel: Travel): Move {
  return travel.hasCaller ? travel.reverseFinish() : travel.reverseInstruction();
}
