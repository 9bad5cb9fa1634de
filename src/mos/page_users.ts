import { kernelAddressOf, KSEG0, PAGE_COUNT, pageOfAddress, type Ram, readWord } from "./memory.ts";
import { entriesOf, isDirectory, type Mapping, tablesOf } from "./page_tables.ts";
import type { Elf } from "../machine/mod.ts";
import type { Env } from "./envs.ts";
import { addressIn } from "./pages.ts";

/** Tables full of rubbish could name millions of pages. A thousand real envs make a third of this. */
export const MAX_PAGE_USES = 200_000;

/** A page directory, and the env that has it, if any does. */
export interface Space {
  pgdir: number;
  env?: Env;
}

export interface PageUse {
  as: "directory" | "table" | "mapping";
  space: Space;
  /** The entry that names the page; none for a directory. */
  through?: Mapping;
  /** Another space has the same directory or table. MOS counts only one reference for all. */
  repeated?: boolean;
}

/** The template from which lab 3 copies every directory's top, and then the live envs' own. */
export function spacesOf(ram: Ram, elf: Elf, envs: Env[]): Space[] {
  const variable = addressIn(elf, "base_pgdir");
  const template = variable === undefined ? [] : [{ pgdir: readWord(ram, variable) }];
  return [...template, ...envs.map((env) => ({ pgdir: env.pgdir, env }))].filter(({ pgdir }) =>
    isDirectory(pgdir)
  );
}

/** The directory's tables below kseg0, without its view of itself. */
export function userTablesOf(ram: Ram, pgdir: number): Mapping[] {
  return tablesOf(ram, pgdir).filter(({ va, page }) =>
    va < KSEG0 && page < PAGE_COUNT && kernelAddressOf(page) !== pgdir
  );
}

/** By page: all that refers to it from these address spaces, up to about `MAX_PAGE_USES`. */
export function pageUses(ram: Ram, spaces: Space[]): Map<number, PageUse[]> {
  const uses = new Map<number, PageUse[]>();
  const structural = new Set<string>();
  let count = 0;
  const add = (page: number, use: PageUse): boolean => {
    if (!uses.has(page)) uses.set(page, []);
    const all = uses.get(page)!;
    use.repeated = use.as !== "mapping" && structural.has(`${use.as} ${page}`);
    if (use.as !== "mapping") structural.add(`${use.as} ${page}`);
    all.push(use);
    count++;
    return !use.repeated;
  };
  for (const space of spaces) {
    if (!add(pageOfAddress(space.pgdir), { as: "directory", space })) continue;
    for (const table of userTablesOf(ram, space.pgdir)) {
      if (count > MAX_PAGE_USES) return uses;
      if (!add(table.page, { as: "table", space, through: table })) continue;
      for (const through of entriesOf(ram, table)) {
        if (through.page < PAGE_COUNT) add(through.page, { as: "mapping", space, through });
      }
    }
  }
  return uses;
}
