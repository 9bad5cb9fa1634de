// A session's past is a list of keyframes: stored snapshots, each with the steps that follow it.
import { LIMITS } from "../limits.ts";
import type { StepRange } from "../../storage/mod.ts";

export interface Keyframe extends StepRange {
  /** How many calls came before it. */
  firstCall: number;
  blob: string;
  bytes: number;
}

/** The `last` of the newest keyframe, whose steps are still being written. */
export const OPEN_END = Number.MAX_SAFE_INTEGER;

const MAX_KEYFRAMES = 32;
const MAX_OLDER_BYTES = 64 << 20;

/** Adds `newest`, and leaves out the keyframes that the timeline no longer needs or can afford. */
export function withKeyframe(keyframes: Keyframe[], newest: Keyframe): Keyframe[] {
  const older = keyframes
    .filter((keyframe) => keyframe.firstCall < newest.firstCall)
    .map((keyframe) => ({ ...keyframe, last: Math.min(keyframe.last, newest.after - 1) }));
  const canDropOldest = (): boolean =>
    older.length >= MAX_KEYFRAMES ||
    older.reduce((sum, keyframe) => sum + keyframe.bytes, 0) > MAX_OLDER_BYTES ||
    newest.firstCall - (older[1] ?? newest).firstCall >= LIMITS.timelineCalls;
  while (canDropOldest()) older.shift();
  return [...older, newest];
}

/** The keyframe from which replay reaches the moment when call number `position` has returned. */
export function keyframeBefore(keyframes: Keyframe[], position: number): Keyframe {
  return keyframes.findLast((keyframe) => keyframe.firstCall < position) ?? keyframes[0];
}

/** The steps that belong to no keyframe. */
export function gapsBetween(keyframes: Keyframe[]): StepRange[] {
  return keyframes.map((keyframe, i) => ({
    after: keyframes[i - 1]?.last ?? 0,
    last: keyframe.after,
  }));
}
