// Freeing the first block must not take `&mblock_list` for the block before it. The mistake does no
// harm while the words after the head are zero, so it is sought on a copy of the machine.
import type { Finding, Guest } from "../../judge/mod.ts";
import { Machine } from "../../machine/mod.ts";
import { isRam, readWord } from "../../mos/mod.ts";
import { startCall } from "../common/mod.ts";
import { headAsBlock } from "./findings.ts";
import { Heap } from "./heap.ts";
import { afterFreeing, HEADER, payloadOf, UNIT } from "./model.ts";

const HEAD_BYTES = 4;
const BUDGET = 2_000_000;

export function headAccess(heap: Heap, guest: Guest): Finding | undefined {
  const { head, struct, blocks, blocks: [first] } = heap;
  if (!isRam(head, HEADER)) return undefined;
  using before = guest.machine.snapshot();
  using copy = Machine.from(before);
  const pc = firstAccess(copy, guest, head, payloadOf(first));
  if (pc === undefined) return undefined;

  // A solution may look at `prev->free` first, and only then ask whether `prev` is the head.
  copy.restore(before);
  struct.write(copy.ram, head, "size", UNIT);
  struct.write(copy.ram, head, "free", 1);
  const { outcome } = copy.call(guest.address("free"), [payloadOf(first)], { budget: BUDGET });
  const harmless = outcome === "returned" &&
    !new Heap(guest, copy.ram).differenceFrom(afterFreeing(blocks, first), blocks);
  const { symbol, file, line } = guest.elf.locate(pc);
  return harmless ? undefined : headAsBlock(first, { symbol, file, line });
}

/** Other variables lie after the head, so only an access by way of a pointer to the head counts. */
function firstAccess(
  copy: Machine,
  guest: Guest,
  head: number,
  payload: number,
): number | undefined {
  startCall(copy, guest.elf, "free", [payload]);
  copy.setWatchpoints([{ address: head + HEAD_BYTES, length: HEADER - HEAD_BYTES, on: "access" }]);
  const end = copy.instructions + BUDGET;
  while (copy.run(end - copy.instructions).reason === "watchpoint") {
    const pc = copy.getRegister("pc") >>> 0;
    const baseRegister = isRam(pc, 4) ? readWord(copy.ram, pc) >>> 21 & 31 : 0;
    if (copy.getRegister(baseRegister) >>> 0 === head) return pc;
  }
  return undefined;
}
