/** Loads and stores that the soft TLB does not cover: first touches, faults, devices, code. */
import type { Core } from "../core.ts";
import {
  faultHere,
  raise,
  raiseAddressError,
  raiseTlbMiss,
  recordFailedPage,
} from "../cpu/exceptions.ts";
import { AROUND } from "../cpu/operands.ts";
import { Exception } from "../cpu/semantics.ts";
import { BAD_VADDR, cpu, EPC, inUserMode } from "../cpu/state.ts";
import { Miss, toPhysical } from "../cpu/tlb.ts";
import { judgeStore } from "../verdicts.ts";
import { RAM_BYTES, words } from "./arena.ts";
import { callStackFrame, overflowsCallStack } from "./call_stack.ts";
import { hasCompiledCode } from "./code_pages.ts";
import { fill, READ, USER_TABLES, WRITE } from "./soft_tlb.ts";

/** Below this, Malta's system controller answers every address; above it, nothing does. */
const BOARD_END = 0x20000000;

/** Returns the physical address, or a negative number after raising the exception. */
export function translate(core: Core, address: number, width: number, writing: boolean): number {
  const misaligned = width !== AROUND && (address & (width - 1)) !== 0;
  if (misaligned || address < 0 && inUserMode()) {
    if (!misaligned) recordFailedPage(address);
    raiseAddressError(core, address, writing);
    return -1;
  }
  const physical = toPhysical(address, writing);
  if (physical < 0) raiseTlbMiss(core, physical, address, writing);
  return physical;
}

const laneShift = (address: number, width: number): number =>
  width === AROUND ? 0 : 8 * (address & 3);
const laneMask = (width: number): number => width === 1 ? 0xff : width === 2 ? 0xffff : -1;

export function load(core: Core, address: number, width: number): number {
  const physical = translate(core, address, width, false);
  if (physical < 0 || core.stopsAtAccess(address, width, "read")) return 0;
  const frame = physical < RAM_BYTES
    ? core.ram.store.frame(physical >> 12)
    : core.call && callStackFrame(address);
  if (!frame) {
    if (!reachesBoard(core, address, physical)) return 0;
    return core.board.read(physical, width || 4) & laneMask(width);
  }
  if (!core.watchesPage(address, "read")) fill(READ, address, frame);
  return words[(frame + (address & 0xfff)) >> 2] >>> laneShift(address, width) & laneMask(width);
}

/** `mask` selects the bits of `value` to store. */
export function store(
  core: Core,
  address: number,
  width: number,
  value: number,
  mask: number,
): void {
  const physical = translate(core, address, width, true);
  if (physical < 0 || core.stopsAtAccess(address, width, "write")) return;
  const guarded = core.holdsKernelCode(physical >>> 12);
  if (guarded && judgeStore(core, address, physical)) return;
  const inRam = physical < RAM_BYTES;
  const frame = inRam
    ? core.ram.writableFrame(physical >> 12)
    : core.call && callStackFrame(address);
  if (!frame) {
    if (reachesBoard(core, address, physical)) {
      core.board.write(physical, width || 4, value & laneMask(width));
    }
    return;
  }
  const index = (frame + (address & 0xfff)) >> 2;
  const shift = laneShift(address, width);
  const changed = (words[index] ^ value << shift) & (mask & laneMask(width)) << shift;
  words[index] ^= changed;
  if (!hasCompiledCode(frame)) {
    if (core.watchesPage(address)) return;
    fill(READ, address, frame);
    if (!guarded) fill(WRITE, address, frame);
  } else if (changed !== 0) {
    core.ram.willChange(physical >> 12, physical & 0xfff);
  }
}

/** After a TLB refill the program repeats its access, which then need not come to the host. */
export function expectRetry(core: Core): void {
  const address = cpu[BAD_VADDR];
  if (address < 0 || address === cpu[EPC] || core.watchesPage(address)) return;
  const writable = toPhysical(address, true);
  const physical = writable === Miss.readOnly ? toPhysical(address, false) : writable;
  if (physical < 0 || physical >= RAM_BYTES) return;
  const frame = core.ram.store.frame(physical >> 12);
  fill(READ, address, frame, USER_TABLES);
  if (writable >= 0 && core.ram.takesStores(physical >> 12)) {
    fill(WRITE, address, frame, USER_TABLES);
  }
}

/** A host call is stricter than the board: a wild access ends it instead of reading as zero. */
function reachesBoard(core: Core, address: number, physical: number): boolean {
  if (core.call && overflowsCallStack(address)) {
    core.endCall(faultHere("StackOverflow", address));
    return false;
  }
  if (core.call ? !core.board.hasDeviceAt(physical) : physical >= BOARD_END) {
    raise(core, Exception.DBE, address);
    return false;
  }
  core.watchdog.observedWorld();
  return true;
}
