// A call about the first block must not take `&mblock_list` for the block before it. The mistake
// does no harm while the words after the head are zero, so it is sought on copies of the machine.
import { type Finding, type Guest, UNSET_WORD } from "../../judge/mod.ts";
import { Machine, type Snapshot } from "../../machine/mod.ts";
import { isRam, readWord, writeWord } from "../../mos/mod.ts";
import { type FunctionCall, startCall } from "../../judge/lab2_exams/mod.ts";
import { headAsBlock } from "./findings.ts";
import { Heap } from "./heap.ts";
import { HEADER, MIB, UNIT } from "./model.ts";

const HEAD_BYTES = 4;
const BUDGET = 2_000_000;
const ADDIU = 0x09;

/** What the head seems to hold when it is read as a block. */
type Disguise = { size: number; free: number; otherWords: number };

const BLANK: Disguise = { size: 0, free: 0, otherWords: 0 };
const FREE_BLOCKS: Disguise[] = [
  { size: UNIT, free: 1, otherWords: 0 },
  { size: MIB, free: 1, otherWords: UNSET_WORD },
];

interface Run {
  /** The first access to the head as a block. */
  pc?: number;
  stored: boolean;
  /** What the call has left, to compare. Undefined if it has not returned. */
  result?: string;
}

/**
 * A store is always the mistake. A load is, if what it finds can change the result: a right solution
 * may look at `prev->free` first, and only then ask whether `prev` is the head.
 */
export function headAccess(heap: Heap, guest: Guest, call: FunctionCall): Finding | undefined {
  if (!isRam(heap.head, HEADER)) return undefined;
  using before = guest.machine.snapshot();
  const run = (disguise: Disguise): Run => runWith(disguise, before, heap, guest, call);
  const { pc, stored, result } = run(BLANK);
  if (pc === undefined) return undefined;
  const matters = stored ||
    FREE_BLOCKS.map(run).some((other) => other.stored || other.result !== result);
  if (!matters) return undefined;
  const { symbol, file, line } = guest.elf.locate(pc);
  return headAsBlock(heap.blocks[0], { symbol, file, line });
}

function runWith(
  disguise: Disguise,
  before: Snapshot,
  heap: Heap,
  guest: Guest,
  call: FunctionCall,
): Run {
  const { head, struct } = heap;
  const words = new Map([
    [head + struct.offset("size"), disguise.size],
    [head + struct.offset("free"), disguise.free],
  ]);
  using copy = Machine.from(before);
  startCall(copy, guest.elf, call.name, call.args);
  const afterHead = { address: head + HEAD_BYTES, length: HEADER - HEAD_BYTES };
  copy.setWatchpoints([{ ...afterHead, on: "read" }, { ...afterHead, on: "write" }]);
  const end = copy.instructions + BUDGET;
  let pc: number | undefined;
  for (;;) {
    const stop = copy.run(end - copy.instructions);
    if (stop.reason !== "watchpoint") {
      if (pc === undefined || stop.reason !== "breakpoint") return { pc, stored: false };
      const answer = call.name === "malloc" && copy.getRegister("v0");
      return {
        pc,
        stored: false,
        result: JSON.stringify([answer, new Heap(guest, copy.ram).view()]),
      };
    }
    const address = addressFrom(head, copy);
    if (address === undefined) continue;
    pc ??= copy.getRegister("pc") >>> 0;
    if (stop.on === "write") return { pc, stored: true };
    // The words are other variables, so they wear the disguise for this one load only.
    const real = readWord(copy.ram, address);
    writeWord(copy.ram, address, words.get(address) ?? disguise.otherWords);
    copy.run(1);
    writeWord(copy.ram, address, real);
  }
}

/** The word that the next instruction accesses, if it gets there by way of a pointer to the head. */
function addressFrom(head: number, machine: Machine): number | undefined {
  const pc = machine.getRegister("pc") >>> 0;
  if (!isRam(pc - 4, 8)) return undefined;
  const [previous, access] = [pc - 4, pc].map((at) => readWord(machine.ram, at));
  const offsetOf = (instruction: number): number => instruction << 16 >> 16;
  const register = access >>> 21 & 31;
  const base = machine.getRegister(register) >>> 0;
  // Without optimisation, `*(u_int *)(prev + 16)` adds first and then loads at offset 0.
  const wasAdded = previous >>> 26 === ADDIU && (previous >>> 16 & 31) === register;
  const isFromHead = base === head || wasAdded && base - offsetOf(previous) === head;
  return isFromHead ? (base + offsetOf(access) & ~3) >>> 0 : undefined;
}
