/** Loads and stores that routines/bus.ts leaves to the host: first touches, devices and code. */
import type { Core } from "../core.ts";
import { raise } from "../cpu/exceptions.ts";
import { faultHere } from "../cpu/faults.ts";
import { AROUND } from "../cpu/operands.ts";
import { Exception } from "../cpu/semantics.ts";
import { KSEG0 } from "../cpu/state.ts";
import { isUnmapped, physicalAddress } from "../cpu/tlb.ts";
import { routines } from "../routines/calls.ts";
import { judgeStore } from "../verdicts.ts";
import { RAM_BYTES, words } from "./arena.ts";
import { callStackFrame, overflowsCallStack } from "./call_stack.ts";
import { hasCompiledCode } from "./code_pages.ts";
import { closePort, openPort } from "./data_port.ts";
import { fill, KERNEL_TABLES, READ, WRITE } from "./soft_tlb.ts";

/** Below this, Malta's system controller answers every address; above it, nothing does. */
const BOARD_END = 0x20000000;

/** Returns the physical address, or a negative number after raising the exception. */
export function translate(address: number, width: number, writing: boolean): number {
  const page = routines.translate(address, width, Number(writing));
  return page < 0 ? page : physicalAddress(page, address);
}

/** Also fills kseg0's entry for a mapped page, from which the routines renew the page's own. */
export function admit(
  core: Core,
  table: number,
  address: number,
  page: number,
  frame: number,
): void {
  fill(table, address, frame);
  const alias = KSEG0 + (page << 12);
  if (!isUnmapped(address) && !core.watchesPage(alias)) fill(table, alias, frame, KERNEL_TABLES);
}

const laneShift = (address: number, width: number): number =>
  width === AROUND ? 0 : 8 * (address & 3);
const laneMask = (width: number): number => width === 1 ? 0xff : width === 2 ? 0xffff : -1;

export function load(core: Core, address: number, page: number, width: number): number {
  const physical = physicalAddress(page, address);
  if (core.stopsAtAccess(address, width, "read")) return 0;
  const frame = physical < RAM_BYTES
    ? core.ram.store.frame(page)
    : core.call && callStackFrame(address);
  if (!frame) {
    if (!reachesBoard(core, address, physical)) return 0;
    const value = core.board.read(physical, width || 4) & laneMask(width);
    if (width === 4) openPort(core, address, physical, false);
    return value;
  }
  if (!core.watchesPage(address, "read")) admit(core, READ, address, page, frame);
  return words[(frame + (address & 0xfff)) >> 2] >>> laneShift(address, width) & laneMask(width);
}

/** `mask` selects the bits of `value` to store. */
export function store(
  core: Core,
  address: number,
  page: number,
  width: number,
  value: number,
  mask: number,
): void {
  const physical = physicalAddress(page, address);
  if (core.stopsAtAccess(address, width, "write")) return;
  const guarded = core.holdsKernelCode(page);
  if (guarded && judgeStore(core, address, physical)) return;
  const inRam = physical < RAM_BYTES;
  const frame = inRam ? core.ram.writableFrame(page) : core.call && callStackFrame(address);
  if (!frame) {
    if (!reachesBoard(core, address, physical)) return;
    core.board.write(physical, width || 4, value & laneMask(width));
    if (width === 4) openPort(core, address, physical, true);
    return;
  }
  const index = (frame + (address & 0xfff)) >> 2;
  const shift = laneShift(address, width);
  const changed = (words[index] ^ value << shift) & (mask & laneMask(width)) << shift;
  words[index] ^= changed;
  if (!hasCompiledCode(frame)) {
    if (core.watchesPage(address)) return;
    admit(core, READ, address, page, frame);
    if (!guarded) admit(core, WRITE, address, page, frame);
  } else if (changed !== 0) {
    core.ram.willChange(page, physical & 0xfff);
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
  closePort();
  core.watchdog.observedWorld();
  return true;
}
