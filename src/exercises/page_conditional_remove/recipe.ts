import type { FunctionRecipe } from "../../judge/mod.ts";

export const REMOVE_RECIPE: FunctionRecipe = {
  kind: "functions",
  defines: ["page_conditional_remove"],
  fileName: "page_conditional_remove.c",
  base: import.meta.url,
  solution: "solution.c",
  image: "prebuilt/mos.elf",
};
