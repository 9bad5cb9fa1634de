// From a broken invariant back to the instruction that broke it. The machine is deterministic, so
// any earlier moment can be had again and asked.
import type { Frame } from "../../api/mod.ts";
import {
  describeFrame,
  type Motion,
  NO_TRAP,
  type Search,
  stackOf,
  type Target,
} from "../../debug/mod.ts";
import type { Watchpoint } from "../../machine/mod.ts";
import type { StateFinding } from "./rules.ts";
import type { Moments } from "./moments.ts";

const FIRST_LEAP = 1_024;
const LEAP_GROWTH = 8;

export interface Culprit extends Frame {
  /** How many instructions the machine had executed. */
  instructions: number;
  frames: Frame[];
}

export class Blame {
  constructor(
    private readonly target: Target,
    private readonly search: Search,
    private readonly moments: Moments,
  ) {}

  /**
   * The time of the guilty instruction, for a finding that stands now, at `seenAt`, and came after `since`; none if it is as old
   * as the history, or is the host's doing. The kernel breaks and mends its invariants all the time while it works, so this
   * first finds the one piece of work after which the finding stayed.
   */
  *timeOf(finding: StateFinding, seenAt: number, since?: number): Motion<number | undefined> {
    const { search, search: { history }, moments } = this;
    const { stands, words } = finding;
    if (!stands) {
      return (yield* search.last({ watchpoints: watching(words()), test: () => true }, seenAt))?.at;
    }
    let firstSeen = seenAt;
    if (moments.isNow()) {
      yield* this.onset(history.start, seenAt, function* (): Motion<boolean> {
        yield* moments.reach(firstSeen);
        if (!stands()) return false;
        firstSeen = history.now;
        return true;
      });
    }
    const start = since ?? history.start;
    for (let end = firstSeen;;) {
      const guilty = yield* this.lastOnset(stands, words, start, end);
      if (guilty === undefined || history.isCutAt(guilty + 1)) return undefined;
      // A function that found the finding there, and only hid it for a moment, is not to blame.
      const enteredAt = yield* this.toEntry(guilty, start);
      if (enteredAt === undefined || !stands()) return guilty;
      end = enteredAt;
    }
  }

  *culpritAt(time: number): Motion<Culprit> {
    yield* this.search.seek(time);
    const frames = stackOf(this.target).map(describeFrame);
    return { ...frames[0], instructions: this.target.machine.instructions, frames };
  }

  /** The last instruction before `end` that made the finding stand. */
  private *lastOnset(
    stands: () => boolean,
    words: () => number[],
    start: number,
    end: number,
  ): Motion<number | undefined> {
    const { search, search: { history } } = this;
    let guilty = yield* this.onset(
      start,
      end,
      function* (): Motion<boolean> {
        return stands();
      },
    );
    if (guilty === undefined) return undefined;
    // That may have been a passing state. A later store that brought the finding back is the one.
    const watched = [];
    for (const time of [end, guilty, guilty + 1]) {
      yield* search.seek(time);
      watched.push(...words());
    }
    const trap = { watchpoints: watching(watched), test: () => !stands() || undefined };
    while ((yield* search.next(trap, end)).found) {
      const time = history.now;
      yield* search.next(NO_TRAP, time + 1);
      if (stands()) guilty = time;
    }
    return guilty;
  }

  /** Goes back to where the function that runs at `time` was entered. */
  private *toEntry(time: number, earliest: number): Motion<number | undefined> {
    const { search, target: { machine, kernel } } = this;
    yield* search.seek(time);
    const { address, offset } = kernel.elf.locate(machine.getRegister("pc"));
    const hit = offset
      ? yield* search.last({ breakpoints: [address - offset], test: () => true }, time, earliest)
      : undefined;
    if (hit) yield* search.seek(hit.at);
    return hit?.at;
  }

  /** A time at which `holds` is false, and after which it is true, as it is at `end`. */
  private *onset(
    start: number,
    end: number,
    holds: () => Motion<boolean>,
  ): Motion<number | undefined> {
    const { search } = this;
    let low = end;
    let high = end;
    for (let leap = FIRST_LEAP; low === high; leap *= LEAP_GROWTH) {
      if (high <= start) return undefined;
      yield* search.seek(low = Math.max(high - leap, start));
      if (yield* holds()) high = low;
    }
    while (high - low > 1) {
      const middle = Math.floor((low + high) / 2);
      yield* search.seek(middle);
      if (yield* holds()) high = middle;
      else low = middle;
    }
    return low;
  }
}

export function watching(addresses: number[], length: number = 4): Watchpoint[] {
  return [...new Set(addresses)].map((address) => ({ address, length, on: "write" }));
}
