// A run that went wrong, at the line of the function that is at fault.
import { type Env, finding, FindingError, userStackOf } from "../../mos/mod.ts";
import { type Crash, describeCrash, describePlace, framesOf, locationOf } from "../crash.ts";
import { formatted } from "./format.ts";
import type { Kernel } from "./kernel.ts";
import { Tracer } from "./tracer.ts";

/** Which of its arguments is the format, for each function that panics. */
export const PANICS = { _panic: 3, _user_panic: 2, _user_halt: 2 } as const;

/** `culprit` is the student's innermost function. `panic` is the message, if there is one. */
export function crashIn(
  kernel: Kernel,
  culprit: string,
  crash: Crash,
  panic?: string,
): FindingError {
  const frames = framesOf(crash, kernel.target);
  let location = frames.find(({ symbol }) => symbol === culprit) ??
    frames.find(({ symbol = "" }) => !(symbol in PANICS)) ?? frames[0];
  const note = kernel.image.notes[culprit];
  // A macro's code lies in the driver, of which a student knows nothing.
  const isOurs = !location.file || location.symbol?.startsWith("moslab_");
  if (isOurs && note) location = { symbol: culprit, file: note.file, line: note.line };
  // A program's endless loop may be stopped in the kernel, from where its own frames are not seen.
  if (
    crash.outcome === "hung" && location.symbol !== culprit && kernel.contracts[culprit]?.programs
  ) {
    location = kernel.definitionOf(culprit) ?? location;
  }
  const found = describeCrash(crash, describePlace(location, crash.pc), panic);
  return new FindingError({ ...found, function: culprit, location, frames });
}

/** The machine is at the first instruction of one of `PANICS`. Its printing is not relied on. */
export function panicMessage(kernel: Kernel, formatIndex: number): string {
  const [format, ...values] = kernel.arguments().slice(formatIndex);
  const next = (letter: string): string | number =>
    letter === "s" ? kernel.text(values.shift() ?? 0) : values.shift() ?? 0;
  return formatted(kernel.text(format), next);
}

/** `env` has not come to rest, and nothing is going to make it. */
export function endlessWait(kernel: Kernel, env: Env, subject: string): FindingError {
  const culprit = Tracer.of(kernel)?.waiterIn(env.id) ?? subject;
  const frames = userStackOf(kernel.target, kernel.envs, env).map(locationOf);
  const location = frames.find(({ symbol }) => symbol === culprit);
  const en = "never finished: it waits, and no other env ends that";
  const found = finding("hang", en, "始终没有结束：它一直在等待，而没有其他进程来结束等待");
  return new FindingError({ ...found, function: culprit, location, frames });
}
