/** The compiled regions of this thread. Any machine with the same words at the same address uses them. */
import type { Core } from "../core.ts";
import { environment, Slot } from "../cpu/generated.ts";
import { cpu, KSEG0, PC, TABLES } from "../cpu/state.ts";
import { toPhysical } from "../cpu/tlb.ts";
import { halves } from "../memory/arena.ts";
import { entryTable, hasCompiledCode, markCompiled, unbindSlots } from "../memory/code_pages.ts";
import { flushPhysicalPage, KERNEL_TABLES } from "../memory/soft_tlb.ts";
import { i32 } from "../wasm/ops.ts";
import { compileRegion } from "./compiler.ts";
import { habitsOf } from "./habits.ts";
import { BREAKPOINT } from "./page_reader.ts";
import { findRegion, isEmptyLoop } from "./region.ts";

interface Compiled {
  /** The offset of its entry in an entry table. */
  entry: number;
  slot: number;
  wordIndexes: Uint16Array;
  words: Int32Array;
}

/** A word's careful entry lies this many bytes after its normal one. */
const CAREFUL = 2;

/** When the cache is over either limit, its older half goes. */
const MAX_REGIONS = environment.table.length - Slot.firstRegion;
const MAX_WORDS = 200_000;

// A guest that keeps rewriting its code must not keep the compiler busy: it earns its compiling.
const MAX_CREDIT = 4000;
const INSTRUCTIONS_PER_CREDIT = 100;
const CREDIT_PER_REGION = 50;

/** Newest first. */
const byMapping = new Map<number, Compiled[]>();
const oldestFirst = new Set<Compiled>();
const freeSlots: number[] = [];
let unusedSlot: number = Slot.firstRegion;
let cachedWords = 0;
let compilations = 0;

export function jitStatistics(): { regions: number; maxRegions: number; compilations: number } {
  return { regions: oldestFirst.size, maxRegions: MAX_REGIONS, compilations };
}

/** Compiled code depends on the virtual page and on the privilege mode. */
function mappingOf(pc: number): number {
  return (pc >>> 12) * 2 + (cpu[TABLES] === KERNEL_TABLES ? 0 : 1);
}

/** A physical page's words as they are compiled at `pc`: with its breakpoints put in. */
function codeOf(core: Core, pc: number, pageNumber: number): Int32Array {
  const page = core.ram.words(pageNumber);
  const breakpoints = core.breakpointsAround(pc);
  if (!breakpoints) return page;
  const patched = page.slice();
  for (const address of breakpoints.addresses) patched[(address & 0xfff) >> 2] = BREAKPOINT;
  return patched;
}

/**
 * The entry table for a physical page that runs at `pc`. A new one gets the regions that fit, so
 * a program that is loaded again, or a run from a snapshot, need not warm up again.
 */
export function entriesFor(core: Core, pc: number, pageNumber: number): number {
  const mapping = mappingOf(pc);
  const breakpoints = core.breakpointsAround(pc)?.key ?? "";
  return entryTable(core.ram.store.frame(pageNumber), mapping, breakpoints, (table) => {
    const candidates = byMapping.get(mapping);
    if (!candidates || !hasCredit(core)) return;
    core.compileCredit.instructions -= CREDIT_PER_REGION;
    const page = codeOf(core, pc, pageNumber);
    for (const compiled of candidates) {
      const isFree = halves[table + compiled.entry >> 1] === 0;
      if (isFree && matches(compiled, page)) bind(core, pageNumber, table, compiled);
    }
  });
}

/** Fills the entry at `slotAddress`, which is the normal or the careful one for the current PC. */
export function bindRegion(core: Core, slotAddress: number): void {
  const pageNumber = toPhysical(cpu[PC]) >> 12;
  const page = codeOf(core, cpu[PC], pageNumber);
  if (core.engine === "jit" && !core.call && isEmptyLoop(page, cpu[PC])) {
    core.spinsInPlace = true;
    return core.clock.endSliceAfter(0);
  }
  const entry = cpu[PC] & 0xffc | slotAddress & CAREFUL;
  const table = slotAddress - entry;
  const compiled = byMapping.get(mappingOf(cpu[PC]))
    ?.find((candidate) => candidate.entry === entry && matches(candidate, page)) ??
    (hasCredit(core) ? compile(core, page, table, entry) : undefined);
  if (compiled) bind(core, pageNumber, table, compiled);
}

function bind(core: Core, pageNumber: number, table: number, compiled: Compiled): void {
  const frame = core.ram.store.frame(pageNumber);
  oldestFirst.delete(compiled);
  oldestFirst.add(compiled);
  // From now on, stores to the page have to be checked.
  if (!hasCompiledCode(frame)) flushPhysicalPage(pageNumber);
  markCompiled(frame, compiled.wordIndexes);
  halves[table + compiled.entry >> 1] = compiled.slot;
}

function matches({ wordIndexes, words }: Compiled, page: Int32Array): boolean {
  for (let i = 0; i < words.length; i++) if (page[wordIndexes[i]] !== words[i]) return false;
  return true;
}

function hasCredit({ compileCredit: credit, clock, engine }: Core): boolean {
  const earned = (clock.now - credit.earnedUntil) / INSTRUCTIONS_PER_CREDIT;
  credit.instructions = Math.min(MAX_CREDIT, credit.instructions + earned);
  credit.earnedUntil = clock.now;
  return credit.instructions > 0 || engine === "jit-forced";
}

function compile(core: Core, page: Int32Array, table: number, entry: number): Compiled {
  if (oldestFirst.size === MAX_REGIONS || cachedWords > MAX_WORDS) evictOlderHalf();
  const habits = habitsOf(table, cpu[PC]);
  const region = findRegion(page, cpu[PC], cpu[TABLES] === KERNEL_TABLES, habits);
  const { wordIndexes } = region;
  const { home } = core.ram.store;
  const likelyEntry = home && cpu[TABLES] === KERNEL_TABLES ? i32(home - KSEG0) : undefined;
  const run = compileRegion(region, { tables: cpu[TABLES], likelyEntry }, (entry & CAREFUL) !== 0);
  const slot = freeSlots.pop() ?? unusedSlot++;
  environment.table.set(slot, run);
  const mapping = mappingOf(cpu[PC]);
  const words = Int32Array.from(wordIndexes, (i) => page[i]);
  const compiled = { entry, slot, wordIndexes, words };
  byMapping.set(mapping, [compiled, ...byMapping.get(mapping) ?? []]);
  cachedWords += wordIndexes.length;
  core.compileCredit.instructions -= wordIndexes.length + CREDIT_PER_REGION;
  compilations++;
  return compiled;
}

/** Words stay marked as compiled, so a region that is still on the stack is still guarded. */
function evictOlderHalf(): void {
  const evicted = new Set<number>();
  for (const compiled of [...oldestFirst].slice(0, oldestFirst.size >> 1)) {
    oldestFirst.delete(compiled);
    environment.table.set(compiled.slot, null);
    freeSlots.push(compiled.slot);
    evicted.add(compiled.slot);
    cachedWords -= compiled.wordIndexes.length;
  }
  for (const [mapping, regions] of byMapping) {
    const kept = regions.filter(({ slot }) => !evicted.has(slot));
    if (kept.length > 0) byMapping.set(mapping, kept);
    else byMapping.delete(mapping);
  }
  unbindSlots((slot) => evicted.has(slot));
}
