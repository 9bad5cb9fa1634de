import remover from "../../src/exercises/page_conditional_remove/exercise.ts";
import { REMOVE_RECIPE } from "../../src/exercises/page_conditional_remove/recipe.ts";
import { assert, describe, it } from "../support/bdd.ts";
import { needs } from "../support/tools.ts";
import {
  bench,
  build,
  checkout,
  edited,
  fileOf,
  grade,
  itCatches,
  itScores100,
  PMAP,
  toolchain,
} from "./exams.ts";

const NAME = "page_conditional_remove";
const OURS = fileOf(remover, "solution.c");
const ours = (...edits: string[]) => edited(OURS, ...edits);
const removing = (body: string) =>
  ours("page_remove(pgdir, asid, va);", `struct Page *page = pa2page(*entry); ${body}`);

const EVERY_TABLE = `
u_int page_conditional_remove(Pde *pgdir, u_int asid, u_int mask, u_long begin, u_long end) {
  u_int count = 0;
  for (int i = 1023; i >= 0; i--) {
    Pte *table = (Pte *)KADDR(PTE_ADDR(pgdir[i]));
    if (!(pgdir[i] & PTE_V)) continue;
    for (int j = 1023; j >= 0; j--) {
      u_long va = i << 22 | j << 12;
      if (va < begin || va >= end || !(table[j] & PTE_V) || !(table[j] & mask)) continue;
      struct Page *page = pa2page(table[j]);
      tlb_invalidate(asid, va);
      table[j] = 0;
      if (--page->pp_ref == 0) page_free(page);
      count++;
    }
  }
  return count;
}`;
const scan = (...edits: string[]) => edited(EVERY_TABLE, ...edits);

describe("the page-conditional-remove exam", needs("gcc"), () => {
  itScores100(remover, {
    "our solution": OURS,
    "one that scans every table backwards, by itself": EVERY_TABLE,
    "one that steps by bytes": ours("va += PAGE_SIZE", "va++"),
    "one that lists a freed page second, and flushes the neighbour too": removing(`
      *entry = 0;
      if (--page->pp_ref == 0) LIST_INSERT_AFTER(LIST_FIRST(&page_free_list), page, pp_link);
      tlb_invalidate(asid, va), tlb_invalidate(asid, va + 2 * PAGE_SIZE);`),
    "a whole pmap.c": PMAP + OURS,
    "one whose homework leaves a table's pp_ref at 0": PMAP.replaceAll("table->pp_ref = 1;", "") +
      OURS,
    "a checkout": checkout(PMAP + OURS),
  });

  const FORGET = "tlb_invalidate(asid, va);";
  itCatches(remover, {
    "is the skeleton": [fileOf(remover, "skeleton.c"), 0, "not_removed", NAME],
    "wants every bit of the mask": [
      ours("(*entry & perm_mask)", "(*entry & perm_mask) == perm_mask"),
      0,
      "not_removed",
      NAME,
    ],
    "drops the mask's cache bits": [
      ours("& perm_mask)", "& perm_mask & 0x1ff)"),
      50,
      "not_removed",
      NAME,
    ],
    "includes the end": [ours("va < end_va", "va <= end_va"), 0, "mapping_changed", NAME],
    "ignores the start": [scan("va < begin || ", ""), 50, "mapping_changed", NAME],
    "leaves the entry": [removing(`page_decref(page); ${FORGET}`), 0, "not_removed", NAME],
    "clears only PTE_V": [
      removing(`*entry &= ~PTE_V; page_decref(page); ${FORGET}`),
      0,
      "not_removed",
      NAME,
    ],
    "keeps the reference": [removing(`*entry = 0; ${FORGET}`), 0, "ref_count", NAME],
    "never frees": [
      removing(`*entry = 0; page->pp_ref--; ${FORGET}`),
      40,
      "free_list",
      NAME,
      /did not free/,
    ],
    "frees twice": [
      removing("page_remove(pgdir, asid, va); if (!page->pp_ref) page_free(page);"),
      40,
      "free_list",
      NAME,
      /twice/,
    ],
    "forgets the TLB": [removing("*entry = 0; page_decref(page);"), 40, "stale_tlb", NAME],
    "uses ASID 0": [ours("pgdir, asid, va)", "pgdir, 0, va)"), 40, "stale_tlb", NAME],
    "keeps six bits of the ASID": [
      ours("pgdir, asid, va)", "pgdir, asid & 63, va)"),
      60,
      "stale_tlb",
      NAME,
    ],
    "uses cur_pgdir": [ours("page_remove(pgdir", "page_remove(cur_pgdir"), 60, "not_removed", NAME],
    "counts every mapped page": [
      ours("Pte *entry;", "Pte *entry; count += !!page_lookup(pgdir, va, NULL);", "count++;", ""),
      0,
      "wrong_count",
      NAME,
    ],
    "reads a missing table from physical page 0": [
      scan("if (!(pgdir[i] & PTE_V))", "if (i < PDX(begin) || i > PDX(end))"),
      50,
      "wrong_count",
      NAME,
    ],
    "tests a table's entry 0 for the directory's entry": [
      scan("(pgdir[i] & PTE_V)", "pgdir[i] || !(table[0] & PTE_V)"),
      30,
      "not_removed",
      NAME,
    ],
    "uses the out-pointer of a failed page_lookup": [
      ours(" != NULL && (*entry & perm_mask)", ", *entry & perm_mask"),
      30,
      "fault",
      NAME,
    ],
    "damages the free list itself before page_free meets it": [
      removing(`LIST_NEXT(LIST_FIRST(&page_free_list), pp_link)->pp_link.le_prev = NULL;
        count += page->pp_ref == 1; page_remove(pgdir, asid, va);`),
      40,
      "wrong_count",
      NAME,
    ],
    "damages the directory itself before pgdir_walk meets it": [
      PMAP + removing("pgdir[PDX(va)] = ~0; page_remove(pgdir, asid, va);"),
      0,
      "panic",
      NAME,
    ],
    "has a page_free that does nothing": [
      edited(
        PMAP,
        "/* Exercise 2.5: page_free */",
        "return;",
      ) + OURS,
      40,
      "free_list",
      "page_free",
    ],
  });

  it("judges a built kernel, at -O2 too", async () => {
    const image = await build(remover, PMAP + OURS, { ...REMOVE_RECIPE, optimisation: "2" });
    assert.equal((await grade(remover, image)).score, 100);
  });
});

describe("a page-conditional-remove session", () => {
  it("answers the statement's example, and shows what the TLB holds", async () => {
    using session = bench(remover, await toolchain.builtIn(remover.build));
    const shown = () =>
      session.view().mappings.map(({ va, cached }: Record<string, string>) => `${va} ${cached}`);
    session.run(
      ...["D", "G", 0].map((perm, n) => ({ op: "map", va: `0x40${n}000`, frame: n, perm })),
      { op: "touch", va: "0x400000" },
    );
    assert.deepEqual(shown(), ["0x00400000 true", "0x00401000 true", "0x00402000 false"]);
    const step = { op: "remove", mask: "PTE_D | PTE_G", begin: "0x400000", end: "0x403000" };
    assert.deepEqual(session.run(step, { ...step, begin: "0x404000" }), [{ count: 2 }, {
      code: "bad_range",
    }]);
    assert.deepEqual(shown(), ["0x00402000 false"]);
    assert.deepEqual(session.run({ op: "unmap", va: "0x402000" }), [{}]);
    assert.deepEqual(session.view().tables, [{ space: "A", va: "0x00400000" }]);
  });
});
