// How a sentence names an env and a place in the source.
import type { Frame, Text } from "../api/mod.ts";

const NAMED_CALLERS = 4;
/** The functions between a program and the kernel, and those that only start it. */
const PLUMBING = /^(msyscall|syscall_\w+|libmain|_start)$/;

export function nameOfEnv({ env, program }: { env: string; program?: string }): string {
  return program ? `env ${env} (${program})` : `env ${env}`;
}

/** "pipe_read (pipe.c:120)". */
export function placeOf(frame: Frame): string {
  return `${frame.function} (${frame.file ? `${frame.file}:${frame.line}` : frame.address})`;
}

/** The first frame, and a few of its callers. */
export function placeWithCallers([first, ...rest]: Frame[]): Text {
  const place = placeOf(first);
  const callers = rest.slice(0, NAMED_CALLERS).map(placeOf);
  if (callers.length === 0) return { en: place, zh: place };
  return {
    en: `${place}, called from ${callers.join(", ")}`,
    zh: `${place}，调用者依次为 ${callers.join("、")}`,
  };
}

/** A user stack without the frames that are the same for every system call, unless those are all. */
export function withoutPlumbing(frames: Frame[]): Frame[] {
  const own = frames.filter((frame) => !PLUMBING.test(frame.function));
  return own.length > 0 ? own : frames;
}

export function joinSentences(sentences: Text[]): Text {
  return {
    en: sentences.map(({ en }) => en.replace(/^env /, "Env ")).join(" "),
    zh: sentences.map(({ zh }) => zh).join(""),
  };
}
