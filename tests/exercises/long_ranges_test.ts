import remover from "../../src/exercises/page_conditional_remove/exercise.ts";
import filter from "../../src/exercises/page_filter/exercise.ts";
import { assert, describe, it } from "../support/bdd.ts";
import { needs } from "../support/tools.ts";
import { bench, build, edited, itCatches, itScores100, type Mistake } from "./exams.ts";

const EXAMS = [{
  exercise: filter,
  name: "page_filter",
  parameters: "u_int from, u_int to, u_int num",
  visit: "count += pa2page(*entry)->pp_ref >= num && va % PAGE_SIZE == 0;",
  rule: "wrong_count",
  step: { op: "filter", lower: 0, upper: "0x7f400000", num: 1 },
}, {
  exercise: remover,
  name: "page_conditional_remove",
  parameters: "u_int asid, u_int mask, u_long from, u_long to",
  visit: "if (*entry & mask) page_remove(pgdir, asid, va), count++;",
  rule: "not_removed",
  step: { op: "remove", begin: 0, end: "0x7f400000", mask: "D" },
}];

for (const { exercise, name, parameters, visit, rule, step } of EXAMS) {
  const withLoop = (loop: string) =>
    `u_int ${name}(Pde *pgdir, ${parameters}) { u_int count = 0; Pte *entry; ${loop} return count; }`;
  const BY_PAGES = withLoop(`for (u_long va = from; va < to; va += PAGE_SIZE) {
    if (page_lookup(pgdir, va, &entry)) { ${visit} } }`);
  const BY_BYTES = edited(BY_PAGES, "va += PAGE_SIZE", "va++");
  const BY_TABLES = withLoop(`for (u_int t = PDX(from); from < to && t <= PDX(to - 1); t++) {
    if (!(pgdir[t] & PTE_V)) continue;
    u_int first = t == PDX(from) ? PTX(from) : 0, last = t == PDX(to - 1) ? PTX(to - 1) : 1023;
    for (u_int i = first; i <= last; i++) {
      u_long va = t << 22 | i << 12;
      entry = (Pte *)KADDR(PTE_ADDR(pgdir[t])) + i;
      if (*entry & PTE_V) { ${visit} } } }`);
  const IS_INNER = "t != PDX(from) && t != PDX(to - 1)";
  const wrong = (source: string, ...edits: string[]): Mistake => [
    edited(source, ...edits),
    60,
    rule,
    name,
  ];

  describe(`${exercise.id} over several tables`, needs("gcc"), () => {
    itScores100(exercise, {
      "one that goes table by table": BY_TABLES,
      "one that looks up every byte": BY_BYTES,
      "the function alone, calling pmap.c's pgdir_walk": edited(
        BY_PAGES,
        "page_lookup(pgdir, va, &entry)",
        "pgdir_walk(pgdir, va, 0, &entry) == 0 && entry && *entry & PTE_V",
      ),
      "the function with a pgdir_walk of its own": "static void pgdir_walk(void) {}\n" +
        edited(BY_PAGES, "Pte *entry;", "Pte *entry; pgdir_walk();"),
    });

    itCatches(exercise, {
      "stops at a missing table between two": wrong(
        BY_TABLES,
        "continue;",
        `{ if (${IS_INNER}) break; continue; }`,
      ),
      "sees two tables at most": wrong(BY_TABLES, "from < to", "from < to && t < PDX(from) + 2"),
      "ends an inner table early": wrong(BY_TABLES, "last = t ==", `last = ${IS_INNER} || t ==`),
      "starts an inner table late": wrong(BY_TABLES, "first = t ==", `first = ${IS_INNER} || t ==`),
      "takes an inner table for granted": [
        edited(BY_TABLES, "if (!(pgdir[t]", `if (!(${IS_INNER}) && !(pgdir[t]`),
        60,
        "wrong_count",
        name,
      ],
      "skips the page after a missing table": [
        edited(
          BY_PAGES,
          "if (page_",
          "if (!pgdir[PDX(va)]) va = ROUND(va + 1, PDMAP); else if (page_",
        ),
        50,
        rule,
        name,
      ],
      "makes tables with pmap.c's pgdir_walk": [
        edited(BY_PAGES, "if (page_", "pgdir_walk(pgdir, va, 1, &entry); if (page_"),
        50,
        "table_changed",
        name,
      ],
    });

    it("answers for all of user space, and refuses it to one that is too slow", async () => {
      const steps = [{ op: "map", va: "0x400000", frame: 0, perm: "D" }, step];
      using quick = bench(exercise, await build(exercise, BY_TABLES));
      assert.deepEqual(quick.run(...steps)[1], { count: 1 });
      using slow = bench(exercise, await build(exercise, BY_BYTES));
      assert.deepEqual(slow.run(...steps)[1], { code: "too_slow" });
      assert.equal(slow.view().mappings.length, 1);
    });
  });
}
