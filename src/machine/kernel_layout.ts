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
  const { bytes } = code;
  let from = bytes.length;
  let zeros = 0;
  while (from > 0 && zeros < GAP_BYTES) zeros = bytes[--from] === 0 ? zeros + 1 : 0;
  return { codeStart: start + from + zeros, codeEnd: start + bytes.length, end };
}
