import { isUnmapped } from "./cpu/tlb.ts";
import { BREAKPOINT_FILTER, bytes, PAGE_BYTES } from "./memory/arena.ts";
import { flushVirtualPage } from "./memory/soft_tlb.ts";
import type { Watchpoint } from "./types.ts";

export interface PageBreakpoints {
  addresses: number[];
  /** The same for the same addresses. */
  key: string;
}

/** A machine's breakpoints and watchpoints. Both stop before the instruction, and only once. */
export class DebugPoints {
  /** By virtual page. */
  readonly #watchpoints = new Map<number, Watchpoint[]>();
  /** Whether a watchpoint is on a page that the TLB maps. */
  watchesMapped = false;
  #given: number[] = [];
  /** How often each address is among those given. */
  readonly #breakpoints = new Map<number, number>();
  readonly #pages = new Map<number, PageBreakpoints>();
  #brokeAt = -1;
  #brokePc = 0;
  #watchedAt = -1;

  /** Call while the machine is active. */
  setBreakpoints(addresses: Iterable<number>): void {
    const old = this.#given;
    const given = this.#given = [...addresses];
    // A trace sets a hundred at each stop, of which only the last few change.
    let same = 0;
    while (same < old.length && old[same] === given[same]) same++;
    const added = given.slice(same).filter((address) => this.#count(address | 0, 1) === 1);
    const removed = old.slice(same).filter((address) => this.#count(address | 0, -1) === 0);
    for (const address of removed) bytes[filterOf(address)] = 0;
    this.markFilter(1);
    for (const page of new Set(added.concat(removed).map((address) => address >>> 12))) {
      const addresses = (this.#pages.get(page)?.addresses ?? [])
        .filter((address) => this.#breakpoints.has(address));
      for (const address of added) if (address >>> 12 === page) addresses.push(address | 0);
      addresses.sort((a, b) => a - b);
      if (addresses.length === 0) this.#pages.delete(page);
      else this.#pages.set(page, { addresses, key: addresses.join() });
      flushVirtualPage(page);
    }
  }

  #count(address: number, change: 1 | -1): number {
    const count = (this.#breakpoints.get(address) ?? 0) + change;
    if (count === 0) this.#breakpoints.delete(address);
    else this.#breakpoints.set(address, count);
    return count;
  }

  /** The interpreter asks the host about each instruction whose page offset is marked. */
  markFilter(value: 0 | 1): void {
    for (const address of this.#breakpoints.keys()) bytes[filterOf(address)] = value;
  }

  /** Makes the next fetch from a page with breakpoints choose its compiled code afresh. */
  flushPages(): void {
    for (const page of this.#pages.keys()) flushVirtualPage(page);
  }

  breakpointsAround(address: number): PageBreakpoints | undefined {
    return this.#pages.get(address >>> 12);
  }

  setWatchpoints(watchpoints: readonly Watchpoint[]): void {
    this.#watchpoints.clear();
    for (const point of watchpoints) {
      const start = point.address >>> 0;
      for (
        let page = start >>> 12;
        page * PAGE_BYTES < Math.min(start + point.length, 2 ** 32);
        page++
      ) {
        this.#watchpoints.set(page, [...this.#watchpoints.get(page) ?? [], { ...point }]);
      }
    }
    this.watchesMapped = this.#watchpoints.keys().some((page) => !isUnmapped(page << 12));
  }

  get watching(): boolean {
    return this.#watchpoints.size > 0;
  }

  /** Loads keep their speed on a page where only stores are watched. */
  watchesPage(address: number, on?: "read"): boolean {
    const points = this.#watchpoints.get(address >>> 12);
    return points !== undefined && (!on || points.some((point) => point.on !== "write"));
  }

  hitsBreakpoint(pc: number, now: number): boolean {
    if (!this.#breakpoints.has(pc) || this.#brokeAt === now && this.#brokePc === pc) return false;
    this.#brokeAt = now;
    this.#brokePc = pc;
    return true;
  }

  hitWatchpoint(
    address: number,
    length: number,
    on: "read" | "write",
    now: number,
  ): Watchpoint | undefined {
    if (this.#watchedAt === now) return undefined;
    const hit = this.#watchpoints.get(address >>> 12)?.find((point) =>
      (point.on === on || point.on === "access") && overlaps(point, address, length)
    );
    if (hit) this.#watchedAt = now;
    return hit;
  }

  forgetStops(): void {
    this.#brokeAt = this.#watchedAt = -1;
  }
}

const filterOf = (address: number): number => BREAKPOINT_FILTER + (address & 0xffc);

function overlaps(point: Watchpoint, address: number, length: number): boolean {
  const start = point.address >>> 0;
  return address >>> 0 < start + point.length && start < (address >>> 0) + length;
}
