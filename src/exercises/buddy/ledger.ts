import {
  buddyOf,
  END_PAGE,
  FIRST_PAGE,
  inRegion,
  lowHalfOf,
  type PageLists,
  REGION_PAGES,
} from "./region.ts";

// One printable character a page, so that the table is its own stored form.
const FREE = ".".charCodeAt(0);
const SMALL = "4".charCodeAt(0);
const LARGE = "8".charCodeAt(0);
const LARGE_HIGH = "+".charCodeAt(0);

const encoder = new TextEncoder();
const decoder = new TextDecoder();

export interface Block {
  page: number;
  pages: number;
}

/**
 * The blocks that the allocator has handed out and not got back. It never chooses a block, but it
 * fixes what each list must hold: the exercise leaves only the order open.
 */
export class Ledger {
  readonly #marks: Uint8Array;
  /** How many blocks belong on list 0 and on list 1. */
  readonly freeBlocks = [0, 0];
  /** `listFor` of each page of the region, for the walk that follows every call. */
  readonly homes = new Int8Array(REGION_PAGES);

  constructor(saved?: string) {
    this.#marks = saved ? encoder.encode(saved) : new Uint8Array(REGION_PAGES).fill(FREE);
    for (let page = FIRST_PAGE; page < END_PAGE; page += 2) this.#count(page, 1);
  }

  save(): string {
    return decoder.decode(this.#marks);
  }

  /** The allocated block that covers `page`. */
  blockAt(page: number): Block | undefined {
    if (!this.isAllocated(page)) return undefined;
    const small = this.#marks[page - FIRST_PAGE] === SMALL;
    return small ? { page, pages: 1 } : { page: lowHalfOf(page), pages: 2 };
  }

  isAllocated(page: number): boolean {
    return inRegion(page) && this.#marks[page - FIRST_PAGE] !== FREE;
  }

  /** The list that `page`, which is in the region, belongs on; -1 for none. */
  listFor(page: number): number {
    if (this.#marks[page - FIRST_PAGE] !== FREE) return -1;
    if (this.#marks[buddyOf(page) - FIRST_PAGE] !== FREE) return 0;
    return page % 2 === 0 ? 1 : -1;
  }

  hasRoomFor(pages: number): boolean {
    return this.freeBlocks[1] > 0 || (pages === 1 && this.freeBlocks[0] > 0);
  }

  take({ page, pages }: Block): void {
    this.#mark(page, pages === 1 ? SMALL : LARGE);
    if (pages === 2) this.#mark(page + 1, LARGE_HIGH);
  }

  release({ page, pages }: Block): void {
    for (let i = 0; i < pages; i++) this.#mark(page + i, FREE);
  }

  /** In rising address order. */
  blocks(): Block[] {
    const blocks: Block[] = [];
    this.#marks.forEach((mark, index) => {
      if (mark !== SMALL && mark !== LARGE) return;
      blocks.push({ page: FIRST_PAGE + index, pages: mark === SMALL ? 1 : 2 });
    });
    return blocks;
  }

  /** What the lists must hold, in the order of `like` where they agree, and the rest first. */
  expectedLists(like: PageLists): PageLists {
    const expected: PageLists = [[], []];
    for (let page = END_PAGE - 1; page >= FIRST_PAGE; page--) {
      const list = this.listFor(page);
      if (list >= 0) expected[list].push(page);
    }
    like.forEach((pages, list) => {
      const rank = new Map(pages.map((page, position) => [page, position]));
      expected[list].sort((a, b) => (rank.get(a) ?? -1) - (rank.get(b) ?? -1));
    });
    return expected;
  }

  /** Takes the lists' word for what is free, after calls that nobody watched. */
  adopt([small, large]: PageLists): void {
    const listed = new Set([...small, ...large, ...large.map((page) => page + 1)]);
    for (const block of this.blocks()) {
      if (listed.has(block.page) || listed.has(block.page + block.pages - 1)) this.release(block);
    }
    const isUnclaimed = (page: number): boolean => !listed.has(page) && !this.isAllocated(page);
    for (let page = FIRST_PAGE; page < END_PAGE; page++) {
      if (!isUnclaimed(page)) continue;
      // The lists cannot tell two allocated halves from one block, so this is a guess.
      this.take({ page, pages: page % 2 === 0 && isUnclaimed(page + 1) ? 2 : 1 });
    }
  }

  #mark(page: number, mark: number): void {
    this.#count(lowHalfOf(page), -1);
    this.#marks[page - FIRST_PAGE] = mark;
    this.#count(lowHalfOf(page), 1);
  }

  #count(low: number, change: number): void {
    const ofLow = this.homes[low - FIRST_PAGE] = this.listFor(low);
    const ofHigh = this.homes[low + 1 - FIRST_PAGE] = this.listFor(low + 1);
    const list = Math.max(ofLow, ofHigh);
    if (list >= 0) this.freeBlocks[list] += change;
  }
}
