// The exercise's numbers. A "page" in this folder is a physical page number.
import { hex } from "../../hex.ts";
import { PAGE_SIZE } from "../../mos/mod.ts";

export { PAGE_SIZE };
export const MAX_REQUEST = 2 * PAGE_SIZE;
export const FIRST_PAGE = 0x3c00;
/** The region ends where RAM does, so this is also the length of `pages[]`. */
export const END_PAGE = 0x4000;
export const REGION_PAGES = END_PAGE - FIRST_PAGE;
export const E_NO_MEM = 4;

/** The pages on list 0 and on list 1, head first. */
export type PageLists = [number[], number[]];

export function inRegion(page: number): boolean {
  return page >= FIRST_PAGE && page < END_PAGE;
}

export function pagesFor(size: number): number {
  return size > PAGE_SIZE ? 2 : 1;
}

export function buddyOf(page: number): number {
  return page ^ 1;
}

export function lowHalfOf(page: number): number {
  return page & ~1;
}

const regionAddresses = Array.from(
  { length: REGION_PAGES },
  (_, i) => hex((FIRST_PAGE + i) * PAGE_SIZE),
);

export function addressOf(page: number): string {
  return inRegion(page) ? regionAddresses[page - FIRST_PAGE] : hex(page * PAGE_SIZE);
}

export function addressLists([small, large]: PageLists): [string[], string[]] {
  return [small.map(addressOf), large.map(addressOf)];
}
