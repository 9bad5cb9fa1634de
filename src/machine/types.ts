/** "jit-forced" compiles code the first time it runs. It is slow, and meant for testing the JIT. */
export const ENGINES = ["interpreter", "jit", "jit-forced"] as const;
export type Engine = typeof ENGINES[number];

export interface Fault {
  /** The exception's name in the MIPS manuals, such as "TLBL". */
  cause: string;
  pc: number;
  address?: number;
  returnAddress: number;
}

export type Crash =
  /** `first` is the exception that led into the failing handler. */
  | { kind: "exception_loop"; fault: Fault; first?: Fault }
  /** `fault` is set when an exception went to a vector with no handler. */
  | { kind: "no_code"; pc: number; returnAddress: number; fault?: Fault }
  /** `fault` is the store with which the stack reached the kernel's code. */
  | { kind: "stack_overflow"; pc: number; returnAddress: number; fault: Fault };

/** An exception other than an interrupt, with CP0's registers as its handler finds them. */
export interface TakenException {
  fault: Fault;
  /** Cause's ExcCode. */
  code: number;
  vector: number;
  /** Whether that is the TLB refill vector. */
  refill: boolean;
  epcBefore: number;
  epc: number;
  status: number;
  cause: number;
  badVAddr: number;
  depc: number;
}

export type ExceptionListener = (exception: TakenException) => void;

export interface Watchpoint {
  address: number;
  length: number;
  on: "read" | "write" | "access";
}

export type Stop =
  | { reason: "budget" | "halted" | "breakpoint" }
  | { reason: "watchpoint"; address: number; on: Watchpoint["on"] }
  /** Nothing changes until a key is typed, or nothing ever will. */
  | { reason: "idle"; waitingFor: "input" | "nothing" }
  /** Nothing changes until the timer fires or a key is typed. The next run skips ahead.
   * `polling` says that the guest looks for a key meanwhile. */
  | { reason: "asleep"; milliseconds: number; polling?: boolean }
  | { reason: "crashed"; crash: Crash };

export interface BootImage {
  entry: number;
  segments: readonly { address: number; bytes: Uint8Array; size: number }[];
  /** What the stack must not run into: an ELF file's section with the entry point. */
  code?: { address: number; bytes: Uint8Array };
}

export interface TlbEntry {
  entryHi: number;
  entryLo0: number;
  entryLo1: number;
  pageMask: number;
}

/** A page of RAM that was stored to, with its earlier contents. */
export interface WrittenPage {
  page: number;
  before: Int32Array;
}

/** RAM as it was at one moment, for far less than a snapshot. Dispose of it once. */
export interface RamMark {
  /** Each `before` is valid until `dispose`. */
  written(): WrittenPage[];
  dispose(): void;
}
