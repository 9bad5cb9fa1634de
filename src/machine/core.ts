import { Clock } from "./cpu/clock.ts";
import { selectTables } from "./cpu/cp0.ts";
import { ABANDONED, cpu, HOT, MACHINE_WORDS, machineWords, REVISION } from "./cpu/state.ts";
import { Watchdog } from "./cpu/watchdog.ts";
import { DebugPoints, type PageBreakpoints } from "./debug_points.ts";
import { Board } from "./devices/board.ts";
import type { BoardHost } from "./devices/host.ts";
import { type KernelLayout, NO_LAYOUT } from "./kernel_layout.ts";
import { discardJournal, Ram } from "./memory/ram.ts";
import { flushAll } from "./memory/soft_tlb.ts";
import { LATEST_REVISION, type Revision } from "./revision.ts";
import type { Crash, Engine, ExceptionListener, Fault, Stop } from "./types.ts";

/** Visits to an address before it is compiled. Compiling costs about as much as interpreting them. */
const HOT_VISITS = 3000;

/** Where a call from the host returns to. Nothing is there on the board. */
export const CALL_RETURN_ADDRESS = 0xbfc0fff0 | 0;

/** A warning lapses when the guest has given no more cause for it in this many instructions. */
const WARNING_INSTRUCTIONS = 2 ** 24;

export const FIRST_POLL_LIMIT = 4;

/** The machine whose registers are in `cpu` and whose pages are in the soft TLB. */
export let active: Core | undefined;

/** The parts of one machine, and the ways in which they stop a running slice. */
export class Core implements BoardHost {
  revision: Revision = LATEST_REVISION;
  layout: KernelLayout = NO_LAYOUT;
  readonly ram = new Ram();
  readonly board = new Board(this);
  readonly clock = new Clock();
  readonly watchdog = new Watchdog();
  readonly debug = new DebugPoints();
  halted = false;
  crash: Crash | undefined;
  onException: ExceptionListener | undefined;
  /** The last `nop` of a long run that was let pass. */
  zerosSeen = { at: -1, pc: 0 };
  /** A breakpoint or watchpoint that was reached in this run. */
  stop: Stop | undefined;
  /** Set while the host is calling a guest function. */
  call: { end?: "returned" | "halted" | Fault } | undefined;

  /** Counts what shows that the guest is not just waiting: device changes, interrupts, clock use. */
  events = 0;
  causeReads = 0;
  emptyPolls = 0;
  /** The value of `emptyPolls` at which it is worth checking whether the guest is idle. */
  probeAtPolls = FIRST_POLL_LIMIT;
  /** Set when the guest is found at a branch to itself, which is not worth compiling. */
  spinsInPlace = false;
  pollLimit = FIRST_POLL_LIMIT;
  /** How much more may be compiled for this machine, and the time up to which that was earned. */
  compileCredit = { instructions: Infinity, earnedUntil: 0 };

  readonly #parked = new Int32Array(MACHINE_WORDS);
  #warning: { suspicion: Crash; at: number } | undefined;
  #disposed = false;

  constructor(readonly engine: Engine) {}

  activate(): this {
    if (active !== this) this.#switchIn();
    return this;
  }

  #switchIn(): void {
    if (this.#disposed) throw new Error("The machine has been disposed of.");
    if (active) {
      active.#parked.set(machineWords);
      active.debug.markFilter(0);
    }
    setActive(this);
    cpu.set(this.#parked);
    cpu[HOT] = this.engine === "jit-forced" ? 1 : HOT_VISITS;
    cpu[REVISION] = this.revision;
    this.debug.markFilter(1);
    selectTables();
    flushAll();
  }

  dispose(): void {
    if (active === this) {
      this.debug.markFilter(0);
      flushAll();
      discardJournal();
      setActive(undefined);
    }
    this.#disposed = true;
    this.ram.store.clear();
    for (const disk of this.board.disks) disk?.clear();
  }

  halt(): void {
    if (this.call) this.call.end = "halted";
    else this.halted = true;
    this.clock.endSliceAfter(1);
  }

  changed(): void {
    this.events++;
    this.probeAtPolls = this.emptyPolls + this.pollLimit;
  }

  polled(): void {
    if (++this.emptyPolls === this.probeAtPolls) this.clock.endSliceAfter(1);
  }

  crashWith(crash: Crash): void {
    this.crash = crash;
    this.clock.endSliceAfter(0);
  }

  warn(suspicion: Crash): void {
    this.#warning = { suspicion, at: this.clock.now };
  }

  get warning(): Crash | undefined {
    const age = this.clock.sliceEnd - (this.#warning?.at ?? -Infinity);
    return age >= 0 && age < WARNING_INSTRUCTIONS ? this.#warning?.suspicion : undefined;
  }

  holdsKernelCode(page: number): boolean {
    return page >= this.layout.codeStart >> 12 && page <= (this.layout.codeEnd - 1) >> 12;
  }

  endCall(end: "returned" | Fault): void {
    this.call!.end = end;
    this.#stopBeforeInstruction();
  }

  /** The breakpoints in force on an address's page. */
  breakpointsAround(address: number): PageBreakpoints | undefined {
    return this.call ? undefined : this.debug.breakpointsAround(address);
  }

  watchesPage(address: number, on?: "read"): boolean {
    return this.debug.watching && this.debug.watchesPage(address, on);
  }

  stopsAtInstruction(pc: number): boolean {
    if (this.call) {
      if (pc !== CALL_RETURN_ADDRESS) return false;
      this.endCall("returned");
      return true;
    }
    return this.debug.hitsBreakpoint(pc, this.clock.now) &&
      this.#stopWith({ reason: "breakpoint" });
  }

  /** A `width` of 0 stands for the aligned word around the address. */
  stopsAtAccess(address: number, width: number, on: "read" | "write"): boolean {
    if (!this.debug.watching || this.call) return false;
    const start = width === 0 ? address & ~3 : address;
    const hit = this.debug.hitWatchpoint(start, width || 4, on, this.clock.now);
    return hit !== undefined &&
      this.#stopWith({ reason: "watchpoint", address: hit.address >>> 0, on: hit.on });
  }

  #stopWith(stop: Stop): true {
    this.stop = stop;
    this.#stopBeforeInstruction();
    return true;
  }

  #stopBeforeInstruction(): void {
    cpu[ABANDONED] = 1;
    this.clock.endSliceAfter(0);
  }
}

function setActive(core: Core | undefined): void {
  active = core;
}
