import { halves, PAGE_WORDS, pageWords, ZERO_FRAME } from "./arena.ts";
import { copyFrame, type Frame, release } from "./frames.ts";

/**
 * What has been compiled from one frame. Code is tracked by the word, because MOS keeps variables
 * on the same page as code.
 */
interface CodePage {
  /** One bit for each word that compiled code depends on. */
  compiled: Int32Array | undefined;
  /** Compiled code holds virtual addresses, so each mapping of the frame has its own entry table. */
  tables: Map<number, EntryTable>;
}

interface EntryTable {
  address: Frame;
  /** The breakpoints at which its regions stop. */
  breakpoints: string;
}

/** A guest that runs one frame at more addresses than this has the rest interpreted. */
const MAX_MAPPINGS = 4;

const codePages = new Map<Frame, CodePage>();

/**
 * The arena address of a table with two 16-bit function slots for each word of the page: the
 * normal and the careful entry. Returns 0, the empty table, if the frame can have no more. A mapping
 * has one table for no breakpoints, and one for the last that were asked for.
 */
export function entryTable(
  frame: Frame,
  mapping: number,
  breakpoints: string,
  onEmpty: (table: number) => void,
): number {
  if (frame === ZERO_FRAME) return 0;
  let page = codePages.get(frame);
  if (!page) codePages.set(frame, page = { compiled: undefined, tables: new Map() });
  const key = breakpoints === "" ? mapping : ~mapping;
  const known = page.tables.get(key);
  if (known?.breakpoints === breakpoints) return known.address;
  if (!known && page.tables.size === MAX_MAPPINGS) return 0;
  const address = known?.address ?? copyFrame(ZERO_FRAME);
  if (known) pageWords(address).fill(0);
  page.tables.set(key, { address, breakpoints });
  onEmpty(address);
  return address;
}

export function markCompiled(frame: Frame, wordIndexes: Uint16Array): void {
  const compiled = codePages.get(frame)!.compiled ??= new Int32Array(PAGE_WORDS / 32);
  for (const index of wordIndexes) compiled[index >> 5] |= 1 << index;
}

export function hasCompiledCode(frame: Frame): boolean {
  return codePages.get(frame)?.compiled !== undefined;
}

export function isCompiled(frame: Frame, wordIndex: number): boolean {
  const compiled = codePages.get(frame)?.compiled;
  return compiled !== undefined && (compiled[wordIndex >> 5] & 1 << wordIndex) !== 0;
}

/** Gives a fresh copy of a frame the code of its original. */
export function inheritCode(original: Frame, copy: Frame): void {
  const page = codePages.get(original);
  if (!page?.compiled) return;
  const tables = new Map<number, EntryTable>();
  codePages.set(copy, { compiled: page.compiled.slice(), tables });
  for (const [key, table] of page.tables) {
    tables.set(key, { ...table, address: copyFrame(table.address) });
  }
}

/** The caller makes sure that the soft TLB no longer points at the frame's tables. */
export function forgetCode(frame: Frame): void {
  codePages.get(frame)?.tables.forEach(({ address }) => release(address));
  codePages.delete(frame);
}

/** Empties the entries whose function slot `isEvicted`. */
export function unbindSlots(isEvicted: (slot: number) => boolean): void {
  for (const page of codePages.values()) {
    if (!page.compiled) continue;
    for (const { address } of page.tables.values()) {
      for (let i = address >> 1, end = i + 2 * PAGE_WORDS; i < end; i++) {
        if (halves[i] !== 0 && isEvicted(halves[i])) halves[i] = 0;
      }
    }
  }
}
