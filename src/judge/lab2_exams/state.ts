// The two address spaces as they stand in memory, and what a call has changed in them.
import type { Machine } from "../../machine/mod.ts";
import {
  type Finding,
  type Mapping,
  mappingsOf,
  PAGE_COUNT,
  type Pages,
  staleTlbPage,
  tablesOf,
  translate,
} from "../../mos/mod.ts";
import * as found from "./findings.ts";

export const SPACES = ["A", "B"] as const;
export type Space = typeof SPACES[number];

/** Neither is 0, which a solution may have written for `asid`. One needs all eight bits. */
export const ASIDS: Record<Space, number> = { A: 1, B: 200 };

export interface Entry extends Mapping {
  space: Space;
}

/** All that a call may be judged to have changed. */
export interface State {
  tables: Entry[];
  mappings: Entry[];
  /** `pp_ref` of each table and each mapped frame. */
  refs: Map<number, number>;
}

export type Directories = Record<Space, number>;

export function readState({ ram }: Machine, pages: Pages, directories?: Directories): State {
  if (!directories) return { tables: [], mappings: [], refs: new Map() };
  const all = (list: typeof tablesOf): Entry[] =>
    SPACES.flatMap((space) => list(ram, directories[space]).map((entry) => ({ ...entry, space })));
  const tables = all(tablesOf);
  const mappings = all(mappingsOf);
  const used = [...tables, ...mappings].map(({ page }) => page).filter((page) => page < PAGE_COUNT);
  return { tables, mappings, refs: new Map(used.map((page) => [page, pages.ref(page)])) };
}

export function differenceFrom(
  before: State,
  removed: Entry[],
  machine: Machine,
  pages: Pages,
  directories: Directories,
): Finding | undefined {
  const now = readState(machine, pages, directories);
  const table = firstChange(before.tables, now.tables);
  if (table) return found.tableChanged(table);
  const entryOf = ({ space, va }: Entry): number =>
    translate(machine.ram, directories[space], va).pte!;
  const left = removed.find((mapping) => entryOf(mapping) !== 0);
  if (left) return found.notRemoved(left, entryOf(left));
  const kept = before.mappings.filter((mapping) => !removed.includes(mapping));
  const changed = firstChange(kept, now.mappings);
  if (changed) return found.mappingChanged(changed, entryOf(changed));

  for (const [page, ref] of before.refs) {
    const right = ref - removed.filter((mapping) => mapping.page === page).length;
    if (pages.ref(page) !== right) return found.wrongRef(page, pages.ref(page), right);
  }
  if (removed.length === 0) return undefined;
  const stale = removed.find(({ space, va }) =>
    staleTlbPage(machine.tlb(), ASIDS[space], va, 0)?.valid
  );
  return freeListFault(before, pages) ?? (stale && found.staleTlb(stale, ASIDS[stale.space]));
}

function freeListFault({ refs }: State, pages: Pages): Finding | undefined {
  const list = pages.freeList();
  if (!list) return undefined;
  if ((list.cycle ?? list.wildPointer) !== undefined) return found.FREE_LIST_BROKEN;
  // The homework may never have counted a table, and the call does not answer for that.
  const isFreed = (page: number): boolean => pages.ref(page) === 0 && refs.get(page)! > 0;
  const wrong = [...refs.keys()].find((page) => list.pages.includes(page) !== isFreed(page));
  return wrong === undefined ? undefined : found.wronglyListed(wrong, pages.ref(wrong));
}

/** An entry that is in only one of the lists, or differs between them. */
function firstChange(before: Entry[], after: Entry[]): Entry | undefined {
  const lacking = (list: Entry[], other: Entry[]): Entry | undefined => {
    const entries = new Map(other.map(({ entryAt, entry }) => [entryAt, entry]));
    return list.find(({ entryAt, entry }) => entries.get(entryAt) !== entry);
  };
  return lacking(before, after) ?? lacking(after, before);
}
