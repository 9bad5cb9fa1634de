/** Finds the code that is compiled together: what one entry reaches in its page, without calls. */
import { RA } from "../cpu/state.ts";
import { PAGE_WORDS } from "../memory/arena.ts";
import { decodeAt, type Decoded, leftToInterpreter, linkRegister, rsOf, rtOf } from "./decoded.ts";

export const MAX_REGION_INSTRUCTIONS = 500;

/** How control leaves a block. Where a `target` is missing, it is in a register. */
export type Ending =
  | { kind: "fall"; next: number }
  | { kind: "branch"; branch: Decoded; slot: Decoded; target: number; next: number }
  | { kind: "jump" | "return"; branch: Decoded; slot: Decoded; target?: number }
  | { kind: "call"; branch: Decoded; slot: Decoded; target?: number; next: number }
  /** The host runs one instruction. The region goes on, unless that never happens. */
  | { kind: "system"; pc: number; word: number; next: number }
  | { kind: "exception"; pc: number; word: number }
  /** The interpreter takes over. */
  | { kind: "interpret"; pc: number };

export interface Block {
  pc: number;
  body: Decoded[];
  ending: Ending;
}

export interface Region {
  entry: number;
  blocks: Map<number, Block>;
  /** The indexes of the page's words that the region was made from. */
  wordIndexes: Uint16Array;
}

const NEVER_CONTINUE = ["eret", "syscall", "break", ""];

export function successors(ending: Ending): number[] {
  if (ending.kind === "branch") return [ending.target, ending.next];
  if (ending.kind === "jump" && ending.target !== undefined) return [ending.target];
  return "next" in ending ? [ending.next] : [];
}

/** Whether the code at `pc` is what `for (;;);` compiles to. */
export function isEmptyLoop(page: Int32Array, pc: number): boolean {
  const item = new PageReader(page, false).itemAt(pc);
  return "kind" in item && item.kind === "jump" && item.target === pc && item.slot.word === 0;
}

export function findRegion(page: Int32Array, entry: number, kernelMode: boolean): Region {
  const reader = new PageReader(page, kernelMode);
  const found = new Map<number, Decoded | Ending>();
  const leaders = new Set([entry]);
  const inPage = (pc: number): boolean => (pc ^ entry) >>> 12 === 0;
  for (const leader of leaders) {
    for (let pc = leader; inPage(pc); pc = pc + 4 | 0) {
      if (found.has(pc)) {
        leaders.add(pc);
        break;
      }
      if (found.size >= MAX_REGION_INSTRUCTIONS) break;
      const item = reader.itemAt(pc);
      found.set(pc, item);
      if (!("kind" in item)) continue;
      for (const next of successors(item)) if (inPage(next)) leaders.add(next);
      break;
    }
  }
  const blocks = new Map<number, Block>();
  for (const pc of leaders) if (found.has(pc)) blocks.set(pc, blockAt(pc, found, leaders));
  return { entry, blocks, wordIndexes: Uint16Array.from(reader.used) };
}

function blockAt(start: number, found: Map<number, Decoded | Ending>, leaders: Set<number>): Block {
  const body: Decoded[] = [];
  for (let pc = start;; pc = pc + 4 | 0) {
    const item = pc !== start && leaders.has(pc) ? undefined : found.get(pc);
    if (!item || "kind" in item) {
      return { pc: start, body, ending: item ?? { kind: "fall", next: pc } };
    }
    body.push(item);
  }
}

class PageReader {
  readonly used = new Set<number>();

  constructor(private readonly page: Int32Array, private readonly kernelMode: boolean) {}

  itemAt(pc: number): Decoded | Ending {
    const isLast = (pc >>> 2) % PAGE_WORDS === PAGE_WORDS - 1;
    const word = this.#word(pc);
    // Two nops in a row may be the start of empty memory, which the host checks for.
    if (word === 0 && !isLast && this.#word(pc + 4) === 0) {
      return { kind: "system", pc, word, next: pc + 4 | 0 };
    }
    const decoded = decodeAt(pc, word, this.kernelMode);
    if (decoded.meaning.kind === "plain") return decoded;
    if (decoded.meaning.kind === "system") {
      if (NEVER_CONTINUE.includes(decoded.name)) return { kind: "exception", pc, word };
      return { kind: "system", pc, word, next: pc + 4 | 0 };
    }
    const slot = isLast
      ? leftToInterpreter(pc)
      : decodeAt(pc + 4, this.#word(pc + 4), this.kernelMode);
    // A slow delay slot is retried from its branch, which must then give the same result.
    const repeatable = (decoded.reads & decoded.writes) === 0;
    if (slot.meaning.kind !== "plain" || !repeatable) return { kind: "interpret", pc };
    return transfer(decoded, slot);
  }

  #word(pc: number): number {
    const index = (pc >>> 2) % PAGE_WORDS;
    this.used.add(index);
    return this.page[index];
  }
}

function transfer(branch: Decoded, slot: Decoded): Ending {
  const { pc, word, meaning, name } = branch;
  const next = pc + 8 | 0;
  if (meaning.kind === "branch") {
    const target = pc + 4 + (word << 16 >> 14) | 0;
    if (name === "beq" && rsOf(word) === rtOf(word)) return { kind: "jump", branch, slot, target };
    if (name === "bgezal" && rsOf(word) === 0) return { kind: "call", branch, slot, target, next };
    return { kind: "branch", branch, slot, target, next };
  }
  const target = meaning.kind === "jump" ? (pc + 4) & 0xf0000000 | word << 6 >>> 4 : undefined;
  if (linkRegister(branch) !== 0) return { kind: "call", branch, slot, target, next };
  const returns = meaning.kind === "indirect" && rsOf(word) === RA;
  return { kind: returns ? "return" : "jump", branch, slot, target };
}
