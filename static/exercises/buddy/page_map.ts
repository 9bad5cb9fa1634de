// What each page of the buddy region is doing, worked out from the server's view of the lists.
import type { BuddyView, Call } from "../../client/types.ts";
import { hex } from "../../ui/format.ts";

const REGION_BASE = 0x03c00000;
const PAGE_BYTES = 4096;
export const PAGE_COUNT = 1024;

/** A "lost" page is neither on a free list nor handed out. */
export type PageKind = "free4" | "free8" | "used4" | "used8" | "lost";

export interface PageState {
  kind: PageKind;
  /** The first page of the block that this page belongs to. */
  block: number;
  broken?: boolean;
  /** What the call just before this state did to the page. */
  change?: "split" | "merge" | "plain";
}

/** Undefined outside the region, where a faulty allocator may well point. */
export function pageAt(address: string | undefined): number | undefined {
  const page = Math.floor((Number(address) - REGION_BASE) / PAGE_BYTES);
  return page >= 0 && page < PAGE_COUNT ? page : undefined;
}

export function addressOf(page: number): string {
  return hex(REGION_BASE + page * PAGE_BYTES);
}

export function isUsed({ kind }: PageState): boolean {
  return kind === "used4" || kind === "used8";
}

export function pageStates(view: BuddyView, brokenPages: string[], lastCall?: Call): PageState[] {
  const pages = Array.from(
    { length: PAGE_COUNT },
    (_, block): PageState => ({ kind: "lost", block }),
  );
  const mark = (address: string | undefined, count: number, state: Partial<PageState>): void => {
    const first = pageAt(address);
    if (first === undefined) return;
    for (const page of pages.slice(first, first + count)) {
      Object.assign(page, state, state.kind && { block: first });
    }
  };
  // Where a faulty allocator gives a page two roles, the later one here is shown.
  for (const address of view.freeLists[1]) mark(address, 2, { kind: "free8" });
  for (const address of view.freeLists[0]) mark(address, 1, { kind: "free4" });
  for (const { address, pages: count } of view.allocated) {
    mark(address, count, { kind: count === 1 ? "used4" : "used8" });
  }
  for (const address of brokenPages) mark(address, 1, { broken: true });

  if (lastCall?.split) mark(lastCall.split.block, 2, { change: "split" });
  else if (lastCall?.merged) mark(lastCall.block, 2, { change: "merge" });
  else mark(lastCall?.address, lastCall?.pages ?? 1, { change: "plain" });
  return pages;
}

export interface Figures {
  freeKib: number;
  usedKib: number;
  /** The share of free memory, from 0 to 1, that is of no use to an 8 KiB request. */
  fragmentation: number;
}

export function figures({ freeLists: [small, large], allocated }: BuddyView): Figures {
  const freePages = small.length + 2 * large.length;
  return {
    freeKib: 4 * freePages,
    usedKib: 4 * allocated.reduce((sum, block) => sum + block.pages, 0),
    fragmentation: freePages && small.length / freePages,
  };
}
