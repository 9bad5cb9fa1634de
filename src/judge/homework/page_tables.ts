// Lab 2: page tables.
import { hex } from "../../hex.ts";
import {
  type Finding,
  finding,
  flagNames,
  isDirectory,
  isRam,
  PAGE_SIZE,
  pageOfEntry,
  PTE_C_CACHEABLE,
  PTE_FLAGS,
  PTE_V,
  translate,
} from "../../mos/mod.ts";
import {
  applying,
  type Contracts,
  differs,
  type Kernel,
  mendable,
  minor,
  NO_PAGE,
  wrongResult,
} from "../trees/mod.ts";
import { notCleared, notFreed, notFresh, wrongRef } from "./pages.ts";
import { staleEntry } from "./tlb.ts";

export interface Space {
  pgdir: number;
  asid: number;
}

/** The software's bits that have no name in MOS's mmu.h. */
const UNNAMED_FLAGS = 0x3c;

function showFlags(entry: number): string {
  const names = flagNames(entry).map((name) => `PTE_${name}`);
  if (entry & UNNAMED_FLAGS) names.push(`0x${(entry & UNNAMED_FLAGS).toString(16)}`);
  return names.join(" | ") || "0";
}

/** Caching changes nothing on this board, so only `page_insert` is asked for it. */
export function wrongFlags(va: number, entry: number, due: number): Finding | false {
  return ((entry ^ due) & PTE_FLAGS & ~PTE_C_CACHEABLE) !== 0 && finding(
    "permission",
    `mapped ${hex(va)} with ${showFlags(entry)}, not ${showFlags(due)}`,
    `以 ${showFlags(entry)} 映射了 ${hex(va)}，应为 ${showFlags(due)}`,
  );
}

export function unmapped(va: number): Finding {
  return finding("mapping", `left ${hex(va)} unmapped`, `没有映射 ${hex(va)}`);
}

/** `va` must lead to `page` with `perm`, in the tables and in the TLB. */
export function wrongMapping(
  kernel: Kernel,
  { pgdir, asid }: Space,
  va: number,
  page: number,
  perm: number,
): Finding | false | undefined {
  const entry = kernel.entry(pgdir, va);
  if (!(entry & PTE_V)) return unmapped(va);
  const [found, due] = [pageOfEntry(entry), page].map((number) => hex(number * PAGE_SIZE));
  if (found !== due) {
    const en = `mapped ${hex(va)} to the page at ${found}, not ${due}`;
    return finding("mapping", en, `把 ${hex(va)} 映射到了物理页 ${found}，应为 ${due}`);
  }
  return wrongFlags(va, entry, perm | PTE_V) || staleEntry(kernel, asid, va, entry);
}

/** Notes the entry for `va`. The result finds a finding if that has changed. */
export function keeping(kernel: Kernel, pgdir: number, va: number): () => Finding | undefined {
  const before = kernel.entry(pgdir, va);
  return () => differs("mapping", `the entry of ${hex(va)}`, kernel.entry(pgdir, va), before);
}

function hasTable(kernel: Kernel, pgdir: number, va: number): boolean {
  return isDirectory(pgdir) && translate(kernel.machine.ram, pgdir, va).pteAt !== undefined;
}

/** Whether mapping `va` must fail, when `more` pages are needed besides any table. */
export function lacksPages(kernel: Kernel, pgdir: number, va: number, more = 0): boolean {
  return kernel.freePages(2).pages.length < more + Number(!hasTable(kernel, pgdir, va));
}

export const PAGE_TABLES: Contracts = {
  pgdir_walk: {
    begin(kernel, [pgdir, va, create, out]) {
      if (!isDirectory(pgdir) || !isRam(out, 4)) return undefined;
      const { ram } = kernel.machine;
      const before = translate(ram, pgdir, va);
      const free = kernel.freePages().pages;
      const creates = create !== 0 && before.pteAt === undefined;
      return function* (end) {
        const { pde, pteAt = 0 } = translate(ram, pgdir, va);
        const kept = differs("table", "the directory's entry", pde, before.pde);
        if (creates && free.length === 0) return yield* [wrongResult(end, [NO_PAGE]), kept];
        // The skeleton's own callers look only at the entry when they create nothing.
        const result = mendable(wrongResult(end), () => kernel.machine.setRegister("v0", 0));
        yield create ? result : minor(result);
        if (!creates) yield kept;
        else {
          yield pteAt === 0 && finding("table", "made no valid page table", "没有建立有效的页表");
          const table = pageOfEntry(pde);
          yield notFresh(kernel, table, free);
          yield notCleared(kernel, table);
          yield minor(wrongRef(kernel, table, 1));
          const flags = pde & PTE_FLAGS;
          yield minor(
            differs("table", "the directory entry's flags", flags, PTE_C_CACHEABLE | PTE_V),
          );
        }
        const entry = differs("entry", "*ppte", kernel.word(out), pteAt);
        yield mendable(entry, () => kernel.setWord(out, pteAt));
      };
    },
  },

  page_insert: {
    begin(kernel, [pgdir, asid, pointer, va, perm]) {
      const { pages } = kernel;
      const page = pages.pageAt(pointer);
      if (!isDirectory(pgdir) || page === undefined || perm > PTE_FLAGS) return undefined;
      const entry = kernel.entry(pgdir, va);
      const old = entry & PTE_V ? pages.pageAt(pages.pointerTo(pageOfEntry(entry))) : undefined;
      const ref = pages.ref(page);
      const oldRef = old === undefined ? 0 : pages.ref(old);
      const refusals = applying(lacksPages(kernel, pgdir, va) && NO_PAGE);
      return function* (end) {
        yield wrongResult(end, refusals);
        if (refusals.length > 0) return yield wrongRef(kernel, page, ref);
        yield wrongMapping(kernel, { pgdir, asid: asid % 256 }, va, page, perm);
        yield wrongRef(kernel, page, old === page ? ref : ref + 1);
        if (old !== undefined && old !== page) {
          yield wrongRef(kernel, old, oldRef - 1);
          yield oldRef === 1 && minor(notFreed(kernel, old));
        }
        yield (kernel.entry(pgdir, va) & PTE_C_CACHEABLE) !== PTE_C_CACHEABLE && minor(finding(
          "cacheable",
          `mapped ${hex(va)} without PTE_C_CACHEABLE`,
          `映射 ${hex(va)} 时没有设置 PTE_C_CACHEABLE`,
        ));
      };
    },
  },
};
