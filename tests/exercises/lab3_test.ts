import lab3 from "../../src/exercises/lab3/exercise.ts";
import { assert, describe, it } from "../support/bdd.ts";
import { needs } from "../support/tools.ts";
import { describeLab, emptied, gradeWith, wrong } from "./labs.ts";
import type { Edit } from "./trees.ts";

const ENV = "kern/env.c";
const SCHED = "kern/sched.c";
const PMAP = "kern/pmap.c";

const NO_PARENT = [ENV, "env->env_parent_id = parent_id;", ""];
const TABLE_AT_PAGE_0 = [PMAP, "*entry = *slot & PTE_V ?", "*entry = 1 ?"];
const SHORT_CLEAR = [PMAP, "0, PAGE_SIZE);", "0, sizeof *page);"];

/** Counts down, keeps the running env at the tail, and removes a blocked env once more. */
const OTHER_SCHEDULER = `
#include <env.h>
#include <sched.h>
void schedule(int yield) {
	static int left;
	struct Env *next = curenv;
	if (next && next->env_status != ENV_RUNNABLE)
		TAILQ_REMOVE(&env_sched_list, next, env_sched_link);
	if (!next || next->env_status != ENV_RUNNABLE || yield || --left < 0) {
		assert((next = TAILQ_FIRST(&env_sched_list)));
		TAILQ_REMOVE(&env_sched_list, next, env_sched_link);
		TAILQ_INSERT_TAIL(&env_sched_list, next, env_sched_link);
		left = next->env_pri - 1;
	}
	env_run(next);
}
`;

describeLab(lab3, {
  right: {
    "schedules in another way": [[SCHED, OTHER_SCHEDULER]],
    "has a large Env in another order, and a longer Trapframe": [
      ["include/env.h", "struct Env {", "struct Env {\n\tchar notes[2000];"],
      ["include/trap.h", "TF_SIZE 152", "TF_SIZE 160"],
      ["include/trap.h", "cp0_epc;", "cp0_epc, more[2];"],
    ],
    "lets the CPU slide to the refill entry, and sets only Compare": [
      ["kernel.lds", "0x80000000", "0x80000080"],
      ["include/kclock.h", /mtc0\tzero.*\n.*/, "mfc0 t0, CP0_COUNT; addu t0, TIMER_INTERVAL"],
    ],
    "has mistakes in lab 2 that lab 3 never meets": [
      TABLE_AT_PAGE_0,
      [PMAP, "if (page >= first_free)", ""],
    ],
    "prints in page_init's loop": [[
      PMAP,
      "page->pp_ref = page <",
      'printk("%x\\n", page); page->pp_ref = page <',
    ]],
  },
  wrong: {
    "the parent is not stored": wrong(NO_PARENT, "env_alloc", "parent", 90, { steps: 1 }),
    "a shortage of ASIDs is ignored": wrong(
      [ENV, "try(asid_alloc(&env->env_asid));", "asid_alloc(&env->env_asid);"],
      "env_alloc",
      "shortage",
      94,
      { says: /no ASID is free/ },
    ),
    "a shortage of ASIDs panics": wrong(
      [ENV, "try(asid_alloc(", "panic_on(asid_alloc("],
      "env_alloc",
      "panic",
      94,
      { says: /in env_alloc \(kern\/env.c:\d+\): .*returned -6/ },
    ),
    "a shortage of pages is ignored": wrong(
      [ENV, "if (error) {", "if (0) {"],
      "env_alloc",
      "shortage",
      94,
    ),
    "no env is free": wrong([ENV, "if (env == NULL)", "if (0)"], "env_alloc", "fault", 94),
    "the envs are listed backwards": wrong(
      [ENV, "env = envs + NENV; env-- > envs;", "env = envs; env < envs + NENV; env++"],
      "env_init",
      "order",
      92,
    ),
    "a segment is mapped one page short": wrong(
      [ENV, "limit = pa + size;", "limit = pa + size - PAGE_SIZE;"],
      "map_segment",
      "mapping",
      86,
    ),
    "a directory is not counted": wrong([ENV, "page->pp_ref = 1;", ""], "env_setup_vm", "refs", 94),
    "a program's page has ref 2": wrong(
      [ENV, "if (bytes != NULL)", "page->pp_ref++; if (bytes != NULL)"],
      "load_icode_mapper",
      "refs",
      90,
    ),
    "the offset is dropped": wrong(
      [ENV, "page2kva(page) + offset", "page2kva(page)"],
      "load_icode_mapper",
      "contents",
      49,
    ),
    "the program starts at its first byte": wrong(
      [ENV, "header->e_entry", "UTEXT"],
      "load_icode",
      "entry",
      59,
    ),
    "the priority is lost": wrong(
      [ENV, "env_pri = priority", "env_pri = 1"],
      "env_create",
      "field",
      92,
    ),
    "the id goes where the ASID belongs": wrong(
      [ENV, "env_tf, env->env_asid)", "env_tf, env->env_id)"],
      "env_run",
      "switch",
      94,
    ),
    "the address space stays the same": wrong(
      [ENV, "cur_pgdir = env->env_pgdir;", ""],
      "env_run",
      "switch",
      72,
    ),
    "all exceptions go to one handler": wrong(
      ["kern/entry.S", "0x7c", "0x00"],
      "exc_gen_entry",
      "handler",
      89,
    ),
    "the general entry is misplaced": wrong(
      ["kernel.lds", "0x80000180", "0x80000100"],
      "kernel.lds",
      "vector",
      90,
    ),
    "Count is not reset": wrong(
      ["include/kclock.h", /mtc0\tzero.*/, ""],
      "RESET_KCLOCK",
      "clock",
      96,
    ),
    "a blocked env runs again": wrong(
      [SCHED, " && curenv->env_status == ENV_RUNNABLE", ""],
      "schedule",
      "queue",
      92,
    ),
    "an empty queue is read through NULL": wrong(
      [SCHED, "if (TAILQ_EMPTY(&env_sched_list))", "if (0)"],
      "schedule",
      "fault",
      92,
      { says: /null pointer/ },
    ),
    "only a yield of exactly 1 counts": wrong(
      [SCHED, "!yield", "yield != 1"],
      "schedule",
      "turn",
      92,
    ),
    "a turn is one slice too long": wrong(
      [SCHED, "slices_used <", "slices_used <="],
      "schedule",
      "turn",
      78,
    ),
    "it waits for an env to turn up": wrong(
      [SCHED, /if \(TAILQ_EMPTY(.*)\n.*/, "while (TAILQ_EMPTY(&env_sched_list));"],
      "schedule",
      "hang",
      92,
    ),
    "it clears too little for lab 3": wrong(SHORT_CLEAR, "page_alloc", "clear", 90, {
      says: /^load_icode_mapper\(.*because page_alloc .* homework of lab 2\.$/,
    }),
    "it is not written": wrong(emptied(SCHED, "schedule"), "schedule", "not_written", 78, {
      steps: 1,
    }),
  },
});

describe("the blame for a mistake", needs("gcc"), () => {
  const blamed = async (...edits: Edit[]) =>
    (await gradeWith(lab3, ...edits)).failures.map((failure) => failure.function);

  it("passes over a callee whose own mistake did no harm", async () => {
    const walksFirst = [
      PMAP,
      "try(pgdir_walk(pgdir, va, 1,",
      "pgdir_walk(pgdir, va, 0, &entry); try(pgdir_walk(pgdir, va, 1,",
    ];
    const counted = [ENV, "if (bytes != NULL)", "page->pp_ref++; if (bytes != NULL)"];
    assert.deepEqual(await blamed(TABLE_AT_PAGE_0, walksFirst, NO_PARENT, counted), [
      "env_alloc",
      "load_icode_mapper",
    ]);
  });

  it("says of each blank that it is not written, and not what fails before it", async () => {
    const names = await blamed(emptied(ENV, "env_init"), emptied(SCHED, "schedule"));
    assert.deepEqual(names.slice(-3), ["schedule", "schedule", "schedule"]);
    assert.deepEqual(new Set(names.slice(0, -3)), new Set(["env_init"]));
  });
});
