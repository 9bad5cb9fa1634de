/** What the interpreter notes of a guest as it runs, for the compiler to read. */
import { halves, HEAT, HEAT_BYTES, JUMP_SITES, PAGE_WORDS, words } from "../memory/arena.ts";
import { cpu, HOT } from "../cpu/state.ts";
import { HASH_MULTIPLIER, HASH_SHIFT, JUMP_SITE_MASK } from "../cpu/generated.ts";
import type { Habits } from "./region.ts";

/** They are tried in turn, so more would cost as much as leaving the region. */
const MAX_TARGETS = 12;

/** `table` is the entry table of the page that holds the address `here`. */
export function habitsOf(table: number, here: number): Habits {
  return {
    isOftenReached(pc: number): boolean {
      const slotAddress = table + (pc & 0xffc);
      const counter = Math.imul(slotAddress, HASH_MULTIPLIER) >>> HASH_SHIFT & HEAT_BYTES - 2;
      return halves[slotAddress >> 1] !== 0 || halves[(HEAT + counter) >> 1] >= cpu[HOT] >> 4;
    },
    targetsOf(pc: number): number[] {
      const page = here & ~0xfff;
      const first = (JUMP_SITES + (page & JUMP_SITE_MASK)) >> 2;
      const sites = words.subarray(first, first + PAGE_WORDS);
      const targets = [];
      for (let i = sites.indexOf(pc); i >= 0; i = sites.indexOf(pc, i + 1)) {
        targets.push(page + 4 * i);
      }
      return targets.slice(0, MAX_TARGETS);
    },
  };
}
