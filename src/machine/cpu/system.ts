/** The system instructions that routines/system.ts leaves to the host. */
import type { Core } from "../core.ts";
import { translate } from "../memory/bus.ts";
import { routines } from "../routines/calls.ts";
import { judgeZeros } from "../verdicts.ts";
import { readCp0, writeCp0 } from "./cp0.ts";
import { inertRegister } from "./cp0_map.ts";
import { interruptIsDue, raise, raiseUnusable } from "./exceptions.ts";
import { DECODE_KEYS, decodeKey, INSTRUCTIONS } from "./instructions.ts";
import { Exception } from "./semantics.ts";
import * as r from "./state.ts";

// A constant of this module, for the reason given in tlb.ts.
const { cpu } = r;

// From the encoding tables of MIPS32 Architecture for Programmers, volume II, appendix A.
const COP0_OPCODE = 0x10;
const CACHE_OPCODE = 0x2f;
const FPU_OPCODES = [0x11, 0x13, 0x31, 0x35, 0x39, 0x3d];
const COP2_MEMORY_OPCODES = [0x32, 0x36, 0x3a, 0x3e];
const MOVCI_FUNCT = 1;

const rtOf = (word: number): number => word >>> 16 & 31;
const cp0Of = (word: number): number => r.CP0 + (word >>> 11 & 31);
const selectOf = (word: number): number => word & 7;
const addressOf = (word: number): number => cpu[word >>> 21 & 31] + (word << 16 >> 16) | 0;

function setRt(word: number, value: number): void {
  if (rtOf(word) !== 0) cpu[rtOf(word)] = value;
}

type Handler = (core: Core, word: number) => void;

const HANDLERS: Record<string, Handler> = {
  mfc0: moveFromCp0,
  mtc0: moveToCp0,
  break: (core) => raise(core, Exception.Bp),
  wait: (core) => {
    cpu[r.WAITING] = 1;
    core.clock.endSliceAfter(1);
  },
  ll: loadLinked,
  sc: storeConditional,
  cache: () => {},
  // Only a nop that may start empty memory comes here.
  sll: judgeZeros,
};

const byKey = new Array<Handler>(DECODE_KEYS).fill(raiseUndefined);
for (const { name, match } of INSTRUCTIONS) {
  if (name in HANDLERS) byKey[decodeKey(match)] = HANDLERS[name];
}

export function executeSystem(core: Core, word: number): void {
  const opcode = word >>> 26;
  const privileged = opcode === COP0_OPCODE || opcode === CACHE_OPCODE;
  if (privileged && r.inUserMode() && !(cpu[r.STATUS] & r.STATUS_CU0)) raiseUnusable(core, 0);
  else byKey[decodeKey(word)](core, word);
}

function moveFromCp0(core: Core, word: number): void {
  const register = cp0Of(word);
  const inert = inertRegister(core.revision, register, selectOf(word));
  if (typeof inert === "string") return raise(core, Exception.RI);
  if (inert !== undefined) return setRt(word, typeof inert === "number" ? inert : cpu[inert.index]);
  if (register === r.RANDOM) return setRt(word, routines.nextRandomIndex());
  if (register === r.CAUSE) core.causeReads++;
  if (register === r.COUNT) {
    core.events++;
    core.watchdog.observedWorld();
  }
  setRt(word, readCp0(core.clock, register));
}

function moveToCp0(core: Core, word: number): void {
  const register = cp0Of(word);
  const value = cpu[rtOf(word)];
  const inert = inertRegister(core.revision, register, selectOf(word));
  if (inert === "reserved") return raise(core, Exception.RI);
  if (typeof inert === "object") {
    cpu[inert.index] = cpu[inert.index] & ~inert.writable | value & inert.writable;
  }
  if (inert !== undefined) return;
  writeCp0(core.clock, register, value);
  if (register === r.COUNT || register === r.COMPARE) core.events++;
  if (interruptIsDue()) core.clock.endSliceAfter(1);
}

function loadLinked(_: Core, word: number): void {
  const address = addressOf(word);
  const value = routines.load(address, 4);
  if (cpu[r.ABANDONED]) return;
  cpu[r.LINKED_ADDRESS] = address;
  cpu[r.LINKED_VALUE] = value;
  cpu[r.LL_ADDR] = translate(address, 4, false) >>> 4;
  setRt(word, value);
}

/** As on QEMU, the store happens if the linked word still holds what `ll` read. */
function storeConditional(_: Core, word: number): void {
  const address = addressOf(word);
  if (address !== cpu[r.LINKED_ADDRESS]) return setRt(word, 0);
  if (translate(address, 4, true) < 0) return;
  const unchanged = routines.load(address, 4) === cpu[r.LINKED_VALUE];
  if (unchanged && !cpu[r.ABANDONED]) routines.store(address, 4, cpu[rtOf(word)], -1);
  if (!cpu[r.ABANDONED]) setRt(word, unchanged ? 1 : 0);
}

function raiseUndefined(core: Core, word: number): void {
  const opcode = word >>> 26;
  if (FPU_OPCODES.includes(opcode) || opcode === 0 && (word & 63) === MOVCI_FUNCT) {
    return raiseUnusable(core, 1);
  }
  if (COP2_MEMORY_OPCODES.includes(opcode)) return raiseUnusable(core, 2);
  raise(core, Exception.RI);
}
