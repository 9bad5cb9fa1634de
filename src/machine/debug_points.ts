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
  #breakpoints = new Set<number>();
  readonly #pages = new Map<number, PageBreakpoints>();
  #brokeAt = -1;
  #brokePc = 0;
  #watchedAt = -1;

  /** Call while the machine is active. */
  setBreakpoints(addresses: Iterable<number>): void {
    const wanted = new Set<number>();
    // A trace sets a hundred at each stop, of which one or two are new.
    const changedPages = new Set<number>();
    for (const address of addresses) {
      wanted.add(address | 0);
      if (!this.#breakpoints.has(address | 0)) changedPages.add(address >>> 12);
    }
    for (const address of this.#breakpoints) {
      if (!wanted.has(address)) changedPages.add(address >>> 12);
    }
    if (changedPages.size === 0) return;
    this.markFilter(0);
    this.#breakpoints = wanted;
    this.markFilter(1);
    for (const page of changedPages) {
      const addresses: number[] = [];
      for (const address of wanted) if (address >>> 12 === page) addresses.push(address);
      addresses.sort((a, b) => a - b);
      if (addresses.length === 0) this.#pages.delete(page);
      else this.#pages.set(page, { addresses, key: addresses.join() });
      flushVirtualPage(page);
    }
  }

  /** The interpreter asks the host about each instruction whose page offset is marked. */
  markFilter(value: 0 | 1): void {
    for (const address of this.#breakpoints) bytes[BREAKPOINT_FILTER + (address & 0xffc)] = value;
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

function overlaps(point: Watchpoint, address: number, length: number): boolean {
  const start = point.address >>> 0;
  return address >>> 0 < start + point.length && start < (address >>> 0) + length;
}
