// Finds a wreck's callers in the words of its stack, which needs no debug information.
import type { Elf, Location } from "../machine/mod.ts";
import { isRam, type Ram, readWord } from "../mos/mod.ts";
import type { SourceLocation } from "./findings.ts";
import type { Wreck } from "./wreck.ts";

/** The opcode of `jal`, and the opcode and function of `jalr` (MIPS32 volume II, tables A.2, A.3). */
const JAL = 3;
const JALR = { mask: 0xfc00003f, bits: 9 };
/** A return address lies past the call and its delay slot. */
const CALL_BYTES = 8;

/** The calls that led to the wreck, innermost first. */
export function backtrace(
  { pc, returnAddress, stack }: Wreck,
  elf: Elf,
  ram: Ram,
  isOwn: (frame: SourceLocation) => boolean,
): SourceLocation[] {
  const sites = [returnAddress, ...stack].map((word) => (word - CALL_BYTES) >>> 0)
    .filter((site) => isRam(site, 4) && isCall(readWord(ram, site)));
  let frame = elf.locate(pc);
  if (!frame.symbol) frame = elf.locate((returnAddress - CALL_BYTES) >>> 0);
  const frames = [frame];
  const follow = (from: number): number => {
    let reached = from;
    for (let index = from; index < sites.length; index++) {
      if (!callsFunctionOf(readWord(ram, sites[index]), frame)) continue;
      frames.push(frame = elf.locate(sites[index]));
      reached = index + 1;
    }
    return reached;
  };
  // A call through a pointer, such as printk's, or a tail call breaks the chain. Then it goes on
  // from the next place that could have made such a call, until it gets to the student's code.
  for (let next = follow(0); !frames.some(isOwn);) {
    const rest = sites.slice(next);
    const indirect = rest.findIndex((site) => isJalr(readWord(ram, site)));
    const own = rest.findIndex((site) => isOwn(elf.locate(site)));
    if (own < 0) break;
    next += indirect >= 0 && indirect < own ? indirect : own;
    frames.push(frame = elf.locate(sites[next]));
    next = follow(next + 1);
  }
  return frames.map(({ symbol, file, line }) => ({ symbol, file, line }));
}

function isCall(instruction: number): boolean {
  return instruction >>> 26 === JAL || isJalr(instruction);
}

function isJalr(instruction: number): boolean {
  return (instruction & JALR.mask) === JALR.bits;
}

function callsFunctionOf(instruction: number, { address, offset }: Location): boolean {
  return offset !== undefined && instruction >>> 26 === JAL &&
    (instruction & 0x03ffffff) * 4 === ((address - offset) & 0x0fffffff);
}
