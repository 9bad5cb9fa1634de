import { UNMAPPED_MASK } from "./cpu/state.ts";
import { isUnmapped } from "./cpu/tlb.ts";
import type { BootImage } from "./types.ts";

/** Where the kernel was loaded, in physical addresses: what its stack must not run into. */
export interface KernelLayout {
  codeStart: number;
  codeEnd: number;
  end: number;
}

/** Where QEMU's boot loader leaves the kernel's arguments. */
export const BOOT_ARGUMENTS = 0x2000;

export const NO_LAYOUT: KernelLayout = { codeStart: 0, codeEnd: 0, end: 0 };

/** So many zeros among the code may be a stack that was put there on purpose. */
const GAP_BYTES = 64;

export function layoutOf({ segments, code }: BootImage): KernelLayout {
  const ends = segments.map(({ address, size }) => (address & UNMAPPED_MASK) + size);
  const end = ends.reduce((a, b) => Math.max(a, b), 0);
  if (!code || !isUnmapped(code.address)) return { ...NO_LAYOUT, end };
  const start = code.address & UNMAPPED_MASK;
  return { codeStart: start + endOfLastGap(code.bytes), codeEnd: start + code.bytes.length, end };
}

/** Zeros at the very start count as a gap too. Most bytes need no look, which a short run notices. */
function endOfLastGap(bytes: Uint8Array): number {
  for (let end = bytes.length;;) {
    let used = Math.max(0, end - GAP_BYTES);
    while (used < end && bytes[used] === 0) used++;
    if (used === end) return end;
    end = used;
  }
}
