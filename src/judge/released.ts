// Names that programs written against a release import from here.
import type { CallResult, Elf, Machine } from "../machine/mod.ts";
import { type Finding, isRam, type Ram, readWord } from "../mos/mod.ts";
import * as crash from "./crash.ts";
import type { SourceLocation, Text } from "./findings.ts";
import type { FunctionRecipe, TreeRecipe } from "./recipe.ts";

export { FindingError as Breach } from "../mos/mod.ts";
export { outcomeOfFinding as outcomeOfBreach } from "./calls.ts";

/** The project's own code takes `Recipe` from recipe.ts. */
export type Recipe = FunctionRecipe | TreeRecipe;

export interface Wreck extends crash.Crash {
  returnAddress: number;
  stack: number[];
}

export function wreckOfHostCall(result: Exclude<CallResult, { outcome: "returned" }>): Wreck {
  return { ...crash.crashOfCall(result), returnAddress: result.registers[31], stack: result.stack };
}

export function wreckOfGuest(machine: Machine, epc: number): Wreck {
  const found = crash.crashOfMachine(machine, epc);
  const stackAt = machine.getRegister("sp");
  const bytes = machine.readVirtual(stackAt, 2048).slice();
  const stack = [...new Uint32Array(bytes.buffer, 0, bytes.length >> 2)];
  return { ...found, returnAddress: found.context!.registers[31]!, stack, stackAt };
}

export function explainWreck(wreck: Wreck, elf: Elf, ram: Ram, how?: crash.Circumstances): Finding {
  const kernel = { elf };
  const word = (at: number): number | undefined => isRam(at, 4) ? readWord(ram, at) : undefined;
  const memory = { kernel, word, programAt: () => kernel, interruptedBy: () => undefined };
  return crash.findingOfCrash(wreck, memory, how);
}

export function describeWreck(
  wreck: Wreck,
  frames: SourceLocation[],
  place: Text,
  console: string,
): Finding {
  return crash.describeCrash(wreck, place, crash.panicIn(frames, console));
}
