/** Instruction fetches that the soft TLB does not cover. */
import type { Core } from "../core.ts";
import { cpu, TABLES } from "../cpu/state.ts";
import { isUnmapped } from "../cpu/tlb.ts";
import { stopAtNoCode } from "../verdicts.ts";
import { RAM_BYTES } from "./arena.ts";
import { admit, translate } from "./bus.ts";
import { entryTable } from "./code_pages.ts";
import { CODE, FETCH, fill, linkCode, READ, USER_TABLES } from "./soft_tlb.ts";

/** Compiled code depends on the virtual page and on the privilege mode. */
function mappingOf(pc: number): number {
  return (pc >>> 12) * 2 + (cpu[TABLES] === USER_TABLES ? 1 : 0);
}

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
  fill(FETCH, pc, frame);
  if (core.mayCompile(pc)) {
    const table = entryTable(frame, mappingOf(pc));
    fill(CODE, pc, table);
    if (!isUnmapped(pc) && !core.watchesPage(pc)) {
      admit(core, READ, pc, page, frame);
      linkCode(page, pc, table);
    }
  }
  return frame + (pc & 0xfff);
}
