// Words for a run that went wrong, at the line of the function that is at fault.
import {
  Breach,
  describePlace,
  describeWreck,
  type SourceLocation,
  type Wreck,
} from "../../judge/mod.ts";

import { flaw } from "./flaws.ts";
import { formatted } from "./format.ts";
import type { Kernel } from "./kernel.ts";
import { argumentsOf } from "./tracer.ts";

const SEARCHED_STACK_WORDS = 512;
const LONGEST_TEXT = 200;
/** A return address lies past the call and its delay slot. */
const CALL_BYTES = 8;

/** Which of its arguments is the format, for each function that panics. */
export const PANICS = { _panic: 3, _user_panic: 2, _user_halt: 2 } as const;

/** `culprit` is the student's innermost function. */
export function wreck(
  kernel: Kernel,
  culprit: string,
  { outcome, fault, pc }: Pick<Wreck, "outcome" | "fault" | "pc">,
): Breach {
  const location = placeIn(kernel, culprit, pc);
  const there = { outcome, fault, pc, returnAddress: 0, stack: [] };
  const found = describeWreck(there, [], describePlace(location, pc), "");
  return new Breach({ ...found, function: culprit, location, frames: [location] });
}

/** The machine is at the first instruction of one of `PANICS`. */
export function panic(kernel: Kernel, culprit: string, formatIndex: number): Breach {
  const [format, ...values] = argumentsOf(kernel).slice(formatIndex);
  const text = (address: number): string =>
    new TextDecoder().decode(kernel.bytes(address, LONGEST_TEXT)).split("\0")[0];
  const next = (letter: string): string | number =>
    letter === "s" ? text(values.shift() ?? 0) : values.shift() ?? 0;
  const said = formatted(text(format), next).trim().slice(0, LONGEST_TEXT);
  const caller = kernel.machine.getRegister("ra") - CALL_BYTES;
  const location = placeIn(kernel, culprit, caller);
  const { en, zh } = describePlace(location, caller);
  const found = flaw("panic", `panicked ${en}: "${said}"`, `${zh}触发了 panic：“${said}”`);
  return new Breach({ ...found, function: culprit, location, frames: [location] });
}

/** The place in `name` from which the machine came to `pc`, if the stack shows one. */
function placeIn(kernel: Kernel, name: string, pc: number): SourceLocation {
  const { machine, image } = kernel;
  const sp = machine.getRegister("sp");
  const stack = Array.from({ length: SEARCHED_STACK_WORDS }, (_, i) => kernel.word(sp + 4 * i));
  const sites = [machine.getRegister("ra"), ...stack].map((word) => (word - CALL_BYTES) >>> 0);
  const { symbol, file, line } = [pc, ...sites].map((site) => image.locate(site))
    .find(({ symbol }) => symbol === name) ?? image.locate(pc);
  const note = image.notes[name];
  // A macro's code lies in the driver, of which a student knows nothing.
  const isOurs = file === undefined || file.startsWith(".moslab/");
  return isOurs && note
    ? { symbol: name, file: note.file, line: note.line }
    : { symbol, file, line };
}
