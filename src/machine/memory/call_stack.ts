/**
 * The stack that calls from the host run on. It lies outside RAM, so that a call needs nothing of
 * the guest's own stack and leaves no trace on it.
 */
import { bytes, CALL_STACK, CALL_STACK_BYTES, PAGE_BYTES, words } from "./arena.ts";
import { flushVirtualPage } from "./soft_tlb.ts";

export const CALL_STACK_TOP = 0x8f000000;
const BOTTOM = CALL_STACK_TOP - CALL_STACK_BYTES;
const GUARD_BYTES = 16 << 20;

/** Not zero, so that a variable read before it is set does not pass for initialised. */
export const UNSET_WORD = 0xa5a5a5a5;

/** The lowest page that this call has used. Pages are filled as it comes down to them. */
let lowestPage = CALL_STACK_TOP;

/** The frame behind a virtual address, or 0 if that is not on the stack. */
export function callStackFrame(address: number): number {
  const page = (address & ~0xfff) >>> 0;
  if (page < BOTTOM || page >= CALL_STACK_TOP) return 0;
  if (page < lowestPage) {
    bytes.fill(UNSET_WORD, CALL_STACK + page - BOTTOM, CALL_STACK + lowestPage - BOTTOM);
    lowestPage = page;
  }
  return CALL_STACK + page - BOTTOM;
}

export function overflowsCallStack(address: number): boolean {
  return address >>> 0 < BOTTOM && address >>> 0 >= BOTTOM - GUARD_BYTES;
}

/** The index in `words` of an address on the stack. */
export function callStackIndex(address: number): number {
  return (callStackFrame(address) + (address & 0xfff)) >> 2;
}

/** The stack's last word, for a pointer that has overflowed it. */
export function withinCallStack(pointer: number): number {
  return overflowsCallStack(pointer) ? BOTTOM : pointer >>> 0;
}

export function callStackWords(start: number, most: number): number[] {
  if (!callStackFrame(start)) return [];
  const index = callStackIndex(start);
  const count = Math.min(most, (CALL_STACK_TOP - start) >> 2);
  return Array.from(words.subarray(index, index + count), (word) => word >>> 0);
}

/** All machines of the thread share the stack, so each call must find it the same. */
export function wipeCallStack(): void {
  for (; lowestPage < CALL_STACK_TOP; lowestPage += PAGE_BYTES) flushVirtualPage(lowestPage >>> 12);
}
