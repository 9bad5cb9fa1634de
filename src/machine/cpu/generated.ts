/** Pieces of code that the interpreter and compiled regions share. */
import {
  BREAKPOINT_FILTER,
  CPU_STATE,
  HEAT_BYTES,
  JUMP_SITES_BYTES,
  memory,
} from "../memory/arena.ts";
import { CODE } from "../memory/soft_tlb.ts";
import type { Code } from "../wasm/code.ts";
import type { Environment } from "../wasm/module.ts";
import * as w from "../wasm/ops.ts";
import {
  add,
  and,
  get,
  i32,
  load,
  mul,
  not,
  or,
  rotr,
  shr,
  store,
  type Width,
} from "../wasm/ops.ts";

/**
 * Functions in the table take (budget, depth), start at the PC in `cpu`, and return the budget that
 * is left. A guest call is a Wasm call and `jr ra` is a Wasm return, so the processor predicts both.
 * The caller goes on only if PC is its own return address. A result of ~budget unwinds all callers.
 */
export const BUDGET_LEFT = 0;
export const DEPTH = 1;

/** Deeper guest calls become jumps, to keep the host's stack small. */
const MAX_DEPTH = 256;

export const TOO_DEEP = w.ge(get(DEPTH), i32(MAX_DEPTH));
export const DEEPER = add(get(DEPTH), i32(1));
export const RETURN = w.ret(get(BUDGET_LEFT));
export const RETURN_AND_UNWIND = w.ret(not(get(BUDGET_LEFT)));
export const continueIn = (slot: Code): Code => w.tailCallSlot(slot, get(BUDGET_LEFT), get(DEPTH));

/** The first slots of the function table. Compiled regions take the rest. */
export const Slot = {
  cold: 0,
  block: 1,
  instruction: 2,
  finish: 3,
  careful: 4,
  firstRegion: 5,
} as const;

/** An entry's place among the visit counters. The multiplier is 2^32 over the golden ratio. */
export const HASH_MULTIPLIER = 0x9e3779b1;
export const HASH_SHIFT = 15;
export const JUMP_SITE_MASK = JUMP_SITES_BYTES - 4;

export const environment: Environment = {
  memory,
  table: new WebAssembly.Table({ element: "anyfunc", initial: 4096, maximum: 4096 }),
};

const stateAddresses: Code[] = [];
const addressOf = (index: number): Code => stateAddresses[index] ??= i32(CPU_STATE + 4 * index);

export const state = (index: number): Code => load(4, addressOf(index));
export const setState = (index: number, value: Code): Code => store(4, addressOf(index), 0, value);

export const time = (index: number): Code => w.loadTime(addressOf(index));
export const setTime = (index: number, value: Code): Code => w.storeTime(addressOf(index), value);

export const mayBreakAt = (pc: Code): Code => load(1, and(pc, i32(0xffc)), BREAKPOINT_FILTER);

const PAGE_AND_ALIGNMENT = { 1: i32(~0xfff), 2: i32(~0xffe), 4: i32(~0xffc) };
const PAGE_TO_ENTRY = i32(10);

/** The offset of an address's soft TLB entry. Misaligned low bits rotate into empty entries. */
export const entryOffset = (address: Code, width: Width): Code =>
  rotr(and(address, PAGE_AND_ALIGNMENT[width]), PAGE_TO_ENTRY);

/** The arena address of the function slot for `pc`; `tables` is a mode's soft TLB. */
export const slotAddress = (tables: Code, pc: Code): Code =>
  add(load(4, add(tables, entryOffset(pc, 4)), CODE), and(pc, i32(0xffc)));

/** Where the visits to the entry at `slot` are counted, from HEAT on. */
export const counterOffset = (slot: Code): Code =>
  and(shr(mul(slot, i32(HASH_MULTIPLIER)), i32(HASH_SHIFT)), i32(HEAT_BYTES - 2));

export const merge = (old: Code, value: Code, mask: Code): Code =>
  or(and(old, not(mask)), and(value, mask));
