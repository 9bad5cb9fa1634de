import type { Lab, TreeRecipe, UserProgram } from "../../judge/mod.ts";
import { blanksUpTo } from "./blanks.ts";

/** The program that all envs run. */
const PROGRAMS: Partial<Record<Lab, UserProgram[]>> = {
  3: [{ name: "moslab", source: "bare.S", script: "bare.lds" }],
  4: [{ name: "moslab", source: "agent.S" }],
};

export function recipeOf(lab: Lab): TreeRecipe {
  return {
    kind: "tree",
    lab,
    base: import.meta.resolve("./guest/"),
    driver: lab === 2 ? ["driver.S", "list.c"] : ["driver.S"],
    programs: PROGRAMS[lab],
    blanks: blanksUpTo(lab),
  };
}
