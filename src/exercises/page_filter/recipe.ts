import type { FunctionRecipe } from "../../judge/mod.ts";

export const FILTER_RECIPE: FunctionRecipe = {
  kind: "functions",
  defines: ["page_filter"],
  fileName: "page_filter.c",
  base: import.meta.url,
  solution: "solution.c",
  image: "prebuilt/mos.elf",
};
