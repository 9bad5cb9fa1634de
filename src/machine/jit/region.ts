/** Finds the code that is compiled together: what one entry reaches in its page. */
import { PAGE_WORDS } from "../memory/arena.ts";
import type { Decoded } from "./decoded.ts";
import { type Ending, type Item, PageReader, type Place, successors } from "./page_reader.ts";

const MAX_REGION_INSTRUCTIONS = 500;
const MAX_INLINED_INSTRUCTIONS = 64;

export interface Block {
  place: Place;
  body: Decoded[];
  ending: Ending;
}

export interface Region {
  entry: number;
  blocks: Map<Place, Block>;
  /** The indexes of the page's words that the region was made from. */
  wordIndexes: Uint16Array;
}

/** What the guest has been seen to do in the page. It guides the compiler, which never relies on it. */
export interface Habits {
  isEverReached(pc: number): boolean;
  isOftenReached(pc: number): boolean;
  /** Forgets most visits to code that now has a region, so that it does not get a second at once. */
  coolDown(pc: number): void;
  /** Where the `jr` or `jalr` at `pc` has gone. */
  targetsOf(pc: number): number[];
}

const COPY = 2 ** 32;
const copyOf = (place: Place): number => (place - (place | 0)) / COPY;

export const isInlined = (place: Place): boolean => place !== (place | 0);

/** Whether the code at `pc` is what `for (;;);` compiles to. */
export function isEmptyLoop(page: Int32Array, pc: number): boolean {
  const item = new PageReader(page, false).itemAt(pc);
  return "kind" in item && item.kind === "jump" && item.target === pc && item.slot.word === 0;
}

export function findRegion(
  page: Int32Array,
  entry: number,
  kernelMode: boolean,
  habits: Habits,
): Region {
  return new RegionFinder(new PageReader(page, kernelMode), entry, habits).find();
}

class RegionFinder {
  readonly #found = new Map<Place, Item>();
  readonly #leaders = new Set<Place>();
  /** Where each inlined copy returns to. Copy 0 is the region's own code. */
  readonly #returns: Place[] = [0];
  #inlinedInstructions = 0;

  constructor(
    private readonly reader: PageReader,
    private readonly entry: number,
    private readonly habits: Habits,
  ) {}

  find(): Region {
    const { entry } = this;
    for (const leader of this.#leaders.add(entry)) this.#follow(leader);
    const blocks = new Map<Place, Block>();
    for (const place of this.#leaders) {
      if (this.#found.has(place)) blocks.set(place, this.#blockAt(place));
      if (!isInlined(place)) this.habits.coolDown(place);
    }
    return { entry, blocks, wordIndexes: this.reader.usedWords() };
  }

  #inPage(place: Place): boolean {
    return (place ^ this.entry) >>> 2 < PAGE_WORDS;
  }

  #follow(leader: Place): void {
    const found = this.#found;
    for (let place = leader; this.#inPage(place); place += 4) {
      if (found.has(place)) return void this.#leaders.add(place);
      // An inlined function is always whole.
      if (found.size >= MAX_REGION_INSTRUCTIONS && !isInlined(place)) return;
      const item = this.reader.itemAt(place | 0);
      if (!("kind" in item)) {
        found.set(place, item);
        continue;
      }
      const ending = this.#placed(item, copyOf(place));
      found.set(place, ending);
      for (const next of successors(ending)) {
        if (this.#isWanted(ending, next)) this.#leaders.add(next);
      }
      return;
    }
  }

  /** A way that the guest has never gone is left out, since compiling is most of a short run. */
  #isWanted({ kind }: Ending, next: Place): boolean {
    return this.#inPage(next) &&
      (kind !== "branch" || isInlined(next) || this.habits.isEverReached(next));
  }

  /** Keeps an ending's ways within its copy, and adds the cases that stay in the region. */
  #placed(ending: Ending, copy: number): Ending {
    const offset = copy * COPY;
    switch (ending.kind) {
      case "branch":
        return { ...ending, target: ending.target + offset, next: ending.next + offset };
      case "return":
        return copy === 0 ? ending : { ...ending, cases: [this.#returns[copy]] };
      case "jump":
        if (ending.target !== undefined) return { ...ending, target: ending.target + offset };
        return { ...ending, cases: this.habits.targetsOf(ending.branch.pc) };
      case "call":
        return copy === 0 ? this.#inline(ending) : { ...ending, next: ending.next + offset };
      default:
        return ending;
    }
  }

  #inline(call: Ending & { kind: "call" }): Ending {
    const { branch, slot, target, next } = call;
    if (!this.#inPage(next)) return call;
    const callees = target === undefined ? this.habits.targetsOf(branch.pc) : [target];
    const cases = callees.filter((callee) => this.#takes(callee))
      .map((callee) => callee + (this.#returns.push(next) - 1) * COPY);
    if (target === undefined) return { ...call, cases };
    return cases.length === 0 ? call : { kind: "jump", branch, slot, target: cases[0] };
  }

  /** Makes room for a function if it is busy and small, lies in the page, and ends by returning. */
  #takes(callee: number): boolean {
    if (!this.#inPage(callee) || !this.habits.isOftenReached(callee)) return false;
    const room = MAX_REGION_INSTRUCTIONS - this.#inlinedInstructions;
    const seen = new Set([callee]);
    for (const pc of seen) {
      if (!this.#inPage(pc) || seen.size > Math.min(room, MAX_INLINED_INSTRUCTIONS)) return false;
      const item = this.reader.itemAt(pc);
      if ("kind" in item && !staysInFunction(item)) return false;
      for (const next of "kind" in item ? successors(item) : [pc + 4 | 0]) seen.add(next);
    }
    this.#inlinedInstructions += seen.size;
    return true;
  }

  #blockAt(start: Place): Block {
    const body: Decoded[] = [];
    for (let place = start;; place += 4) {
      const item = place !== start && this.#leaders.has(place) ? undefined : this.#found.get(place);
      if (!item || "kind" in item) {
        return { place: start, body, ending: item ?? { kind: "fall", next: place } };
      }
      body.push(item);
    }
  }
}

function staysInFunction(ending: Ending): boolean {
  return ending.kind === "jump" ? ending.target !== undefined : "branch" in ending;
}
