// What an exam's code relies on from lab 2: only that much of each function's contract.
import type { Text } from "../../judge/mod.ts";
import type { Machine } from "../../machine/mod.ts";
import {
  ASID_MASK,
  isDirectory,
  PAGE_COUNT,
  PAGE_SIZE,
  pageOfEntry,
  type Pages,
  PTE_V,
  tlbLookup,
  translate,
} from "../../mos/mod.ts";

/** Whether a call that has returned `value`, and stored `out`, did its job. */
type Check = (value: number, out: number) => boolean;

export interface Contract {
  name: string;
  must: Text;
  /** The index of its out-parameter. */
  out?: number;
  /** Called before the call. Undefined if the arguments are bad, which is the caller's fault. */
  expect(args: number[], machine: Machine, pages: Pages): Check | undefined;
}

const isListed = (pages: Pages, page: number): boolean =>
  pages.freeList()?.pages.includes(page) ?? false;

const isCached = (machine: Machine, asid: number, va: number): boolean =>
  tlbLookup(machine.tlb(), asid & ASID_MASK, va)?.valid ?? false;

/** The frame at `va`, or null if there is none. Undefined if the tables make no sense. */
function frameAt({ ram }: Machine, pgdir: number, va: number): number | null | undefined {
  if (!isDirectory(pgdir)) return undefined;
  const { pde, pte = 0 } = translate(ram, pgdir, va);
  if (pde & PTE_V && pageOfEntry(pde) >= PAGE_COUNT) return undefined;
  if (!(pte & PTE_V)) return null;
  return pageOfEntry(pte) < PAGE_COUNT ? pageOfEntry(pte) : undefined;
}

/** A function comes after those that it calls. */
export const CONTRACTS: Contract[] = [
  {
    name: "page_alloc",
    must: {
      en: "it must take a page off the free list, clear all of it and leave pp_ref 0",
      zh: "它必须从空闲链表取下一页，将整页清零，并保持 pp_ref 为 0",
    },
    out: 0,
    expect(_args, { ram }, pages) {
      if (!pages.freeList(1)?.pages.length) return undefined;
      return (value, out) => {
        const page = pages.pageAt(out);
        return value === 0 && page !== undefined && !isListed(pages, page) &&
          pages.ref(page) === 0 && ram.words(page).every((word) => word === 0);
      };
    },
  },
  {
    name: "page_free",
    must: { en: "it must put the page on page_free_list", zh: "它必须把该页放回 page_free_list" },
    expect([pointer], _machine, pages) {
      const page = pages.pageAt(pointer);
      if (page === undefined || pages.ref(page) !== 0 || isListed(pages, page)) return undefined;
      return () => isListed(pages, page);
    },
  },
  {
    name: "tlb_out",
    must: { en: "it must clear the TLB entry that matches", zh: "它必须清除匹配的 TLB 表项" },
    expect: ([entryHi], machine) => () =>
      [entryHi, entryHi ^ PAGE_SIZE].every((va) => !isCached(machine, entryHi, va)),
  },
  {
    name: "pgdir_walk",
    must: {
      en: "it must give the address of the entry, or NULL where there is no table and create is 0",
      zh: "它必须给出页表项的地址；页表不存在且 create 为 0 时必须给出 NULL",
    },
    out: 3,
    expect([pgdir, va, create], machine) {
      if (frameAt(machine, pgdir, va) === undefined) return undefined;
      const entry = (): number | undefined => translate(machine.ram, pgdir, va).pteAt;
      const old = entry();
      return (_value, out) => out === (old ?? (create ? entry() : 0));
    },
  },
  {
    name: "page_lookup",
    must: {
      en: "it must give the mapped page, or NULL where there is none",
      zh: "它必须返回被映射的页，没有映射时返回 NULL",
    },
    out: 2,
    expect([pgdir, va], machine, pages) {
      const frame = frameAt(machine, pgdir, va);
      if (frame === undefined) return undefined;
      return (value) => value === (frame === null ? 0 : pages.pointerTo(frame));
    },
  },
  {
    name: "page_remove",
    must: {
      en: "it must clear the entry, drop the reference and invalidate the TLB",
      zh: "它必须清空页表项、减少引用计数并使 TLB 失效",
    },
    expect([pgdir, asid, va], machine, pages) {
      const frame = frameAt(machine, pgdir, va);
      if (typeof frame !== "number" || pages.ref(frame) === 0) return undefined;
      const ref = pages.ref(frame);
      return () =>
        translate(machine.ram, pgdir, va).pte === 0 && pages.ref(frame) === ref - 1 &&
        !isCached(machine, asid, va);
    },
  },
];
