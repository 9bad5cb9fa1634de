// What a debugger has to read off MIPS instructions.
import { decode, SP } from "../machine/mod.ts";
import type { FrameRule } from "./dwarf/call_frames.ts";
import type { Program, Target } from "./target.ts";

/** A call returns to the instruction after its delay slot. */
export const CALL_BYTES = 8;

const CALLS = ["jal", "jalr", "bgezal", "bltzal"];
const MAX_SCANNED_BYTES = 1 << 14;

const rs = (word: number): number => word >>> 21 & 31;
const rt = (word: number): number => word >>> 16 & 31;
const immediate = (word: number): number => word << 16 >> 16;

export function mnemonic(word: number | undefined): string | undefined {
  return word === undefined ? undefined : decode(word)?.name;
}

export function isCall(word: number | undefined): boolean {
  return CALLS.includes(mnemonic(word) ?? "");
}

/** Where a `j` or `jal` at `address` goes. */
export function jumpTarget(word: number, address: number): number {
  return (address & 0xf0000000 | (word & 0x3ffffff) << 2) >>> 0;
}

/** Where the call that the machine is about to make goes. */
export function calleeOf(target: Target): number {
  const pc = target.machine.getRegister("pc");
  const word = target.word(pc) ?? 0;
  if (mnemonic(word) === "jalr") return target.machine.getRegister(rs(word));
  return mnemonic(word)?.startsWith("j") ? jumpTarget(word, pc) : pc + 4 + 4 * immediate(word);
}

/** A word of the program's image, whether or not it is in memory now. */
export function codeAt({ elf }: Program, address: number): number | undefined {
  const physical = address & 0x1fffffff;
  for (const { address: start, bytes } of elf.segments) {
    if (physical < start || physical + 4 > start + bytes.length) continue;
    return new DataView(bytes.buffer, bytes.byteOffset).getUint32(physical - start, true);
  }
}

/** For assembly and for C without DWARF: what the function has done to the stack before `pc`. */
export function guessFrameRule(program: Program, start: number, pc: number): FrameRule {
  const rule: FrameRule = { base: SP, offset: 0, saved: new Map() };
  for (let at = start; at < Math.min(pc, start + MAX_SCANNED_BYTES); at += 4) {
    const word = codeAt(program, at) ?? 0;
    const name = rs(word) === SP ? mnemonic(word) : undefined;
    if (name === "sw" && rt(word) >= 16 && !rule.saved.has(rt(word))) {
      rule.saved.set(rt(word), immediate(word) - rule.offset);
    } else if ((name === "addiu" || name === "addi") && rt(word) === SP) {
      if (immediate(word) < 0) rule.offset -= immediate(word);
      // Only an epilogue that ends here has run: an earlier one was on another path.
      else if (pc - at <= CALL_BYTES) return { base: SP, offset: 0, saved: new Map() };
    }
  }
  return rule;
}
