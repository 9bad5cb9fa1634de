// One address space as plain JSON: its mappings, and an address translated step by step.
import type { PageTableView, TranslationView } from "../../api/mod.ts";
import { LabError } from "../../errors.ts";
import { hex } from "../../hex.ts";
import type { Elf, Machine } from "../../machine/mod.ts";
import { findEnvs } from "../assumed_envs.ts";
import { kernelAddressOf, KSEG0, PAGE_COUNT, PAGE_SIZE } from "../memory.ts";
import { Pages } from "../page_array.ts";
import {
  directoryIndex,
  entriesOf,
  flagNames,
  isDirectory,
  type Mapping,
  PTE_V,
  tableIndex,
  tablesOf,
  translate,
} from "../page_tables.ts";
import { MosTarget } from "../target.ts";
import { ASID_MASK, tlbLookup } from "../tlb.ts";

export const MAX_LISTED_MAPPINGS = 4_096;
const SEGMENTS = ["kseg0", "kseg1", "kseg2", "kseg2"] as const;

/** Without `envId`, the current directory. */
export function pageTableView(machine: Machine, elf: Elf, envId?: number | string): PageTableView {
  const { pgdir } = spaceOf(machine, elf, envId);
  if (pgdir === undefined) {
    throw new LabError("not_found", "no_page_table", {
      en: "The kernel has no page directory in use.",
      zh: "内核没有正在使用的页目录。",
    });
  }
  const pages = Pages.of(machine.ram, elf);
  const listed: Mapping[] = [];
  let total = 0;
  for (const table of tablesOf(machine.ram, pgdir)) {
    if (kernelAddressOf(table.page) === pgdir) continue;
    const entries = entriesOf(machine.ram, table);
    listed.push(...entries.slice(0, MAX_LISTED_MAPPINGS - listed.length));
    total += entries.length;
  }
  const mappings = listed.map(({ va, entry, page }) => ({
    va: hex(va),
    physical: hex(page * PAGE_SIZE),
    flags: flagNames(entry),
    ...pages && page < PAGE_COUNT && { ref: pages.ref(page) },
  }));
  return { pgdir: hex(pgdir), total, mappings };
}

export function translationView(
  machine: Machine,
  elf: Elf,
  va: number,
  envId?: number | string,
): TranslationView {
  const segment = va < KSEG0 ? "kuseg" : SEGMENTS[va >>> 29 & 3];
  const { pgdir, asid } = spaceOf(machine, elf, envId);
  if (segment === "kseg0" || segment === "kseg1") {
    return { va: hex(va), segment, steps: [], physical: hex(va & 0x1fffffff) };
  }
  const cached = tlbLookup(machine.tlb(), asid, va);
  const walk = pgdir === undefined ? undefined : translate(machine.ram, pgdir, va);
  const step = (
    step: "tlb" | "directory" | "table",
    entry?: number,
    at?: number,
  ): TranslationView["steps"][number] => ({
    step,
    ...at !== undefined && { at: hex(at) },
    ...entry !== undefined && { entry: hex(entry) },
    flags: flagNames(entry ?? 0),
    valid: ((entry ?? 0) & PTE_V) !== 0,
  });
  const steps = [step("tlb", cached?.entry)];
  if (walk) steps.push(step("directory", walk.pde, walk.pdeAt));
  if (walk?.pteAt) steps.push(step("table", walk.pte, walk.pteAt));
  const offset = va % PAGE_SIZE;
  // The processor believes the TLB, even where that is stale.
  const physical = cached?.valid ? cached.page * PAGE_SIZE + offset : walk?.physical;
  const indexes = { directoryIndex: directoryIndex(va), tableIndex: tableIndex(va), offset };
  return {
    va: hex(va),
    segment,
    ...indexes,
    steps,
    ...physical !== undefined && { physical: hex(physical) },
  };
}

function spaceOf(
  machine: Machine,
  elf: Elf,
  envId?: number | string,
): { pgdir?: number; asid: number } {
  if (envId === undefined) {
    return {
      pgdir: MosTarget.of(machine, elf).pgdir,
      asid: machine.getRegister("entryHi") & ASID_MASK,
    };
  }
  const env = findEnvs(machine, elf)?.live().find(({ id }) => id === Number(envId));
  if (!env) {
    const id = hex(Number(envId));
    throw new LabError("not_found", "no_env", {
      en: `No live env has the id ${id}.`,
      zh: `没有 id 为 ${id} 的存活进程。`,
    });
  }
  return { pgdir: isDirectory(env.pgdir) ? env.pgdir : undefined, asid: env.asid };
}
