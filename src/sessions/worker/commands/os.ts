import type { DiskView, OsView, PageTableView, TranslationView } from "../../../api/mod.ts";
import { diskView, osView, pageTableView, translationView } from "../../../mos/mod.ts";
import type { Runner } from "../runner.ts";
import { addressOf } from "./places.ts";

export function os({ computer: { machine, kernel } }: Runner): OsView {
  return osView(machine, kernel.elf);
}

export function fileSystem({ computer: { machine, kernel } }: Runner): DiskView {
  return diskView(machine, kernel.elf);
}

export function pageTable({ computer: { machine, kernel } }: Runner, env?: number): PageTableView {
  return pageTableView(machine, kernel.elf, env);
}

export function translation(runner: Runner, place: number | string, env?: number): TranslationView {
  const { machine, kernel } = runner.computer;
  return translationView(machine, kernel.elf, addressOf(kernel.elf, place), env);
}
