import { CPU_STATE, memory } from "../memory/arena.ts";

// Indexes into `cpu`. The first 32 words are the general registers. The order of the words below
// ARCHITECTURE_WORDS is part of the snapshot format.
export const SP = 29;
export const FP = 30;
export const RA = 31;
export const HI = 32;
export const LO = 33;
export const PC = 34;
/** Non-zero while PC is a delay slot: one of the `Transfer` values. */
export const DELAY = 35;
/** Where execution goes after the delay slot; 0 outside one. */
export const TARGET = 36;
export const LINKED_ADDRESS = 37;
export const LINKED_VALUE = 38;
export const WAITING = 39;
export const CP0 = 40;
/** 16 entries of four words: EntryHi, EntryLo0, EntryLo1, PageMask. */
export const TLB = 72;
/** CP0's registers with a select: WatchLo and WatchHi 1 to 7, DataLo and DataHi. */
export const WATCH_LO1 = 136;
export const WATCH_HI1 = 143;
export const DATA_LO = 150;
export const DATA_HI = 151;
export const ARCHITECTURE_WORDS = 152;

// The watchdog's notes; watchdog.ts describes them. A time takes two words, and a fault four.
export const ENTERED_AT = 152;
export const RETURNED_AT = 154;
export const LAST_FAULT = 156;
export const ENTERED_FAULT = 160;
export const OUTERMOST_FAULT = 164;
export const FAULT_STACK = 168;
export const REPEATS = 169;
/** The words below this belong to one machine. */
export const MACHINE_WORDS = 170;

// How the engine and the host talk while a machine runs.
/** The time at which the budget reaches zero. */
export const SLICE_END = 170;
/** Instructions left in the slice. Up to date whenever the host or a routine is called. */
export const BUDGET = 172;
/** The instruction did not complete, and PC says where to go on. */
export const ABANDONED = 173;
/** Compiled callers on the stack may be stale and must not be returned to. */
export const UNWIND = 174;
/** The soft TLB of the current privilege mode. */
export const TABLES = 175;
/** How often an address is reached before it is compiled. */
export const HOT = 176;
/** Set by the host: it wants to see every exception, or every access to a mapped page. */
export const REPORTS_EXCEPTIONS = 177;
export const WATCHES_MAPPED = 178;
/** A bit for each TLB entry from which the soft TLB has been filled. */
export const LISTED_ENTRIES = 179;
/** The TLB entry that the last translation of a mapped address found. */
export const MATCHED_ENTRY = 180;
/** The address of a data port that is open for loads or for stores, or 0; and how far it has got. */
export const PORT_LOADS = 181;
export const PORT_STORES = 182;
export const PORT_POSITION = 183;
/** The board's revision, for code that has no `Core` at hand. */
export const REVISION = 184;

export const Transfer = { jump: 1, call: 2, return: 3 } as const;

/** The processor of the active machine. */
export const cpu = new Int32Array(memory.buffer, CPU_STATE, REVISION + 1);
/** The same words, for the times among them: each is at half its index. */
export const times = new Float64Array(memory.buffer, CPU_STATE, (SLICE_END >> 1) + 1);
export const machineWords = cpu.subarray(0, MACHINE_WORDS);
export const architecture = cpu.subarray(0, ARCHITECTURE_WORDS);

export const REGISTER_NAMES: readonly string[] = (
  "zero at v0 v1 a0 a1 a2 a3 t0 t1 t2 t3 t4 t5 t6 t7 s0 s1 s2 s3 s4 s5 s6 s7 t8 t9 k0 k1 gp sp s8 ra"
).split(" ");

// Numbers and bits are those of MIPS32 Architecture for Programmers, volume III.
export const INDEX = CP0 + 0;
/** Holds a generator's state. Its bits from RANDOM_SHIFT up choose the entry. */
export const RANDOM = CP0 + 1;
export const RANDOM_SHIFT = 16;
export const ENTRY_LO0 = CP0 + 2;
export const ENTRY_LO1 = CP0 + 3;
export const CONTEXT = CP0 + 4;
export const PAGE_MASK = CP0 + 5;
export const WIRED = CP0 + 6;
export const HWR_ENA = CP0 + 7;
export const BAD_VADDR = CP0 + 8;
/** Holds Count minus the number of ticks since boot. */
export const COUNT = CP0 + 9;
export const ENTRY_HI = CP0 + 10;
export const COMPARE = CP0 + 11;
export const STATUS = CP0 + 12;
export const CAUSE = CP0 + 13;
export const EPC = CP0 + 14;
export const PRID = CP0 + 15;
export const CONFIG = CP0 + 16;
export const LL_ADDR = CP0 + 17;
export const WATCH_LO = CP0 + 18;
export const WATCH_HI = CP0 + 19;
export const X_CONTEXT = CP0 + 20;
export const FRAME_MASK = CP0 + 21;
export const VENDOR = CP0 + 22;
export const DEBUG = CP0 + 23;
export const DEPC = CP0 + 24;
export const PERF_CTL = CP0 + 25;
export const ERR_CTL = CP0 + 26;
export const TAG_LO = CP0 + 28;
export const TAG_HI = CP0 + 29;
export const ERROR_EPC = CP0 + 30;
export const DESAVE = CP0 + 31;

export const STATUS_IE = 1;
export const STATUS_EXL = 2;
export const STATUS_ERL = 4;
export const STATUS_UM = 0x10;
export const STATUS_BEV = 0x400000;
export const STATUS_CU0 = 0x10000000;
/** The eight interrupt lines have the same bits in Status and Cause. The timer is on the last. */
export const INTERRUPT_LINES = 0xff00;
export const TIMER_INTERRUPT = 0x8000;

/** kseg0 and kseg1 both show the physical addresses within this mask. */
export const KSEG0 = 0x80000000;
export const UNMAPPED_MASK = 0x1fffffff;

export function inUserMode(): boolean {
  return (cpu[STATUS] & (STATUS_UM | STATUS_EXL | STATUS_ERL)) === STATUS_UM;
}

/** The interrupt lines that would be taken now, as Cause and Status place them. */
export function enabledInterrupts(): number {
  const status = cpu[STATUS];
  return (status & (STATUS_IE | STATUS_EXL | STATUS_ERL)) === STATUS_IE
    ? status & INTERRUPT_LINES
    : 0;
}
