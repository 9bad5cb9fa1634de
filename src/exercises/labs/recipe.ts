import type { Lab, Recipe, UserProgram } from "../../judge/mod.ts";
import { blanksUpTo } from "./blanks.ts";

/** The program that all envs run. */
const PROGRAMS: Partial<Record<Lab, UserProgram[]>> = {
  3: [{ name: "moslab", source: "guest/bare.S", script: "guest/bare.lds" }],
  4: [{ name: "moslab", source: "guest/agent.S" }],
};

export function recipeOf(lab: Lab): Recipe {
  return {
    lab,
    base: import.meta.url,
    sources: lab === 2 ? ["guest/driver.S", "guest/list.c"] : ["guest/driver.S"],
    programs: PROGRAMS[lab],
    blanks: blanksUpTo(lab),
  };
}
