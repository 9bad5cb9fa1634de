// `pages[]`. A student may add fields to `struct Page`, so its shape comes from the kernel's DWARF,
// or else is inferred from the lists that the kernel has built.
import type { Elf } from "../machine/mod.ts";
import { LINK_BYTES, walkList } from "./lists.ts";
import { isRam, PAGE_COUNT, type Ram, readWord } from "./memory.ts";
import { Struct } from "./struct.ts";

export interface PageLayout {
  /** The kseg0 address of `pages[0]`. */
  base: number;
  /** `sizeof(struct Page)`. */
  stride: number;
  /** The offset of `pp_link`: `le_next` is there, and `le_prev` in the word after. */
  link: number;
}

/** A list of pages that lie a multiple of `spacing` apart, and by whose nodes a guess is tested. */
export interface SampleList {
  head: number;
  spacing: number;
}

/** A `Walk`, in page numbers. `wildPointer` is still an address. */
export interface PageWalk {
  pages: number[];
  badBackLink?: number;
  cycle?: number;
  wildPointer?: number;
}

const LARGEST_STRUCT = 1024;
const SAMPLED_NODES = 64;
const COURSE_SHAPE = { stride: 12, link: 0 };

/** Where a kernel keeps a variable or function, if that is in RAM. */
export function addressIn(elf: Elf, name: string): number | undefined {
  const address = elf.symbol(name)?.address;
  return address !== undefined && isRam(address, LINK_BYTES) ? address : undefined;
}

/**
 * The layout at any time after `page_init`; undefined if `pages` does not point at an array.
 * Without DWARF it is read off `page_free_list` or `sample`, or else is the course's own.
 */
export function findPageLayout(ram: Ram, elf: Elf, sample?: SampleList): PageLayout | undefined {
  const pages = addressIn(elf, "pages");
  if (pages === undefined) return undefined;
  const base = readWord(ram, pages);
  const struct = Struct.pointedToBy(elf, "pages");
  const declared = struct?.has("pp_link") &&
    { base, stride: struct.size, link: struct.offset("pp_link") };
  if (declared && isPossible(declared)) return declared;
  const freeList = addressIn(elf, "page_free_list");
  const candidates = [
    freeList === undefined ? undefined : infer(ram, base, { head: freeList, spacing: 1 }),
    sample && infer(ram, base, sample),
    { base, ...COURSE_SHAPE },
  ].filter((layout) => layout !== undefined).filter(isPossible);
  const first = sample ? readWord(ram, sample.head) : 0;
  return candidates.find((layout) => pageAt(layout, first) !== undefined) ?? candidates[0];
}

/**
 * `struct Page` with at least `pp_link` and `pp_ref`. Without DWARF, `pp_ref` is the one place that
 * counts the kernel's first pages as used; undefined if there is not exactly one.
 */
export function findPageStruct(ram: Ram, elf: Elf, layout: PageLayout): Struct | undefined {
  const declared = Struct.pointedToBy(elf, "pages");
  if (declared) return declared.has("pp_ref") && declared.has("pp_link") ? declared : undefined;
  const { base, stride, link } = layout;
  const shaped = (offset: number): Struct =>
    Struct.assumed("Page", stride, { pp_link: [link, LINK_BYTES], pp_ref: [offset, 2] });
  if (stride === COURSE_SHAPE.stride && link === COURSE_SHAPE.link) return shaped(LINK_BYTES);
  const candidates = Array.from({ length: stride / 2 }, (_, index) => shaped(2 * index))
    .filter((struct) =>
      [0, 1, 2].every((i) => struct.read(ram, base + i * stride, "pp_ref") === 1)
    );
  return candidates.length === 1 ? candidates[0] : undefined;
}

/** The page whose `struct Page` starts at `pointer`, if any does. */
export function pageAt({ base, stride }: PageLayout, pointer: number): number | undefined {
  const page = (pointer - base) / stride;
  return Number.isInteger(page) && page >= 0 && page < PAGE_COUNT ? page : undefined;
}

export function pointerTo({ base, stride }: PageLayout, page: number): number {
  return base + page * stride;
}

/** Follows a list of pages as far as it makes sense, for at most `limit` nodes. */
export function walkPages(ram: Ram, layout: PageLayout, head: number, limit?: number): PageWalk {
  const isNode = (pointer: number): boolean => pageAt(layout, pointer) !== undefined;
  const { nodes, ...faults } = walkList(ram, head, { link: layout.link, isNode, limit });
  const walk: PageWalk = { ...faults, pages: nodes.map((node) => pageAt(layout, node)!) };
  if (faults.badBackLink) walk.badBackLink = pageAt(layout, faults.badBackLink);
  if (faults.cycle) walk.cycle = pageAt(layout, faults.cycle);
  return walk;
}

/** Reads the layout off a list whose nodes are in any order. */
function infer(ram: Ram, base: number, { head, spacing }: SampleList): PageLayout | undefined {
  let node = readWord(ram, head);
  const link = findLink(ram, node, head);
  if (link === undefined) return undefined;
  let distance = 0;
  for (let seen = 0; seen < SAMPLED_NODES && isRam(node, link + LINK_BYTES); seen++) {
    distance = greatestCommonDivisor(distance, Math.abs(node - base));
    node = readWord(ram, node + link);
  }
  return { base, stride: distance / spacing, link };
}

/** The first node's `le_prev` points back at the head, which gives its position away. */
function findLink(ram: Ram, first: number, head: number): number | undefined {
  for (let link = 0; link < LARGEST_STRUCT && isRam(first, link + LINK_BYTES); link += 4) {
    if (readWord(ram, first + link + 4) === head) return link;
  }
  return undefined;
}

function isPossible({ base, stride, link }: PageLayout): boolean {
  return stride % 4 === 0 && link % 4 === 0 && stride <= LARGEST_STRUCT &&
    link + LINK_BYTES <= stride && isRam(base, PAGE_COUNT * stride);
}

function greatestCommonDivisor(a: number, b: number): number {
  return b === 0 ? a : greatestCommonDivisor(b, a % b);
}
