// Names what is wrong with lists that do not match the ledger.
import type { Finding } from "../../judge/mod.ts";
import type { PageWalk } from "../../mos/mod.ts";
import { listed } from "./findings.ts";
import type { Block, Ledger } from "./ledger.ts";
import { buddyOf, END_PAGE, FIRST_PAGE, inRegion, lowHalfOf } from "./region.ts";

interface Scene {
  ledger: Ledger;
  walks: PageWalk[];
  small: Set<number>;
  large: Set<number>;
  /** The block that the call was given back, which tells a bad merge from other damage. */
  freed?: Block;
}

/**
 * One slip breaks several rules at once: a bad merge also tears links, and a torn list loses the
 * pages behind the tear. So the findings come with causes before their effects.
 */
export function checkLists(ledger: Ledger, walks: PageWalk[], freed?: Block): Finding[] {
  const [small, large] = walks.map((walk) => new Set(walk.pages));
  const scene = { ledger, walks, small, large, freed };
  return [
    ...outsideRegion(scene),
    ...badLargeBlocks(scene),
    ...tornLists(scene),
    ...badSmallBlocks(scene),
    ...lostPages(scene),
    ...badBackLinks(scene),
  ];
}

/** A stray page may lead into page_free_list, so the first of each list stands for the rest. */
function* outsideRegion({ walks }: Scene): Iterable<Finding> {
  for (const [list, walk] of walks.entries()) {
    const page = walk.pages.find((page) => !inRegion(page));
    if (page !== undefined) yield listed.outside(page, list);
  }
}

function* badLargeBlocks(scene: Scene): Iterable<Finding> {
  for (const page of scene.large) {
    if (!inRegion(page) || scene.ledger.listFor(page) === 1) continue;
    yield badMerge(scene, page) ??
      (page % 2 === 1 ? listed.misaligned(page) : listed.inUse(page, 1));
  }
}

/** How the block just freed came to put `page` on list 1, if it did. */
function badMerge({ ledger, small, freed }: Scene, page: number): Finding | undefined {
  if (!freed) return undefined;
  const wasTaken = (half: number): boolean =>
    freed.pages === 1 && inRegion(half) && ledger.listFor(half) === 0 && !small.has(half);
  if (lowHalfOf(freed.page) !== lowHalfOf(page)) {
    if (freed.pages === 1 && freed.page === page + 1) return listed.notBuddies(page);
    return wasTaken(page) ? listed.strangers(freed.page, page) : undefined;
  }
  // A freed high half is listed by its own page whichever neighbour it took, so look at those.
  if (freed.page === page && page % 2 === 1 && wasTaken(page + 1)) return listed.notBuddies(page);
  const buddy = buddyOf(freed.page);
  return ledger.isAllocated(buddy) ? listed.buddyInUse(freed.page, buddy) : listed.highHalf(page);
}

function* tornLists({ walks }: Scene): Iterable<Finding> {
  for (const [list, { pages, cycle, wildPointer }] of walks.entries()) {
    if (cycle !== undefined) yield listed.cycle(cycle, list);
    if (wildPointer !== undefined) yield listed.wildPointer(wildPointer, list, pages.slice(-1));
  }
}

function* badSmallBlocks({ ledger, small, large, freed }: Scene): Iterable<Finding> {
  for (const page of small) {
    if (!inRegion(page)) continue;
    if (large.has(lowHalfOf(page))) {
      yield listed.twice(page, lowHalfOf(page));
      // List 0 now runs on into list 1, whose blocks are all listed twice for the same reason.
      if (large.has(page)) return;
    } else if (ledger.isAllocated(page)) {
      yield listed.inUse(page, 0);
    } else if (page % 2 === 0 && small.has(page + 1) && !ledger.isAllocated(page + 1)) {
      yield listed.unmerged(page);
    } else if (freed?.page === page && freed.pages === 2) {
      yield listed.wrongList(page);
    }
  }
}

function* lostPages({ ledger, small, large }: Scene): Iterable<Finding> {
  for (let page = FIRST_PAGE; page < END_PAGE; page++) {
    const covered = small.has(page) || large.has(page) || large.has(page - 1);
    if (!covered && !ledger.isAllocated(page)) yield listed.lost(page);
  }
}

function* badBackLinks({ walks }: Scene): Iterable<Finding> {
  for (const [list, { badBackLink }] of walks.entries()) {
    if (badBackLink !== undefined) yield listed.badBackLink(badBackLink, list);
  }
}
