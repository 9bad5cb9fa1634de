/** The compiled regions of this thread. Any machine with the same words at the same address uses them. */
import type { Core } from "../core.ts";
import { environment, Slot } from "../cpu/generated.ts";
import { cpu, KSEG0, PC, TABLES } from "../cpu/state.ts";
import { toPhysical } from "../cpu/tlb.ts";
import { halves, pageWords } from "../memory/arena.ts";
import { hasCompiledCode, markCompiled, unbindSlots } from "../memory/code_pages.ts";
import { flushPhysicalPage, KERNEL_TABLES } from "../memory/soft_tlb.ts";
import { i32 } from "../wasm/ops.ts";
import { compileRegion } from "./compiler.ts";
import { habitsOf } from "./habits.ts";
import { findRegion, isEmptyLoop } from "./region.ts";

interface Compiled {
  key: number;
  slot: number;
  wordIndexes: Uint16Array;
  words: Int32Array;
}

/** When the cache is over either limit, its older half goes. */
const MAX_REGIONS = environment.table.length - Slot.firstRegion;
const MAX_WORDS = 200_000;

// A guest that keeps rewriting its code must not keep the compiler busy: it earns its compiling.
const MAX_CREDIT = 4000;
const INSTRUCTIONS_PER_CREDIT = 100;
const CREDIT_PER_REGION = 50;

const byKey = new Map<number, Compiled[]>();
const oldestFirst = new Set<Compiled>();
const freeSlots: number[] = [];
let unusedSlot: number = Slot.firstRegion;
let cachedWords = 0;
let compilations = 0;

export function jitStatistics(): { regions: number; maxRegions: number; compilations: number } {
  return { regions: oldestFirst.size, maxRegions: MAX_REGIONS, compilations };
}

/** Fills the entry at `slotAddress`, which is the normal or the careful one for the current PC. */
export function bindRegion(core: Core, slotAddress: number): void {
  const pageNumber = toPhysical(cpu[PC]) >> 12;
  const frame = core.ram.store.frame(pageNumber);
  const page = pageWords(frame);
  if (core.engine === "jit" && !core.call && isEmptyLoop(page, cpu[PC])) {
    core.spinsInPlace = true;
    return core.clock.endSliceAfter(0);
  }
  const careful = slotAddress & 2;
  const key = cpu[PC] | careful | (cpu[TABLES] === KERNEL_TABLES ? 0 : 1);
  const compiled = byKey.get(key)?.find((candidate) => matches(candidate, page)) ??
    (hasCredit(core) ? compile(core, key, page, slotAddress) : undefined);
  if (!compiled) return;
  oldestFirst.delete(compiled);
  oldestFirst.add(compiled);
  // From now on, stores to the page have to be checked.
  if (!hasCompiledCode(frame)) flushPhysicalPage(pageNumber);
  markCompiled(frame, compiled.wordIndexes);
  halves[slotAddress >> 1] = compiled.slot;
}

function matches({ wordIndexes, words }: Compiled, page: Int32Array): boolean {
  return words.every((word, i) => page[wordIndexes[i]] === word);
}

function hasCredit({ compileCredit: credit, clock, engine }: Core): boolean {
  const earned = (clock.now - credit.earnedUntil) / INSTRUCTIONS_PER_CREDIT;
  credit.instructions = Math.min(MAX_CREDIT, credit.instructions + earned);
  credit.earnedUntil = clock.now;
  return credit.instructions > 0 || engine === "jit-forced";
}

function compile(core: Core, key: number, page: Int32Array, slotAddress: number): Compiled {
  if (oldestFirst.size === MAX_REGIONS || cachedWords > MAX_WORDS) evictOlderHalf();
  const careful = slotAddress & 2;
  const habits = habitsOf(slotAddress - careful - (cpu[PC] & 0xffc), cpu[PC]);
  const region = findRegion(page, cpu[PC], cpu[TABLES] === KERNEL_TABLES, habits);
  const { wordIndexes } = region;
  const { home } = core.ram.store;
  const likelyEntry = home && cpu[TABLES] === KERNEL_TABLES ? i32(home - KSEG0) : undefined;
  const run = compileRegion(region, { tables: cpu[TABLES], likelyEntry }, careful !== 0);
  const slot = freeSlots.pop() ?? unusedSlot++;
  environment.table.set(slot, run);
  const compiled = { key, slot, wordIndexes, words: Int32Array.from(wordIndexes, (i) => page[i]) };
  byKey.set(key, [compiled, ...byKey.get(key) ?? []]);
  cachedWords += wordIndexes.length;
  core.compileCredit.instructions -= wordIndexes.length + CREDIT_PER_REGION;
  compilations++;
  return compiled;
}

/** Words stay marked as compiled, so a region that is still on the stack is still guarded. */
function evictOlderHalf(): void {
  const evicted = new Set<number>();
  for (const compiled of [...oldestFirst].slice(0, oldestFirst.size >> 1)) {
    const others = byKey.get(compiled.key)!.filter((other) => other !== compiled);
    if (others.length > 0) byKey.set(compiled.key, others);
    else byKey.delete(compiled.key);
    oldestFirst.delete(compiled);
    environment.table.set(compiled.slot, null);
    freeSlots.push(compiled.slot);
    evicted.add(compiled.slot);
    cachedWords -= compiled.wordIndexes.length;
  }
  unbindSlots((slot) => evicted.has(slot));
}
