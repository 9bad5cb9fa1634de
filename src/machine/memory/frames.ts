import { LabError } from "../../errors.ts";
import { bytes, FIRST_FRAME, PAGE_BYTES, RAM_BYTES, ZERO_FRAME } from "./arena.ts";

/** The arena address of a reference-counted page. */
export type Frame = number;

const references = new Int32Array(bytes.length / PAGE_BYTES);
const freed: Frame[] = [];
let untouched: Frame = FIRST_FRAME;

/** The first of a run of frames that is kept for RAM to lie in, in order; or 0. */
let firstHome: Frame = 0;

export function homeFrames(): Frame {
  return firstHome ||= freshFrames(RAM_BYTES);
}

/** A new frame that holds a copy of `source`. It is the frame `home`, if that is given and free. */
export function copyFrame(source: Frame, home: Frame = 0): Frame {
  const frame = home && references[home >> 12] === 0
    ? home
    : freed.pop() ?? freshFrames(PAGE_BYTES);
  bytes.copyWithin(frame, source, source + PAGE_BYTES);
  references[frame >> 12] = 1;
  return frame;
}

function freshFrames(size: number): Frame {
  if (untouched + size > bytes.length) {
    throw new LabError(
      "unavailable",
      "out_of_memory",
      {
        en: `The machines of this worker fill its ${
          frameUsage().limitBytes >> 20
        } MiB. Try again soon.`,
        zh: `这个工作线程的机器已用满 ${frameUsage().limitBytes >> 20} MiB 内存。请稍后再试。`,
      },
    );
  }
  untouched += size;
  return untouched - size;
}

export function retain(frame: Frame): void {
  references[frame >> 12]++;
}

/** Returns whether that was the last reference. */
export function release(frame: Frame): boolean {
  if (--references[frame >> 12] > 0) return false;
  const isHome = firstHome !== 0 && frame >= firstHome && frame < firstHome + RAM_BYTES;
  if (!isHome) freed.push(frame);
  return true;
}

export function isShared(frame: Frame): boolean {
  return frame === ZERO_FRAME || references[frame >> 12] > 1;
}

/** How much of this thread's memory for guest pages is taken. */
export function frameUsage(): { usedBytes: number; limitBytes: number } {
  return {
    usedBytes: untouched - FIRST_FRAME - freed.length * PAGE_BYTES,
    limitBytes: bytes.length - FIRST_FRAME,
  };
}
