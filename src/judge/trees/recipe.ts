// What the judge adds to the build of a tree.
import type { Recipe, UserProgram } from "../recipe.ts";
import { blanksUpTo } from "./blanks.ts";
import { DEFAULT_PROGRAM } from "./image.ts";

const guestFile = (name: string): string => new URL(`guest/${name}`, import.meta.url).href;

/** A program that rests. From lab 4 on it has the tree's library, whose functions the judge calls. */
export function restingProgram(lab: number, name = DEFAULT_PROGRAM): UserProgram {
  if (lab >= 4) return { name, source: guestFile("agent.S") };
  return { name, source: guestFile("bare.S"), script: guestFile("bare.lds") };
}

export function withDriver(recipe: Recipe): Recipe {
  const { lab, sources = [], programs = [], blanks = [] } = recipe;
  const needsProgram = lab >= 3 && !programs.some(({ name }) => name === DEFAULT_PROGRAM);
  return {
    ...recipe,
    sources: [guestFile("driver.S"), ...sources],
    programs: needsProgram ? [restingProgram(lab), ...programs] : programs,
    blanks: [...blanksUpTo(lab), ...blanks],
  };
}
