// Lab 2: lists, and physical pages.
import { hex } from "../../hex.ts";
import {
  type Finding,
  finding,
  isRam,
  kernelAddressOf,
  PAGE_COUNT,
  PAGE_SIZE,
  pageOfAddress,
  type PageWalk,
} from "../../mos/mod.ts";
import {
  applying,
  type Contracts,
  differs,
  type Kernel,
  mendable,
  minor,
  NEAR_PAGES,
  NO_PAGE,
  wrongBytes,
  wrongResult,
} from "../trees/mod.ts";

/** Of `struct MoslabNode` in lab 2's list.c. */
export const NODE = { bytes: 16, next: 8, prev: 12 };

const ZEROS = new Uint8Array(PAGE_SIZE);

const pageName = (page: number): string => `pages[${page}]`;

/** A count that is too high only leaks the page. One that is too low frees it too soon. */
export function wrongRef(kernel: Kernel, page: number, due: number): Finding | undefined {
  const ref = kernel.pages.ref(page);
  const wrong = differs("refs", `${pageName(page)}.pp_ref`, ref, due);
  const found = mendable(wrong, () => kernel.pages.setRef(page, due));
  return ref > due ? minor(found) : found;
}

export function notCleared(kernel: Kernel, page: number): Finding | undefined {
  const address = kernelAddressOf(page);
  const found = wrongBytes("clear", address, kernel.bytes(address, PAGE_SIZE), ZEROS);
  return mendable(found, () => kernel.setBytes(address, ZEROS));
}

/** `free` is the head of the free list from before the call. */
export function notFresh(kernel: Kernel, page: number, free: number[]): Finding | false {
  const now = kernel.freePages().pages;
  // An allocator may take from further down the list, which leaves the head as it was.
  const wasFree = free.includes(page) || free.length === NEAR_PAGES && String(now) === String(free);
  if (page >= PAGE_COUNT || !wasFree) {
    const name = pageName(page);
    return finding("fresh_page", `used ${name}, which was not free`, `使用了并非空闲的 ${name}`);
  }
  return now.includes(page) && finding(
    "free_list",
    `left ${pageName(page)} on page_free_list`,
    `没有把 ${pageName(page)} 移出 page_free_list`,
  );
}

export function notFreed(kernel: Kernel, page: number): Finding | false {
  const isListed = [NEAR_PAGES, PAGE_COUNT].some((n) => kernel.freePages(n).pages.includes(page));
  return !isListed && finding(
    "free_list",
    `did not put ${pageName(page)} on page_free_list`,
    `没有把 ${pageName(page)} 放入 page_free_list`,
  );
}

function badLinks({ badBackLink, cycle, wildPointer }: PageWalk): Finding | undefined {
  if (wildPointer !== undefined) {
    const to = hex(wildPointer);
    const en = `left page_free_list leading to ${to}, which is no struct Page`;
    return finding("links", en, `使 page_free_list 指向了 ${to}，它不是 struct Page`);
  }
  const page = cycle ?? badBackLink;
  if (page === undefined) return undefined;
  const en = `left the links of page_free_list broken at ${pageName(page)}`;
  return finding("links", en, `使 page_free_list 在 ${pageName(page)} 处链接错误`);
}

/** The first page that boot's allocator has not touched. `freemem` may have been renamed. */
function firstFreePage(kernel: Kernel): number | undefined {
  const freemem = kernel.image.find("freemem");
  const address = freemem === undefined ? 0 : kernel.word(freemem);
  return isRam(address - address % 4, 4) ? pageOfAddress(address + PAGE_SIZE - 1) : undefined;
}

function* wrongPages(
  kernel: Kernel,
  known: number | undefined,
): Iterable<Finding | false | undefined> {
  const { pages } = kernel;
  const list = kernel.freePages(PAGE_COUNT + 1);
  yield badLinks(list);
  const listed = new Set(list.pages);
  let boundary = known ?? pageOfAddress(pages.pointerTo(PAGE_COUNT) + PAGE_SIZE - 1);
  while (known === undefined && boundary < PAGE_COUNT - 1 && pages.ref(boundary) === 1) boundary++;
  for (let page = 0; page < PAGE_COUNT; page++) {
    const isUsed = page < boundary;
    if (listed.has(page) === isUsed) yield isUsed ? listedInUse(page) : notFreed(kernel, page);
    if (pages.ref(page) !== Number(isUsed)) yield wrongRef(kernel, page, Number(isUsed));
  }
}

function listedInUse(page: number): Finding {
  return finding(
    "free_list",
    `put ${pageName(page)} on page_free_list, though it lies below freemem and is in use`,
    `把 ${pageName(page)} 放入了 page_free_list，但它位于 freemem 之下，正被内核使用`,
  );
}

export const PAGES: Contracts = {
  LIST_INSERT_AFTER: {
    at: "moslab_insert_after",
    begin(kernel, [anchor, node]) {
      const [follower, back] = [NODE.next, NODE.prev].map((link) => kernel.word(anchor + link));
      const link = (what: string, at: number, due: number): Finding | undefined =>
        differs("links", what, kernel.word(at), due);
      return () => [
        link("listelm's le_next", anchor + NODE.next, node),
        link("elm's le_next", node + NODE.next, follower),
        link("elm's le_prev", node + NODE.prev, anchor + NODE.next),
        follower !== 0 &&
        link("the next element's le_prev", follower + NODE.prev, node + NODE.next),
        link("listelm's le_prev", anchor + NODE.prev, back),
      ];
    },
  },

  mips_detect_memory: {
    begin: (kernel, [bytes]) => () => [
      differs("npage", "npage", kernel.variable("npage"), Math.floor(bytes / PAGE_SIZE)),
    ],
  },

  page_init: {
    begin(kernel) {
      const boundary = firstFreePage(kernel);
      return function* ({ judged }) {
        if (judged) return yield* wrongPages(kernel, boundary);
        const list = kernel.freePages();
        yield badLinks(list);
        yield list.pages.length < NEAR_PAGES && notFreed(kernel, PAGE_COUNT - NEAR_PAGES);
        for (const page of list.pages) {
          yield page < (boundary ?? 0) ? listedInUse(page) : wrongRef(kernel, page, 0);
        }
      };
    },
  },

  page_alloc: {
    begin(kernel, [out]) {
      const free = kernel.freePages().pages;
      if (!isRam(out, 4)) return undefined;
      return function* (end) {
        yield wrongResult(end, applying(free.length === 0 && NO_PAGE));
        if (free.length === 0) return;
        const page = kernel.pages.pageAt(kernel.word(out));
        if (page === undefined) {
          return yield differs("result", "*new", kernel.word(out), kernel.pages.pointerTo(free[0]));
        }
        yield notFresh(kernel, page, free);
        yield badLinks(kernel.freePages());
        yield wrongRef(kernel, page, 0);
        yield minor(notCleared(kernel, page));
      };
    },
  },

  page_free: {
    begin(kernel, [pointer]) {
      const page = kernel.pages.pageAt(pointer);
      const free = kernel.freePages().pages;
      if (page === undefined || kernel.pages.ref(page) !== 0 || free.includes(page)) {
        return undefined;
      }
      return () => [
        badLinks(kernel.freePages()),
        notFreed(kernel, page),
        wrongRef(kernel, page, 0),
        ...free.slice(0, 2).map((other) => notFreed(kernel, other)),
      ];
    },
  },
};
