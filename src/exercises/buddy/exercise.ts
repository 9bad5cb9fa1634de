// The buddy allocator with 4 and 8 KiB blocks: the lab 2 exam of April 2024.
import { defineExercise, finding, FindingError, type Guest } from "../../judge/mod.ts";
import { findPageLayout } from "../../mos/mod.ts";
import { alloc, free } from "./operations.ts";
import { POINTS } from "./points.ts";
import { BUDDY_RECIPE } from "./recipe.ts";
import { Referee, type SavedReferee } from "./referee.ts";
import { type AllocatorSymbols, findAllocator, REQUIRED } from "./symbols.ts";

const NO_PAGES = finding(
  "boot",
  [],
  "has no array of struct Page at `pages` when buddy_init returns: check mips_vm_init",
  "在 buddy_init 返回时，`pages` 没有指向 struct Page 数组：请检查 mips_vm_init",
);

/** A search makes a new referee for every step that it takes back. */
const symbolsOf = new WeakMap<Guest, AllocatorSymbols>();

export default defineExercise<Referee>({
  id: "buddy",
  title: { en: "The buddy allocator", zh: "伙伴系统" },
  folder: new URL("./", import.meta.url),
  build: BUDDY_RECIPE,
  init: "buddy_init",
  symbols: REQUIRED,
  referee(guest: Guest, saved?: SavedReferee): Referee {
    const { machine, elf } = guest;
    const symbols = symbolsOf.getOrInsertComputed(guest, findAllocator);
    const layout = saved?.layout ??
      findPageLayout(machine.ram, elf, { head: symbols.lists + 4, spacing: 2 });
    if (!layout) throw new FindingError(NO_PAGES);
    return new Referee({ machine, elf, symbols, layout }, saved, guest);
  },
  blankView: { freeLists: [[], []], allocated: [] },
  operations: { alloc, free },
  points: POINTS,
});
