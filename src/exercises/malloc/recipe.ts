import type { FunctionRecipe } from "../../judge/mod.ts";

export const MALLOC_RECIPE: FunctionRecipe = {
  kind: "functions",
  defines: ["malloc", "free"],
  fileName: "malloc.c",
  base: import.meta.url,
  solution: "solution.c",
  image: "prebuilt/mos.elf",
  headers: ["kernel/malloc.h"],
  sources: ["kernel/queue_check.c"],
  fallbacks: ["kernel/malloc_init.c", "kernel/mblock_list.c"],
  prebuilt: "prebuilt/given.a",
  init: ["malloc_init"],
  symbols: { end: 0x80800000 },
};
