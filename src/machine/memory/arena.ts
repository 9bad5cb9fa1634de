/**
 * The one WebAssembly.Memory of this thread. Every machine keeps its pages here, so they can share
 * pages and compiled code. The operating system commits only the parts that are touched.
 */

export const PAGE_BYTES = 4096;
export const PAGE_WORDS = 1024;
export const RAM_BYTES = 64 << 20;
export const RAM_PAGES = RAM_BYTES / PAGE_BYTES;

const MIB = 1 << 20;

/** No frame starts on a page boundary, so its distance from a guest's page is never zero. */
const FRAME_SKEW = 64;

// Addresses in the arena. The first page stays zero: it is the entry table of pages with no code.
export const CPU_STATE = 0x1000;
export const PORT_SECTOR = 0x1e00;
export const BREAKPOINT_FILTER = 0x2000;
export const ZERO_FRAME = 0x3000 + FRAME_SKEW;
export const HEAT = 0x10000;
export const HEAT_BYTES = 0x20000;
/** For each target of a jump through a register, by its low bits: the last jump that went there. */
export const JUMP_SITES = 0x30000;
export const JUMP_SITES_BYTES = 0x10000;
export const CALL_STACK = 0x40000 + FRAME_SKEW;
export const CALL_STACK_BYTES = 0x40000;
/** The soft TLB's entries for mapped addresses, listed by TLB entry. */
export const FILLED_LISTS = 0x90000;
export const FILLED_LISTS_BYTES = 0x10000;
/** For each page of RAM: the soft TLB's CODE entry that was last filled from it, and its value. */
export const CODE_LINKS = 0xa0000;
export const SOFT_TLB = 16 * MIB;
export const FIRST_FRAME = 144 * MIB + FRAME_SKEW;

/** A host with little memory may refuse to promise the full size. */
function reserve(wasmPages: number): WebAssembly.Memory {
  try {
    return new WebAssembly.Memory({ initial: wasmPages, maximum: wasmPages });
  } catch (error) {
    if (wasmPages * 65536 < 4 * FIRST_FRAME) throw error;
    return reserve(wasmPages >> 1);
  }
}

// Just under 2 GiB, so that every arena address is a positive 32-bit integer.
export const memory: WebAssembly.Memory = reserve(32767);
const { buffer } = memory;
export const bytes = new Uint8Array(buffer);
export const halves = new Uint16Array(buffer);
export const words = new Int32Array(buffer);

/** The words of the page at an arena address. */
export function pageWords(frame: number): Int32Array {
  return new Int32Array(buffer, frame, PAGE_WORDS);
}
