// Words for a run that went wrong, at the line of the function that is at fault.
import { Breach, explainWreck, type Wreck } from "../../judge/mod.ts";
import { KSEG0 } from "../../mos/mod.ts";
import { CONTRACTS } from "./contracts/mod.ts";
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
  const { elf, program } = kernel.image;
  const site = siteIn(kernel, culprit, pc);
  const there = { outcome, fault, pc: site, returnAddress: site + CALL_BYTES, stack: [] };
  const found = explainWreck(
    there,
    site < KSEG0 && program ? program.elf : elf,
    kernel.machine.ram,
  );
  return new Breach({ ...found, function: culprit });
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
  const { symbol, file, line } = kernel.image.locate(siteIn(kernel, culprit, caller));
  const found = flaw("panic", `panicked: "${said}"`, `触发了 panic：“${said}”`);
  const location = { symbol, file, line };
  return new Breach({ ...found, function: culprit, location, frames: [location] });
}

/** The place in `name` from which the machine came to `pc`, if the stack shows one. */
function siteIn(kernel: Kernel, name: string, pc: number): number {
  const { machine, image } = kernel;
  const sp = machine.getRegister("sp");
  const stack = Array.from({ length: SEARCHED_STACK_WORDS }, (_, i) => kernel.word(sp + 4 * i));
  const sites = [machine.getRegister("ra"), ...stack].map((word) => (word - CALL_BYTES) >>> 0);
  const symbol = CONTRACTS[name]?.at ?? name;
  return [pc, ...sites].find((site) => image.locate(site).symbol === symbol) ?? pc;
}
