// Our tree with mistakes in it, as a student would upload it.
import { strToU8, zipSync } from "fflate";
import { findExercise } from "../../src/exercises/mod.ts";
import { solutionOf, sourcesOf } from "../../src/toolchain/mod.ts";
import { type Edit, edited } from "../exercises/trees.ts";
import { testFolder } from "../mos/kernels.ts";

export async function filesWith(exercise: string, ...edits: Edit[]) {
  return sourcesOf(edited(await solutionOf(findExercise(exercise).build), edits));
}

export function zipOf(files: Record<string, string>) {
  return zipSync(
    Object.fromEntries(Object.entries(files).map(([path, text]) => [path, strToU8(text)])),
  );
}

/** As in the course's code, the function's first statement is the head of its loop. */
export const LOOP_FIRST: Edit[] = [
  ["lib/print.c", "while (*format != '\\0') {\n\t\tconst", "for (;;) {\n\t\tconst"],
  ["lib/print.c", "field->width * 10 + ", ""],
];

const FREE = "/* Exercise 2.5: page_free */";
export const FAULT: Edit = [
  "kern/pmap.c",
  FREE,
  `${FREE}\n\tint doomed = 1;\n\t*(int *)4 = doomed;`,
];
export const PANIC: Edit = [
  "kern/pmap.c",
  FREE,
  `${FREE}\n\tint doomed = 1;\n\tpanic("no %d", doomed);`,
];
export const HANG: Edit = [
  "kern/pmap.c",
  FREE,
  `${FREE}\n\tvolatile int turns = 0;\n\tfor (;;) turns++;`,
];

export const HALF_INSERT: Edit = [
  "include/queue.h",
  /#define LIST_INSERT_AFTER.*/,
  "#define LIST_INSERT_AFTER(at, node, link) do { (at)->link.le_next = (node); } while (0)",
];

/** It goes wrong only for a library page, which is neither the first nor the last of a fork. */
export const PRIVATE_LIBRARY: Edit = ["user/lib/fork.c", "(PTE_D | PTE_LIBRARY)", "PTE_D"];
export const FORK_STEPS = [
  { op: "map", va: "0x00a00000", perm: "PTE_D|PTE_LIBRARY" },
  { op: "map", va: "0x00b00000", perm: "PTE_D" },
  { op: "user_fork" },
];

export const RACY_CLOSE: Edit = [
  "user/lib/pipe.c",
  "syscall_mem_unmap(0, fd);\n\tsyscall_mem_unmap(0, fd2data(fd));",
  "syscall_mem_unmap(0, fd2data(fd));\n\tsyscall_mem_unmap(0, fd);",
];

export const YIELDING = testFolder("fork();\nfor (;;) syscall_yield();");

/** It reads a page that it has unmapped. The entry is long gone from the TLB by the end. */
export const STALE_FOR_A_WHILE: Edit[] = [
  [
    "kern/pmap.c",
    "*entry = 0;\n\ttlb_invalidate(asid, va);",
    "*entry = 0;\n\tif (va != 0x10000000) tlb_invalidate(asid, va);",
  ],
  ...testFolder(
    `volatile int *page = (int *)0x10000000;
syscall_mem_alloc(0, (void *)page, PTE_D);
*page = 1;
syscall_mem_unmap(0, (void *)page);
debugf("%d\\n", *page);
for (int i = 1; i < 400; i++) page[i * 2048] = i;`,
  ),
];
