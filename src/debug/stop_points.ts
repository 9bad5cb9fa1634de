import type { Watchpoint } from "../machine/mod.ts";
import type { Hit, Trap } from "./search.ts";

const MAX_BREAKPOINTS = 1024;
const MAX_WATCHPOINTS = 32;
const MAX_WATCHED_BYTES = 1 << 20;

/** gdb's breakpoints and watchpoints. */
export class StopPoints {
  private readonly breakpoints = new Set<number>();
  private readonly watchpoints = new Map<string, Watchpoint>();

  get watching(): boolean {
    return this.watchpoints.size > 0;
  }

  get empty(): boolean {
    return !this.watching && this.breakpoints.size === 0;
  }

  /** Returns false if there is no room for it. */
  setBreakpoint(address: number, present: boolean): boolean {
    if (!present) this.breakpoints.delete(address);
    else if (this.breakpoints.size < MAX_BREAKPOINTS) this.breakpoints.add(address);
    return this.breakpoints.has(address) === present;
  }

  /** Returns false if there is no room for it. */
  setWatchpoint(watchpoint: Watchpoint, present: boolean): boolean {
    const { address, length, on } = watchpoint;
    const key = `${on} ${address} ${length}`;
    const fits = length > 0 && length <= MAX_WATCHED_BYTES && address + length <= 2 ** 32;
    if (!present) this.watchpoints.delete(key);
    else if (fits && this.watchpoints.size < MAX_WATCHPOINTS) this.watchpoints.set(key, watchpoint);
    return this.watchpoints.has(key) === present;
  }

  trap({ breakpoints }: { breakpoints: boolean } = { breakpoints: true }): Trap<Hit> {
    return {
      breakpoints: breakpoints ? this.breakpoints : [],
      watchpoints: [...this.watchpoints.values()],
      test: (hit) => hit,
    };
  }
}
