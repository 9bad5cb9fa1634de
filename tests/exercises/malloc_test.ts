import malloc from "../../src/exercises/malloc/exercise.ts";
import { assert, describe, it } from "../support/bdd.ts";
import { needs } from "../support/tools.ts";
import { kernelFile } from "../toolchain/samples.ts";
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

const OURS = fileOf(malloc, "solution.c");
const GIVEN = fileOf(malloc, "kernel/mblock_list.c") + fileOf(malloc, "kernel/malloc_init.c");
const ours = (...edits: string[]) => edited(OURS, ...edits);

const NOT_FIRST = "if (block != LIST_FIRST(&mblock_list))";
const JOIN_BACK = "join_with_next(MBLOCK_PREV(block, mb_link));";
const HEAD_AS_BLOCK = ours(
  NOT_FIRST,
  "struct MBlock *prev = MBLOCK_PREV(block, mb_link); if (prev != NULL && prev->free == 1)",
);

const PREV = "MBLOCK_PREV(block, mb_link)";
const headTest = (condition: string) => ours(NOT_FIRST, `if (${condition})`);
const LOOKS_FIRST = `${PREV}->free && block != LIST_FIRST(&mblock_list)`;

const BY_ADDRESS = `
#define AFTER(b) ((struct MBlock *)((b)->data + (b)->size))
#define EACH(b) for (struct MBlock *b = (void *)HEAP_BEGIN; (u_long)b < HEAP_BEGIN + HEAP_SIZE; b = AFTER(b))
static void relink(void) {
  struct MBlock **slot = &mblock_list.lh_first;
  EACH(b) { *slot = b; b->mb_link.le_prev = slot; slot = &b->mb_link.le_next; }
  *slot = NULL;
}
void *malloc(size_t size) {
  size = (size + 7) & ~7;
  EACH(b) if (b->free && b->size >= size) {
    u_int spare = b->size - size;
    if (spare >= 32) { b->size = size; *AFTER(b) = (struct MBlock){ .size = spare - 24, .free = 1 }; }
    b->free = 0;
    b->ptr = b->data;
    relink();
    return b->ptr;
  }
  return NULL;
}
void free(void *p) {
  EACH(b) if (b->data == p) { b->free = 1; b->ptr = NULL; }
  EACH(b) while (b->free && (u_long)AFTER(b) < HEAP_BEGIN + HEAP_SIZE && AFTER(b)->free) b->size += 24 + AFTER(b)->size;
  relink();
}`;

const RECURSIVE = `
struct MBlock_list mblock_list;
u_int calls[8];
static void *take(struct MBlock *b, u_int size) {
  if (b == NULL) return NULL;
  if (!b->free || b->size < size) return take(LIST_NEXT(b, mb_link), size);
  if (b->size >= size + 32) {
    struct MBlock *rest = memset(b->data + size, 0, 24);
    rest->size = b->size - size - 24, rest->free = 1, rest->padding = 77;
    LIST_INSERT_AFTER(b, rest, mb_link);
    b->size = size;
  }
  b->free = 0;
  return b->ptr = memset(b->data, 0, MIN(size, 64));
}
void *malloc(size_t size) { return take(LIST_FIRST(&mblock_list), ROUND(size, 8)); }
static void release(struct MBlock *before, struct MBlock *b, void *p) {
  if (b == NULL) return;
  if (b->data == p) b->free = 1; else release(b, LIST_NEXT(b, mb_link), p);
  struct MBlock *next = LIST_NEXT(b, mb_link);
  if (b->free && next && next->free) {
    b->size += next->size + 24;
    LIST_REMOVE(next, mb_link);
    memset(next, 0xdd, 24);
  }
}
void free(void *p) { for (int i = 0; i < 8; i++) calls[i]++; release(NULL, LIST_FIRST(&mblock_list), p); }`;

const queueWith = (body: string) => ({
  "mos/include/queue.h": `${kernelFile("include/queue.h")}
#undef LIST_INSERT_AFTER
#define LIST_INSERT_AFTER(at, node, link) do { \\
  (node)->link.le_next = (at)->link.le_next; ${body}; \\
  (at)->link.le_next = (node); (node)->link.le_prev = &(at)->link.le_next; } while (0)\n`,
});

describe("the malloc exam", needs("gcc"), () => {
  itScores100(malloc, {
    "our solution": OURS,
    "one that walks by address and relinks the list": BY_ADDRESS,
    "a recursive one that wipes dead headers and has variables after the head": RECURSIVE,
    "one that reads the head as a block, and then sees that it is the head": headTest(LOOKS_FIRST),
    "one that does so with variables of its own after the head": `
      struct MBlock_list mblock_list;
      u_int a, b, c, d, e;
      ${headTest(`(${LOOKS_FIRST}) + a + b + c + d + e == 1`)}`,
    "one that knows a header by its ptr": headTest(`${PREV}->ptr == ${PREV}->data`),
    "a whole pmap.c": PMAP + GIVEN + OURS,
    "a checkout": checkout(PMAP + GIVEN + OURS),
  });

  itCatches(malloc, {
    "is the skeleton": [fileOf(malloc, "skeleton.c"), 0, "first_fit", "malloc"],
    "is the Chinese skeleton": [fileOf(malloc, "skeleton.zh.c"), 0, "first_fit", "malloc"],
    "joins only with the next block": [ours(JOIN_BACK, ";"), 30, "not_joined", "free"],
    "joins only with the block before": [
      ours("	join_with_next(block);", ""),
      30,
      "not_joined",
      "free",
    ],
    "joins one side or the other": [
      ours(
        "	join_with_next(block);",
        "u_int size = block->size; join_with_next(block); if (block->size == size)",
      ),
      30,
      "not_joined",
      "free",
    ],
    "joins with a block in use before it": [
      ours(" && block->free) {", ") {"),
      20,
      "joined_used",
      "free",
    ],
    "joins with a block in use after it": [ours(" && next->free", ""), 20, "joined_used", "free"],
    "forgets the header in a join": [
      ours("MBLOCK_SIZE + next->size", "next->size"),
      30,
      "block_size",
      "free",
      /24 bytes/,
    ],
    "forgets the header in a cut": [
      ours("- size - MBLOCK_SIZE", "- size"),
      20,
      "block_size",
      "malloc",
      /24 bytes/,
    ],
    "leaves a cut block its old size": [
      ours("block->size = size;", ""),
      20,
      "block_size",
      "malloc",
      /before the cut/,
    ],
    "misses the NULL after the last block": [
      ours("next != NULL && ", ""),
      40,
      "fault",
      "free",
      /null pointer/,
    ],
    "takes the list's head for a block": [HEAD_AS_BLOCK, 40, "head_as_block", "free", /mine.c:\d+/],
    "takes the head for a block if its ptr is set": [
      headTest(`${PREV}->ptr != NULL && ${PREV}->free == 1`),
      40,
      "head_as_block",
      "free",
    ],
    "reaches the head's flag by arithmetic": [
      headTest(`*(u_int *)((u_long)${PREV} + 16) == 1`),
      40,
      "head_as_block",
      "free",
    ],
    "stores into the head": [
      ours(NOT_FIRST, `${PREV}->padding = 0; ${NOT_FIRST}`),
      40,
      "head_as_block",
      "free",
    ],
    "comes to the head after a join": [
      ours(
        JOIN_BACK,
        `{ block = ${PREV}; join_with_next(block); if (block->free && ${PREV}->free == 1) ${JOIN_BACK} }`,
      ),
      40,
      "head_as_block",
      "free",
    ],
    "starts its search at the head": [
      ours(
        "LIST_FOREACH (block, &mblock_list, mb_link)",
        "for (block = (void *)&mblock_list; block; block = LIST_NEXT(block, mb_link))",
      ),
      20,
      "head_as_block",
      "malloc",
    ],
    "looks at the head harmlessly, and leaves the first block in use": [
      edited(
        headTest(LOOKS_FIRST),
        "block->free = 1;",
        "block->free = block != LIST_FIRST(&mblock_list);",
      ),
      40,
      "free_flag",
      "free",
    ],
    "ignores a small block at the heap's end": [
      ours("HEAP_BEGIN + HEAP_SIZE", "HEAP_BEGIN + HEAP_SIZE - MBLOCK_SIZE"),
      40,
      "free_flag",
      "free",
    ],
    "cuts off an empty block": [ours("MBLOCK_SIZE + 8", "MBLOCK_SIZE"), 20, "cut", "malloc"],
    "cuts only when 40 bytes remain": [
      ours(">= MBLOCK_SIZE + 8", "> MBLOCK_SIZE + 8"),
      20,
      "cut",
      "malloc",
    ],
    "passes over an exact fit": [
      ours("block->size >= size", "block->size > size"),
      20,
      "first_fit",
      "malloc",
    ],
    "hands out a block in use": [
      ours("block->free && block->size", "block->size"),
      0,
      "overlap",
      "malloc",
    ],
    "does not round": [ours("ROUND(size, 8)", "ROUND(size, 4)"), 20, "block_size", "malloc"],
    "does not set ptr": [ours("rest->ptr = rest->data;", ""), 20, "ptr", "malloc"],
    "does not check ptr": [ours("block->ptr != p", "0"), 60, "fault", "free"],
    "does not check the range": [
      ours("(u_long)p < HEAP_BEGIN + MBLOCK_SIZE || ", "p == NULL || "),
      60,
      "fault",
      "free",
    ],
    "writes into its neighbour": [
      ours("block->free = 1;", `block->free = 1; ${NOT_FIRST} ((u_int *)block)[-1] = 0;`),
      20,
      "payload",
      "free",
    ],
    "has a LIST_INSERT_AFTER that faults after the last element": [
      checkout(PMAP + OURS, queueWith("(at)->link.le_next->link.le_prev = &(node)->link.le_next")),
      0,
      "fault",
      "LIST_INSERT_AFTER",
    ],
    "has a LIST_INSERT_AFTER that forgets a back link": [
      checkout(PMAP + OURS, queueWith("")),
      20,
      "broken_list",
      "LIST_INSERT_AFTER",
    ],
  });

  it("judges a built kernel, at -O2 too", async () => {
    const optimised = { ...malloc.build, optimisation: "2" as const };
    assert.equal((await grade(malloc, await build(malloc, RECURSIVE, optimised))).score, 100);
    const careful = await build(malloc, headTest(LOOKS_FIRST), optimised);
    assert.equal((await grade(malloc, careful)).score, 100);
    const { points } = await grade(malloc, await build(malloc, HEAD_AS_BLOCK, optimised));
    assert.equal(points[3].failure?.rule, "head_as_block");
  });
});

describe("a malloc session", () => {
  it("answers as the statement says, shows the blocks, and refuses what is left open", async () => {
    using session = bench(malloc, await toolchain.builtIn(malloc.build));
    const answers = session.run(
      { op: "malloc", size: 32 },
      { op: "malloc", size: "40" },
      { op: "free", step: 0 },
      { op: "free", step: 0 },
      { op: "free", address: "0x80400051" },
      { op: "free", address: 0 },
    );
    assert.deepEqual(answers, [
      { address: "0x80400018" },
      { address: "0x80400050" },
      {},
      { code: "not_allocated" },
      { code: "misaligned" },
      {},
    ]);
    assert.deepEqual(session.view().blocks, [
      { address: "0x80400000", size: 32, free: true },
      { address: "0x80400038", size: 40, free: false },
      { address: "0x80400078", size: 0x400000 - 0x90, free: true },
    ]);
  });
});
