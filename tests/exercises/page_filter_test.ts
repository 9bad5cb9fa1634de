import filter from "../../src/exercises/page_filter/exercise.ts";
import { FILTER_RECIPE } from "../../src/exercises/page_filter/recipe.ts";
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

const NAME = "page_filter";
const OURS = fileOf(filter, "solution.c");
const ours = (...edits: string[]) => edited(OURS, ...edits);

const withBody = (body: string) =>
  `u_int page_filter(Pde *pgdir, u_int lower, u_int upper, u_int num) { u_int count = 0; ${body} return count; }`;

const EVERY_TABLE = withBody(`
  for (u_int i = 0; i < 1024; i++) {
    Pte *table = (Pte *)KADDR(PTE_ADDR(pgdir[i]));
    if (!(pgdir[i] & PTE_V)) continue;
    for (u_int j = 0; j < 1024; j++) {
      u_long va = (i << 22) + (j << 12);
      if (va >= lower && va < upper && (table[j] & PTE_V)) count += pa2page(table[j])->pp_ref >= num;
    }
  }`);
const scan = (...edits: string[]) => edited(EVERY_TABLE, ...edits);

const BY_HALVES = withBody(`
  u_int pages = (upper - lower) / PAGE_SIZE, middle = lower + pages / 2 * PAGE_SIZE;
  if (pages > 1) return page_filter(pgdir, lower, middle, num) + page_filter(pgdir, middle, upper, num);
  u_long pa = pages ? va2pa(pgdir, lower) : ~0;
  printk("%x is at %x\\n", lower, pa);
  count = pa != ~0 && pa2page(pa)->pp_ref >= num;`);

const BY_BYTES = withBody(`
  for (u_long va = lower; va != upper; va++)
    if (va % PAGE_SIZE == 0 && page_lookup(pgdir, va, NULL)) count += page_lookup(pgdir, va, NULL)->pp_ref >= num;`);

const NO_NULL = edited(PMAP, "*slot & PTE_V ? (Pte *)", "1 ? (Pte *)");

describe("the page-filter exam", needs("gcc"), () => {
  itScores100(filter, {
    "our solution": OURS,
    "one that scans every table": EVERY_TABLE,
    "one that halves the range, and prints": BY_HALVES,
    "one that steps by bytes and counts each page once": BY_BYTES,
    "a whole pmap.c": PMAP + OURS,
    "a checkout": checkout(PMAP + OURS),
    "one that does not use its faulty pgdir_walk": NO_NULL + EVERY_TABLE,
  });

  it("marks the page that a count which is too high must leave out", async () => {
    for (const source of [ours("va < va_upper", "va <= va_upper"), ours(">= num", ">= 0")]) {
      const { failure } = (await grade(filter, source)).points.find((it) => it.failure)!;
      const mapped = failure!.steps.filter(({ op }) => op === "map").map(({ va }) => va);
      assert.deepEqual(failure!.pages, mapped);
    }
  });

  itCatches(filter, {
    "is the skeleton": [fileOf(filter, "skeleton.c"), 0, "wrong_count", NAME],
    "ignores the limits": [
      scan("va >= lower && va < upper && ", ""),
      50,
      "wrong_count",
      NAME,
      /without the limits/,
    ],
    "includes the upper limit": [
      ours("va < va_upper", "va <= va_upper"),
      50,
      "wrong_count",
      NAME,
      /at the upper limit too/,
    ],
    "steps by bytes": [ours("va += PAGE_SIZE", "va++"), 0, "wrong_count", NAME, /bytes, not pages/],
    "scans past a table's end": [scan("j < 1024", "j < 4096"), 40, "wrong_count", NAME],
    "tests a table's entry 0 for the directory's entry": [
      scan("pgdir[i] & PTE_V", "table[0] & PTE_V"),
      40,
      "wrong_count",
      NAME,
    ],
    "reads a missing table from physical page 0": [
      ours(
        "page_lookup(pgdir, va, NULL)",
        "({ Pte e = ((Pte *)KADDR(PTE_ADDR(pgdir[PDX(va)])))[PTX(va)]; e & PTE_V ? pa2page(e) : NULL; })",
      ),
      50,
      "wrong_count",
      NAME,
      /has no table/,
    ],
    "uses the out-pointer of a failed page_lookup": [
      ours(
        "struct Page *page =",
        "Pte *pte; struct Page *page =",
        "va, NULL)",
        "va, &pte)",
        "(page != NULL",
        "((*pte & PTE_V) && page != NULL",
      ),
      50,
      "fault",
      NAME,
      /uninitialised/,
    ],
    "wants more than num": [ours(">= num", "> num"), 0, "wrong_count", NAME],
    "uses cur_pgdir": [ours("page_lookup(pgdir", "page_lookup(cur_pgdir"), 40, "wrong_count", NAME],
    "makes tables": [
      PMAP +
      ours("struct Page *page =", "Pte *pte; pgdir_walk(pgdir, va, 1, &pte); struct Page *page ="),
      50,
      "table_changed",
      NAME,
    ],
    "has a pgdir_walk that points into physical page 0": [
      NO_NULL + OURS,
      50,
      "wrong_count",
      "pgdir_walk",
      /homework: it left \*ppte at 0x8000/,
    ],
    "is wrong itself, beside flaws of the homework that it never meets": [
      edited(NO_NULL, "page2kva(page), 0, PAGE_SIZE", "page2kva(page), 0, 12") +
      ours(">= num", "> num"),
      0,
      "wrong_count",
      NAME,
    ],
    "has a page_insert that does not count": [
      edited(PMAP, "page->pp_ref++;", "") + OURS,
      0,
      "ref_count",
      "page_insert",
    ],
    "has a page_alloc that leaves the page listed": [
      edited(PMAP, "LIST_REMOVE(page, pp_link);", "") + OURS,
      0,
      "no_page",
      "page_alloc",
    ],
  });

  it("names page_init when that crashes", async () => {
    const report = await grade(filter, edited(PMAP, "freemem = ROUND", "*(int *)0 = ROUND") + OURS);
    assert.equal(report.score, 0);
    assert.match(JSON.stringify(report), /The fault is in page_init, from your lab 2 homework/);
  });

  it("judges a built kernel, at -O2 too", async () => {
    const image = await build(filter, PMAP + OURS, { ...FILTER_RECIPE, optimisation: "2" });
    assert.equal((await grade(filter, image)).score, 100);
  });
});

describe("a page-filter session", () => {
  it("answers the statement's example, and shows the mappings", async () => {
    using session = bench(filter, await toolchain.builtIn(filter.build));
    session.run(
      ...[0, 0, 1, 0].map((frame, n) => ({ op: "map", va: `0x40${n}000`, frame, perm: "d|PTE_G" })),
    );
    const range = { op: "filter", lower: "0x400000", upper: "0x404000" };
    assert.deepEqual(
      session.run({ ...range, num: 2 }, { ...range, num: 1 }, { ...range, num: 1, space: "B" }, {
        ...range,
        upper: 0,
        num: 1,
      }),
      [{ count: 3 }, { count: 4 }, { count: 0 }, { code: "bad_range" }],
    );
    const { pa: _, ...first } = session.view().mappings[0];
    const flags = ["V", "D", "G"];
    assert.deepEqual(first, {
      space: "A",
      va: "0x00400000",
      perm: 0x7c0,
      flags,
      ref: 3,
      frame: 0,
      cached: false,
    });
    assert.throws(() => session.run({ ...range, lower: "0x400001", num: 1 }), /multiple of 0x1000/);
    assert.throws(
      () => session.run({ op: "map", va: 0, frame: 0, perm: "W" }),
      /"perm" cannot be "W"/,
    );
  });
});
