// What is handed in for an exercise, and how it becomes a kernel. Plain data: the toolchain acts on it.
import type { TreeRecipe } from "./tree_recipe.ts";

/**
 * Functions that are added to lab 2's kern/pmap.c. They come alone, in a whole pmap.c, in a checkout
 * or in a built kernel. Boot calls `mips_detect_memory`, `mips_vm_init`, `page_init`, then `init`.
 */
export interface FunctionRecipe {
  kind: "functions";
  /** The functions that a hand-in must define. They also tell which of several C files is meant. */
  defines: string[];
  /** What to call source that comes without a name, such as "answer.c". */
  fileName: string;
  /** The URL that the paths below are relative to: usually `import.meta.url`. */
  base: string;
  /** The exercise's own solution, a C file. No hand-in's build sees it. */
  solution: string;
  /** A kernel built from `solution` beforehand, so that a host without a compiler can boot it. */
  image?: string;
  /** Put before a lone file, and found by `#include <NAME>`. A checkout's own NAME comes first. */
  headers?: string[];
  /** C or assembly that is compiled with the hand-in's headers, or objects. Always linked. */
  sources?: string[];
  /** C or assembly, each file of which is linked only if it defines a name that is still missing. */
  fallbacks?: string[];
  /** An archive of what `sources` and `fallbacks` compile to with our headers. It only saves time. */
  prebuilt?: string;
  /** Functions without arguments that boot calls, in order. */
  init?: string[];
  /** The function that boot ends in. Without one the kernel says a line and waits. */
  main?: string;
  /** Linker symbols. `end`, where the kernel's free memory starts, is 0x80400000 unless set. */
  symbols?: Record<string, number>;
  /** For the hand-in and the solution. The default, "0", is the course's and steps well in gdb. */
  optimisation?: "0" | "1" | "2" | "s";
}

export type Recipe = FunctionRecipe | TreeRecipe;
