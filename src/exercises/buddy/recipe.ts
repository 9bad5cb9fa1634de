import type { FunctionRecipe } from "../../judge/mod.ts";

export const BUDDY_RECIPE: FunctionRecipe = {
  kind: "functions",
  defines: ["buddy_alloc", "buddy_free"],
  fileName: "buddy.c",
  base: import.meta.url,
  solution: "solution.c",
  image: "../../../kernel/mos.elf",
  headers: ["kernel/buddy.h"],
  sources: ["prebuilt/monitor.o", "kernel/page_layout.c"],
  fallbacks: ["kernel/buddy_init.c", "kernel/buddy_free_list.c"],
  prebuilt: "prebuilt/given.a",
  init: ["monitor_check_memory", "buddy_init"],
  main: "monitor_main",
};
