// Mappings for tests. Most lie in a short window, because a right solution may step by bytes.
import type { Random, Step, Trial } from "../mod.ts";
import { PAGE_SIZE, PTE_COW, PTE_D, PTE_G, PTE_LIBRARY } from "../../mos/mod.ts";
import type { Spaces } from "./spaces.ts";
import type { Space } from "./state.ts";

/** Where one page table ends and the next begins. */
export const BOUNDARY = 0x00800000;
export const BOUNDARIES = [0x00400000, BOUNDARY, 0x10000000, 0x7f000000];
export const FLAGS = [PTE_D, PTE_G, PTE_COW, PTE_LIBRARY];

/** The pages of a window on each side of its boundary. */
const REACH = 5;

/** The page that is `pages` away from a boundary. */
export const near = (pages: number, boundary = BOUNDARY): number => boundary + pages * PAGE_SIZE;

export const mapStep = (va: number, frame: number, perm = 0, space: Space = "A"): Step => ({
  op: "map",
  va,
  frame,
  perm,
  space,
});

/** In pages from the boundary: it ends two pages into the third table. */
export const LONG_RANGE = [-2, 1026] as const;

/** For the long range, with a table in the middle and without one. The last page lies outside. */
export const LONG_LAYOUTS: Step[][] = [[-2, 0, 500, 1023, 1025, 1026], [-2, 1024, 1026]]
  .map((pages) => pages.map((page) => mapStep(near(page), 0, PTE_D)));

export interface Layout {
  boundary: number;
  /** Of 100 pages, how many are mapped. */
  density: number;
  frames: number;
  space: Space;
}

/** Maps pages of the window at random, and gives their addresses. */
export function scatter(trial: Trial<Spaces>, random: Random, layout: Layout): number[] {
  const { boundary, density, frames, space } = layout;
  const window = Array.from({ length: 2 * REACH }, (_, index) => near(index - REACH, boundary));
  const chosen = window.filter(() => random.below(100) < density);
  for (const va of chosen) {
    trial.take(mapStep(va, random.below(frames), someFlags(random), space));
  }
  return chosen;
}

export function someFlags(random: Random): number {
  return FLAGS.reduce((all, flag) => random.below(3) === 0 ? all | flag : all, 0);
}

/** A half-open range of the window. */
export function someRange(random: Random, boundary: number): [number, number] {
  const limit = (): number => near(random.below(2 * REACH + 1) - REACH, boundary);
  const limits = [limit(), limit()];
  return [Math.min(...limits), Math.max(...limits)];
}

/** Shorter ranges, the shortest first, for a failure to be plainer. */
export function narrower(from: number, to: number): [number, number][] {
  const cuts = [...Array(Math.min((to - from) / PAGE_SIZE, 2 * REACH)).keys()].slice(1).reverse();
  return cuts.flatMap((pages): [number, number][] => [
    [from + pages * PAGE_SIZE, to],
    [from, to - pages * PAGE_SIZE],
  ]);
}
