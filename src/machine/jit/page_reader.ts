/** Reads a page's words as plain instructions and the endings of blocks. */
import { RA } from "../cpu/state.ts";
import { PAGE_WORDS } from "../memory/arena.ts";
import { decodeAt, type Decoded, leftToInterpreter, linkRegister, rsOf, rtOf } from "./decoded.ts";

/** An address, plus a multiple of 2^32 that tells inlined copies apart. `| 0` gives the address. */
export type Place = number;

/**
 * How control leaves a block. Where a `target` is missing, it is in a register, and `cases` are the
 * likely ones for which the region has code.
 */
export type Ending =
  | { kind: "fall"; next: Place }
  | { kind: "branch"; branch: Decoded; slot: Decoded; target: Place; next: Place }
  | { kind: "jump" | "return"; branch: Decoded; slot: Decoded; target?: Place; cases?: Place[] }
  | { kind: "call"; branch: Decoded; slot: Decoded; target?: number; next: Place; cases?: Place[] }
  /** The host runs one instruction. The region goes on, unless that never happens. */
  | { kind: "system"; pc: number; word: number; next: number }
  | { kind: "exception"; pc: number; word: number }
  /** The interpreter takes over. */
  | { kind: "interpret"; pc: number };

export type Item = Decoded | Ending;

/** Stands in for a word with a breakpoint. It is no instruction, so the interpreter may have both. */
export const BREAKPOINT = 0xfcfcfcfc | 0;

const NEVER_CONTINUE = ["eret", "syscall", "break", ""];

export function casesOf(ending: Ending): Place[] {
  return "cases" in ending && ending.cases || [];
}

export function successors(ending: Ending): Place[] {
  if (ending.kind === "branch") return [ending.target, ending.next];
  if (ending.kind === "jump" && ending.target !== undefined) return [ending.target];
  return casesOf(ending).concat("next" in ending ? [ending.next] : []);
}

export class PageReader {
  readonly #used = new Set<number>();
  readonly #items = new Map<number, Item>();

  constructor(private readonly page: Int32Array, private readonly kernelMode: boolean) {}

  usedWords(): Uint16Array {
    return Uint16Array.from(this.#used);
  }

  itemAt(pc: number): Item {
    let item = this.#items.get(pc);
    if (!item) this.#items.set(pc, item = this.#read(pc));
    return item;
  }

  #read(pc: number): Item {
    const isLast = (pc >>> 2) % PAGE_WORDS === PAGE_WORDS - 1;
    const word = this.#word(pc);
    if (word === BREAKPOINT) return { kind: "interpret", pc };
    if (word === 0 && !isLast && this.#startsZeros(pc)) {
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

  /** As in the interpreter: the host checks for empty memory at such nops. */
  #startsZeros(pc: number): boolean {
    const mayBeZero = (at: number): boolean => [0, BREAKPOINT].includes(this.#word(at));
    return mayBeZero(pc + 4) && ((pc + 8 & 0xffc) === 0 || mayBeZero(pc + 8));
  }

  #word(pc: number): number {
    const index = (pc >>> 2) % PAGE_WORDS;
    this.#used.add(index);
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
