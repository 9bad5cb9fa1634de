/** Calls `step` for as long as it returns true. A fault then fails a test, and does not hang it. */
export function repeatWhile(step: () => boolean, most = 100_000) {
  for (let turns = 0; step(); turns++) {
    if (turns === most) throw new Error(`Still true after ${most} turns: ${step}`);
  }
}
