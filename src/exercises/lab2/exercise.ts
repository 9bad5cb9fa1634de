import { defineTreeExercise, homeworkUpTo, text } from "moslab";
import { OPERATIONS } from "./operations.ts";

/** The two pages of one TLB entry, the last page of their table, and a page of another table. */
const EVEN = 0x00a02000;
const ODD = 0x00a03000;
const LAST = 0x00bff000;
const FAR = 0x7f000000;

export default defineTreeExercise({
  id: "lab2",
  title: text("Lab 2: memory", "Lab 2：内存管理"),
  folder: new URL(".", import.meta.url),
  build: { lab: 2, sources: ["list.c"] },
  contracts: homeworkUpTo(2),
  isHomework: true,
  operations: OPERATIONS,
  points: [
    [
      "mips_detect_memory",
      5,
      [64, 16].map((mebibytes) => ({ op: "mips_detect_memory", mebibytes })),
    ],
    [
      "LIST_INSERT_AFTER",
      10,
      ["first", "middle", "last"].map((after) => ({ op: "insert_after", after })),
    ],
    ["page_init", 15, [{ op: "page_init" }], [{ op: "page_init", allocated: 100 }]],
    [
      "page_alloc",
      10,
      ["plenty", "dirty", "one page", "no page"].map((memory) => ({ op: "page_alloc", memory })),
    ],
    ["page_free", 5, [{ op: "page_free" }, { op: "page_free", memory: "no page" }]],
    ["pgdir_walk", 15, [
      { op: "pgdir_walk", va: EVEN },
      { op: "pgdir_walk", va: EVEN, create: 1, memory: "no page" },
      { op: "pgdir_walk", va: EVEN, create: 1 },
      { op: "pgdir_walk", va: ODD + 0x123 },
      { op: "pgdir_walk", va: LAST, create: 1, memory: "no page" },
      { op: "pgdir_walk", va: FAR, memory: "no page" },
      { op: "pgdir_walk", va: FAR, create: 1, memory: "dirty" },
    ]],
    ["page_insert", 15, [
      { op: "page_insert", va: EVEN, memory: "no page" },
      { op: "page_insert", va: EVEN },
      { op: "page_insert", va: EVEN, perm: "0" },
      { op: "page_insert", va: LAST, perm: "PTE_D|PTE_LIBRARY", memory: "no page" },
      { op: "page_insert", va: EVEN, perm: "0x4" },
      { op: "page_insert", va: EVEN, page: "q" },
      { op: "page_insert", va: LAST, page: "q", perm: "PTE_COW" },
      { op: "page_insert", va: FAR, page: "q", memory: "one page" },
    ]],
    [text("page_insert and the TLB", "page_insert 与 TLB"), 5, [
      { op: "map", va: EVEN },
      { op: "load_tlb", va: EVEN },
      { op: "page_insert", va: ODD },
      { op: "load_tlb", va: EVEN },
      { op: "page_insert", va: ODD, perm: "0" },
      { op: "load_tlb", va: EVEN },
      { op: "page_insert", va: EVEN, page: "q" },
    ]],
    ["tlb_out", 5, [
      { op: "tlb_out", va: EVEN },
      { op: "load_tlb", va: EVEN },
      { op: "load_tlb", va: EVEN, asid: 6 },
      { op: "load_tlb", va: FAR },
      { op: "tlb_out", va: EVEN },
      { op: "tlb_out", va: FAR },
    ]],
    ["_do_tlb_refill", 10, [
      { op: "refill_pair", va: EVEN + 0x10 },
      { op: "map", va: ODD, perm: "0" },
      { op: "refill_pair", va: ODD + 0xffc },
      { op: "refill_pair", va: EVEN },
      { op: "refill_pair", va: FAR + 0x1000 },
    ]],
    ["do_tlb_refill", 5, [
      { op: "map", va: EVEN, perm: "0" },
      { op: "do_tlb_refill", va: ODD + 4 },
      { op: "do_tlb_refill", va: FAR, asid: 200 },
    ]],
  ],
});
