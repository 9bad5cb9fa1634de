/** Instruction fetches that the soft TLB does not cover. */
import type { Core } from "../core.ts";
import { isUnmapped } from "../cpu/tlb.ts";
import { entriesFor } from "../jit/cache.ts";
import { stopAtNoCode } from "../verdicts.ts";
import { RAM_BYTES } from "./arena.ts";
import { admit, translate } from "./bus.ts";
import { CODE, FETCH, fill, linkCode, READ } from "./soft_tlb.ts";

/** Returns the arena address of the instruction at `pc`, unless it is abandoned. */
export function fetch(core: Core, pc: number): number {
  if (core.stopsAtInstruction(pc)) return 0;
  const physical = translate(pc, 4, false);
  if (physical < 0) return 0;
  if (physical >= RAM_BYTES) {
    stopAtNoCode(core);
    return 0;
  }
  const page = physical >> 12;
  const frame = core.ram.store.frame(page);
  // This comes first, since binding code to the page flushes it.
  const table = core.engine === "interpreter" ? 0 : entriesFor(core, pc, page);
  fill(FETCH, pc, frame);
  if (table !== 0) fill(CODE, pc, table);
  if (!isUnmapped(pc) && !core.watchesPage(pc)) {
    admit(core, READ, pc, page, frame);
    linkCode(page, pc, table);
  }
  return frame + (pc & 0xfff);
}
