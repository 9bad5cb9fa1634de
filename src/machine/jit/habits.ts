/** What the interpreter notes of a guest as it runs, for the compiler to read. */
import { halves, HEAT, HEAT_BYTES, JUMP_SITES, PAGE_WORDS, words } from "../memory/arena.ts";
import { cpu, HOT } from "../cpu/state.ts";
import { HASH_MULTIPLIER, HASH_SHIFT, JUMP_SITE_MASK } from "../cpu/generated.ts";
import type { Habits } from "./region.ts";

/** They are tried in turn, so more would cost as much as leaving the region. */
const MAX_TARGETS = 12;

/** `table` is the entry table of the page that holds the address `here`. */
export function habitsOf(table: number, here: number): Habits {
  const counterOf = (pc: number): number =>
    HEAT + (Math.imul(table + (pc & 0xffc), HASH_MULTIPLIER) >>> HASH_SHIFT & HEAT_BYTES - 2) >> 1;
  const isReached = (pc: number, times: number): boolean =>
    halves[table + (pc & 0xffc) >> 1] !== 0 || halves[counterOf(pc)] >= times;
  const often = cpu[HOT] >> 4;
  return {
    isEverReached: (pc) => isReached(pc, Math.min(1, often)),
    isOftenReached: (pc) => isReached(pc, often),
    coolDown(pc: number): void {
      halves[counterOf(pc)] = Math.min(halves[counterOf(pc)], often);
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
