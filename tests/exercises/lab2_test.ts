import lab2 from "../../src/exercises/lab2/exercise.ts";
import { describeLab, emptied } from "./labs.ts";
import type { Edit } from "./trees.ts";

const PMAP = "kern/pmap.c";
const TLB = "kern/tlb_asm.S";
const REFILL = "kern/tlbex.c";
const FOUND = "*entry = *slot & PTE_V ? (Pte *)KADDR(PTE_ADDR(*slot)) + PTX(va) : NULL;";
const CLEAR = "memset((void *)page2kva(page), 0, PAGE_SIZE);";
const MAP = "*entry = page2pa(page) | perm | PTE_PRESENT;";

const NEXT = "(at)->link.le_next";
const FORWARD = `(node)->link.le_next = ${NEXT}`;
const BACK = `${NEXT}->link.le_prev = &(node)->link.le_next`;
const JOIN = `${NEXT} = (node); (node)->link.le_prev = &${NEXT}`;
const insertAfter = (body: string) => [
  "include/queue.h",
  /#define LIST_INSERT_AFTER.*/,
  `#define LIST_INSERT_AFTER(at, node, link) do { ${body}; } while (0)`,
];

const mistake = (blames: string, rule: string, score: number, ...edits: Edit[]) => ({
  edits,
  blames,
  rule,
  score,
});

describeLab(lab2, {
  right: {
    "has a bss that takes long to clear": [[PMAP, /$/, "char big[3500000];"]],
    "lists its pages in rising order, and has renamed freemem": [
      [
        PMAP,
        "struct Page *page = pages; page < pages + npage; page++",
        "struct Page *page = pages + npage - 1; page >= pages; page--",
      ],
      [PMAP, /freemem/g, "boot_break"],
    ],
    "allocates from the list's end and frees to it": [
      [
        PMAP,
        "int page_alloc(",
        `static struct Page *last_free(void) {
        struct Page *page = LIST_FIRST(&page_free_list);
        while (page && LIST_NEXT(page, pp_link)) page = LIST_NEXT(page, pp_link);
        return page;
      }
      int page_alloc(`,
      ],
      [PMAP, "*new = LIST_FIRST(&page_free_list)", "*new = last_free()"],
      [
        PMAP,
        "/* Exercise 2.5: page_free */",
        "struct Page *last = last_free(); if (last) LIST_INSERT_AFTER(last, page, pp_link); else",
      ],
    ],
    "has a larger struct Page, with the link in its middle": [
      ["include/pmap.h", "struct Page {", "struct Page { int before[3];"],
      ["include/pmap.h", "u_short pp_ref;", "char after[5]; u_int pp_ref;"],
    ],
    "sets the four links in the skeleton's order": [
      insertAfter(`${FORWARD}; if (${NEXT}) ${BACK}; ${JOIN}`),
    ],
  },
  wrong: {
    "it fills the memory that the kernel hands out": mistake("big", "layout", 75, [
      PMAP,
      /$/,
      "char big[8 << 20]; char after_it;",
    ], [PMAP, CLEAR, `extern char after_it; if (after_it++ == 0) ${CLEAR}`]),
    "it counts KiB, not pages": mistake("mips_detect_memory", "npage", 10, [
      PMAP,
      "ram_bytes / PAGE_SIZE",
      "ram_bytes / 1024",
    ]),
    "it faults after the last element": mistake(
      "LIST_INSERT_AFTER",
      "fault",
      90,
      insertAfter(`${FORWARD}; ${BACK}; ${JOIN}`),
    ),
    "it does nothing after the last element": mistake(
      "LIST_INSERT_AFTER",
      "links",
      90,
      insertAfter(`if (${NEXT}) { ${FORWARD}; ${BACK}; ${JOIN}; }`),
    ),
    "it leaves the next element's back link": mistake(
      "LIST_INSERT_AFTER",
      "links",
      90,
      insertAfter(`${FORWARD}; ${JOIN}`),
    ),
    "its back link is the element, not its link": mistake(
      "LIST_INSERT_AFTER",
      "links",
      90,
      insertAfter(
        `${FORWARD}; if (${NEXT}) ${BACK}; ${NEXT} = (node); (node)->link.le_prev = (void *)(at)`,
      ),
    ),
    "it lists the kernel's pages": mistake("page_init", "free_list", 85, [
      PMAP,
      "pa2page(PADDR(freemem))",
      "pa2page(freemem - (u_long)pages)",
    ]),
    "it does not round freemem up": mistake("page_init", "free_list", 85, [
      PMAP,
      "freemem = ROUND(freemem, PAGE_SIZE);",
      "",
    ]),
    "it clears only 12 bytes": mistake("page_alloc", "clear", 75, [
      PMAP,
      CLEAR,
      CLEAR.replace("PAGE_SIZE", "sizeof *page"),
    ]),
    "it does not look for an empty list": mistake("page_alloc", "fault", 60, [
      PMAP,
      "if (LIST_EMPTY(&page_free_list))",
      "if (0)",
    ]),
    "it is not written": mistake("page_free", "not_written", 75, emptied(PMAP, "page_free")),
    "it returns an error where there is no table": mistake("pgdir_walk", "result", 85, [
      PMAP,
      FOUND,
      `${FOUND} if (!*entry) return -E_NO_MEM;`,
    ]),
    "it points into physical page 0": mistake("pgdir_walk", "entry", 85, [
      PMAP,
      FOUND,
      FOUND.replace("*slot & PTE_V ?", "1 ?"),
    ]),
    "it does not count the new table": mistake("pgdir_walk", "refs", 85, [
      PMAP,
      "table->pp_ref = 1;",
      "",
    ]),
    "it counts a page that it cannot map": mistake(
      "page_insert",
      "refs",
      85,
      [PMAP, "page->pp_ref++;", ""],
      [
        PMAP,
        "try(pgdir_walk(pgdir, va, 1, &entry));",
        "page->pp_ref++; try(pgdir_walk(pgdir, va, 1, &entry));",
      ],
    ),
    "it keeps the reference of the page that it replaces": mistake("page_insert", "refs", 80, [
      PMAP,
      "if (*entry & PTE_V)",
      "if (0)",
    ]),
    "it leaves a stale TLB entry": mistake("page_insert", "stale_tlb", 95, [
      PMAP,
      MAP,
      `${MAP} return 0;`,
    ]),
    "it does not probe": mistake("tlb_out", "stale_tlb", 90, [TLB, "\ttlbp\n", ""]),
    "it gives the odd page first": mistake("_do_tlb_refill", "refill", 85, [
      REFILL,
      "entry - VPN(va) % 2",
      "entry",
    ]),
    "it writes no TLB entry": mistake("do_tlb_refill", "refill", 95, [TLB, "tlbwr", "tlbp"]),
    "that is wrong since lab 1": {
      ...mistake("_start", "hang", 10, ["init/start.S", "j\tmips_init", "3: b 3b"]),
      says: /homework of lab 1/,
    },
  },
});
