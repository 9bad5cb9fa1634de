// Allocators that use the freedoms which the exercise leaves. Each must score 100.
import { readSubmission } from "../../src/toolchain/mod.ts";
import { zipSync } from "fflate";
import { sourceOf, type Variant } from "./mod.ts";
import {
  after,
  declare,
  FIND_BUDDY,
  LIST_FREED,
  onAlloc,
  onFree,
  onHandOut,
  onSplit,
  scan,
  UNLIST_BUDDY,
} from "./places.ts";

export const CORRECT: Record<string, Variant> = {
  "a list scan": scan(),
  "tail insertion": { from: "tail_insertion", edits: [] },
  "pp_ref marks": { from: "ref_marks", edits: [] },
  "a bitmap in a page from page_alloc": { from: "bitmap", edits: [] },
  "recursion and sorted lists": { from: "recursive", edits: [] },
  "clearing the block handed out": scan(
    onHandOut("memset((void *)page2kva(block), 0, count * PAGE_SIZE);"),
  ),
  "poisoning freed blocks and both halves of a split": scan(
    onFree("memset((void *)page2kva(pp), 0xdb, npp * PAGE_SIZE);"),
    onSplit("memset((void *)page2kva(block), 0xdb, 2 * PAGE_SIZE);"),
  ),
  "a checked signature inside free blocks": scan(
    declare("#define TAG(page) (*(u_long *)page2kva(page))"),
    onSplit("TAG(spare) = ~page2pa(spare);"),
    after(LIST_FREED, "TAG(pp) = ~page2pa(pp);"),
    after(UNLIST_BUDDY, "assert(TAG(buddy) == ~page2pa(buddy));"),
  ),
  "taking the second block of a list": scan(
    after(
      "struct Page *block = LIST_FIRST(&buddy_free_list[list]);",
      "if (block && LIST_NEXT(block, pp_link)) block = LIST_NEXT(block, pp_link);",
    ),
  ),
  "links that are cleared when a block leaves a list": scan(
    onHandOut("block->pp_link.le_next = NULL; block->pp_link.le_prev = NULL;"),
    [FIND_BUDDY, "&pages[page2ppn(pp) ^ 1]; if (npp == 2 || !buddy->pp_link.le_prev) buddy = NULL"],
  ),
  "a side table over all of RAM": scan(
    declare("static int sizes[16384][8];"),
    onHandOut("sizes[page2ppn(block)][0] = count;"),
    onFree("assert(sizes[page2ppn(pp)][0] == npp);"),
  ),
  "a history in a ring buffer": scan(
    declare("static u_int history[8192], calls;"),
    onAlloc("history[calls++ % 8192] = size;"),
  ),
  "a block picked at random": scan(
    declare("static u_int seed = 1;"),
    after(
      "struct Page *block = LIST_FIRST(&buddy_free_list[list]);",
      `seed = seed * 69069 + 1;
       for (int n = seed >> 26; n > 0 && block && LIST_NEXT(block, pp_link); n--)
         block = LIST_NEXT(block, pp_link);`,
    ),
  ),
  "a list of the live blocks": scan(
    declare("static struct Page_list live;"),
    onHandOut("LIST_INSERT_HEAD(&live, block, pp_link);"),
    onFree("LIST_REMOVE(pp, pp_link);"),
  ),
  "a table from the boot allocator": {
    from: "bitmap",
    edits: [
      ["panic_on(page_alloc(&page));", ""],
      ["(u_int *)page2kva(page)", "alloc(PAGE_SIZE, PAGE_SIZE, 1)"],
    ],
  },
  "names that our kernel uses too": scan(
    declare("static int end, monitor_busy = 1; int history, live_pages, record;"),
    declare("static void monitor_alloc(void); static void monitor_free(void) { halt(); }"),
    onAlloc("if (size == 0) monitor_alloc();"),
    after(
      "return NULL;\n}",
      "static void monitor_alloc(void) { end = monitor_busy; monitor_free(); }",
    ),
  ),
  "debug printing": scan(
    onAlloc('printk("alloc %d\\n", size);'),
    onFree('printk("Buddy page test failed!\\n");'),
  ),
};

/** A checkout in which struct Page has fields before and after its link. */
export function checkoutWithLargerPage() {
  const read = (path: string) =>
    Deno.readTextFileSync(new URL(`../../kernel/${path}`, import.meta.url));
  const link = "Page_LIST_entry_t pp_link;";
  const allocator = sourceOf(scan(
    onHandOut("block->in_use = 1;"),
    onFree("pp->in_use = 0;"),
    [FIND_BUDDY, "&pages[page2ppn(pp) ^ 1]; if (npp == 2 || buddy->in_use) buddy = NULL"],
  ));
  const parts = ["buddy_free_list.c", "buddy_init.c"].map((name) =>
    `../src/exercises/buddy/kernel/${name}`
  );
  const files: Record<string, string> = {
    "kern/pmap.c": [read("kern/pmap.c"), ...parts.map(read), allocator].join("\n"),
  };
  for (
    const { name, isFile } of Deno.readDirSync(new URL("../../kernel/include", import.meta.url))
  ) {
    if (!isFile) continue;
    const text = read(`include/${name}`);
    files[`include/${name}`] = text.replace(link, `int in_use, spare[2]; ${link} char note[17];`);
  }
  const encoder = new TextEncoder();
  const entries = Object.entries(files).map((
    [path, text],
  ) => [`mos/${path}`, encoder.encode(text)]);
  return readSubmission("mos.zip", zipSync(Object.fromEntries(entries)));
}
