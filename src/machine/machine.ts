import { boot } from "./boot.ts";
import { callGuest, type CallOptions, type CallResult } from "./call.ts";
import { Core } from "./core.ts";
import { CAUSE, cpu, DELAY, TIMER_INTERRUPT } from "./cpu/state.ts";
import { putEntry, tlbEntries, toPhysical } from "./cpu/tlb.ts";
import type { DiskSource, DiskWriteListener, Drive } from "./devices/disk.ts";
import { PAGE_BYTES, RAM_BYTES } from "./memory/arena.ts";
import { homeFrames } from "./memory/frames.ts";
import type { Ram } from "./memory/ram.ts";
import { flushAll } from "./memory/soft_tlb.ts";
import { allRegisters, getRegister, type Registers, setRegister } from "./registers.ts";
import { Runner } from "./runner.ts";
import { loadEngines } from "./slice.ts";
import { pagesWrittenSince, restoreSnapshot, type Snapshot, takeSnapshot } from "./snapshot.ts";
import type {
  BootImage,
  Crash,
  Engine,
  ExceptionListener,
  RamMark,
  Stop,
  TlbEntry,
  Watchpoint,
  WrittenPage,
} from "./types.ts";

export type PhysicalMemory = Pick<Ram, "read32" | "write32" | "read" | "write" | "words">;

export interface MachineOptions {
  engine?: Engine;
}

export interface BootOptions extends MachineOptions {
  /** Makes the thread's only machine faster. It sets 64 MiB of the thread's guest memory aside. */
  alone?: boolean;
  /** The contents of up to four IDE drives. The machine works on copies. */
  disks?: readonly (Uint8Array | DiskSource | undefined)[];
}

/** Stands around a machine's runs and calls, each of which it must `perform`. */
export interface MachineObserver {
  run(perform: () => Stop): Stop;
  call(
    address: number,
    args: readonly number[],
    options: CallOptions,
    perform: () => CallResult,
  ): CallResult;
}

/**
 * A MIPS 4Kc on a Malta board. Its state depends only on its inputs and on the instruction counts at
 * which they arrive. Dispose of it to give its pages back.
 */
export class Machine {
  observer: MachineObserver | undefined;
  readonly #core: Core;
  readonly #runner: Runner;
  #edits = 0;

  private constructor(engine: Engine = "jit") {
    loadEngines();
    this.#core = new Core(engine);
    this.#runner = new Runner(this.#core);
  }

  static boot(image: BootImage, { engine, disks = [], alone }: BootOptions = {}): Machine {
    const machine = new Machine(engine);
    try {
      if (alone) machine.#core.ram.store.home = homeFrames();
      boot(machine.#active, image, disks);
      return machine;
    } catch (error) {
      machine.dispose();
      throw error;
    }
  }

  static from(snapshot: Snapshot, { engine }: MachineOptions = {}): Machine {
    const machine = new Machine(engine);
    machine.restore(snapshot);
    return machine;
  }

  get #active(): Core {
    return this.#core.activate();
  }

  /** The machine's time: instructions executed since boot, and ticks spent asleep. */
  get instructions(): number {
    return this.#core.clock.sliceEnd;
  }

  /** Between two runs, it stays the same unless something changes the machine from outside. */
  get changes(): number {
    return this.#edits + this.#core.ram.hostWrites;
  }

  get halted(): boolean {
    return this.#core.halted;
  }

  get crash(): Crash | undefined {
    return this.#core.crash;
  }

  /** What seems to be wrong with a guest that runs on, because that is not certain. */
  get warning(): Crash | undefined {
    return this.#core.warning;
  }

  /** Whether the timer's interrupt is pending, or will be within so many instructions. */
  timerIsDueWithin(instructions: number): boolean {
    const { clock } = this.#active;
    return (cpu[CAUSE] & TIMER_INTERRUPT) !== 0 || clock.timerAt <= clock.now + instructions;
  }

  /** Keeps interrupts pending until more than so many instructions have run. */
  holdInterrupts(instructions: number): void {
    const { clock } = this.#active;
    clock.heldUntil = clock.now + instructions + 1;
    this.#edited();
  }

  /**
   * Makes the timer fire early, when the machine's time is each of `times`. As ever, the interrupt
   * waits while it is masked. Snapshots keep the ticks that are still to come.
   */
  forceTicks(times: readonly number[]): void {
    this.#active.clock.forceTicks(times);
    this.#edited();
  }

  /** Executes at most `budget` instructions. */
  run(budget: number): Stop {
    const perform = (): Stop => {
      this.#core.activate();
      return this.#runner.run(budget);
    };
    return this.observer?.run(perform) ?? perform();
  }

  /** Lets a machine that has halted or crashed run again. */
  revive(): void {
    Object.assign(this.#core, { halted: false, crash: undefined });
    this.#edited();
  }

  /**
   * Calls the o32 function at `address` in kernel mode, with interrupts off and breakpoints ignored.
   * Registers and time are put back afterwards, and so is RAM unless the function returns.
   */
  call(address: number, args: readonly number[], options: CallOptions = {}): CallResult {
    const perform = (): CallResult => callGuest(this.#active, address, args, options);
    const result = this.observer?.call(address, args, options, perform) ?? perform();
    this.#edited();
    return result;
  }

  type(bytes: Uint8Array): void {
    this.#core.board.uart.type(bytes);
    this.#edited();
  }

  get pendingInput(): number {
    return this.#core.board.uart.pendingInput;
  }

  /** The console's bytes since the last take. Snapshots do not hold them. */
  takeOutput(): Uint8Array {
    return this.#core.board.uart.takeOutput();
  }

  /** The same bytes, left in place. They are valid until the machine runs. */
  peekOutput(): Uint8Array {
    return this.#core.board.uart.peekOutput();
  }

  dropOutput(): void {
    this.#core.board.uart.dropOutput();
  }

  getRegister(register: string | number): number {
    return getRegister(this.#active, register);
  }

  setRegister(register: string | number, value: number): void {
    setRegister(this.#active, register, value);
    this.#edited();
  }

  registers(): Registers {
    return allRegisters(this.#active);
  }

  /** Whether the next instruction is the delay slot of a branch that has executed. */
  get inDelaySlot(): boolean {
    this.#core.activate();
    return cpu[DELAY] !== 0;
  }

  tlb(): TlbEntry[] {
    this.#core.activate();
    return tlbEntries();
  }

  writeTlb(index: number, entry: TlbEntry): void {
    this.#core.activate();
    putEntry(index, entry);
    this.#edited();
  }

  get ram(): PhysicalMemory {
    return this.#core.ram;
  }

  /** The physical address that the kernel would reach now, without raising anything. */
  translate(address: number): number | undefined {
    this.#core.activate();
    const physical = toPhysical(address | 0);
    return physical < 0 ? undefined : physical;
  }

  /** The result is short where the range is unmapped or leaves RAM. */
  readVirtual(address: number, length: number): Uint8Array {
    const pieces = this.#piecesInRam(address, length);
    const result = new Uint8Array(pieces.at(-1)?.end ?? 0);
    for (const { physical, start, end } of pieces) {
      result.set(this.ram.read(physical, end - start), start);
    }
    return result;
  }

  /** Writes everything, read-only pages included, or nothing. */
  writeVirtual(address: number, bytes: Uint8Array): boolean {
    const pieces = this.#piecesInRam(address, bytes.length);
    if ((pieces.at(-1)?.end ?? 0) < bytes.length) return false;
    for (const { physical, start, end } of pieces) {
      this.ram.write(physical, bytes.subarray(start, end));
    }
    return true;
  }

  #edited(): void {
    this.#edits++;
    this.#runner.disturb();
  }

  #piecesInRam(
    address: number,
    length: number,
  ): { physical: number; start: number; end: number }[] {
    const pieces = [];
    for (let start = 0; start < length;) {
      const physical = this.translate(address + start);
      if (physical === undefined || physical >= RAM_BYTES) break;
      const end = Math.min(length, start + PAGE_BYTES - physical % PAGE_BYTES);
      pieces.push({ physical, start, end });
      start = end;
    }
    return pieces;
  }

  /** A copy of a drive's contents, or of a part. */
  disk(drive: Drive, offset = 0, length = Infinity): Uint8Array | undefined {
    const disk = this.#core.board.disks[drive];
    return disk?.read(offset, Math.max(0, Math.min(length, disk.size - offset)));
  }

  /** Told of each sector that the guest writes. */
  get onDiskWrite(): DiskWriteListener | undefined {
    return this.#core.board.onDiskWrite;
  }

  set onDiskWrite(listener: DiskWriteListener | undefined) {
    this.#core.board.onDiskWrite = listener;
  }

  /** Told of each exception as it is taken. It must not use any machine. */
  get onException(): ExceptionListener | undefined {
    return this.#core.onException;
  }

  set onException(listener: ExceptionListener | undefined) {
    this.#core.onException = listener;
  }

  /** A run stops before an instruction at one of these; the next run goes past it. */
  setBreakpoints(addresses: Iterable<number>): void {
    this.#active.debug.setBreakpoints(addresses);
    this.#runner.disturb();
  }

  /** A run stops before an access to one of these; the next run goes past it. */
  setWatchpoints(watchpoints: readonly Watchpoint[]): void {
    this.#active.debug.setWatchpoints(watchpoints);
    flushAll();
    this.#runner.disturb();
  }

  snapshot(): Snapshot {
    return takeSnapshot(this.#active);
  }

  /** Each `before` is valid while the snapshot is. */
  writtenSince(snapshot: Snapshot): WrittenPage[] {
    return pagesWrittenSince(this.#core, snapshot);
  }

  markRam(): RamMark {
    return this.#active.ram.mark();
  }

  restore(snapshot: Snapshot): void {
    restoreSnapshot(this.#active, snapshot);
    this.#edited();
  }

  dispose(): void {
    this.#core.dispose();
  }

  [Symbol.dispose](): void {
    this.dispose();
  }
}
