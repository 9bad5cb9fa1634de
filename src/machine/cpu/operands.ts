/** An instruction's operands as the interpreter has them: decoded at run time, from WORD. */
import { CPU_STATE } from "../memory/arena.ts";
import { READ, WRITE } from "../memory/soft_tlb.ts";
import { call, type Callee } from "../routines/calls.ts";
import { block, br, type Code, newLabel, rarely } from "../wasm/code.ts";
import * as w from "../wasm/ops.ts";
import { add, and, get, i32, set, shr, tee, type Width } from "../wasm/ops.ts";
import { BUDGET_LEFT, entryOffset, merge, RETURN_AND_UNWIND } from "./generated.ts";
import { setState, state } from "./generated.ts";
import { type Operands, ownLocals } from "./semantics.ts";
import { ABANDONED, BUDGET, HI, LO, PC, TABLES } from "./state.ts";

/** The width that asks for the aligned word around an address. */
export const AROUND = 0;

/** The interpreter runs straight on from HERE while the budget is above STOP. */
export const [HERE, STOP, WORD, ADDRESS, ENTRY, VALUE, ...SPARE_LOCALS] = ownLocals();

/** Ends the straight run with this instruction. */
export const END_RUN: Code = set(STOP, get(BUDGET_LEFT));

/** Calls a routine or the host, which may change the budget or abandon the instruction. */
export function callOut(name: Callee, ...args: Code[]): Code {
  return setState(BUDGET, get(BUDGET_LEFT)) +
    set(VALUE, call(name, ...args)) +
    set(BUDGET_LEFT, state(BUDGET)) +
    rarely(state(ABANDONED), setState(ABANDONED, i32(0)) + RETURN_AND_UNWIND);
}

/** The same from within a straight run, whose page the callee may unmap. */
export const callInRun = (name: Callee, ...args: Code[]): Code =>
  setState(PC, get(HERE)) + callOut(name, ...args) + END_RUN;

export const field = (shift: number): Code => and(shr(get(WORD), i32(shift)), i32(31));
const registerOffset = (shift: number): Code => and(shr(get(WORD), i32(shift - 2)), i32(124));
const register = (shift: number): Code => w.load(4, registerOffset(shift), CPU_STATE);
const setRegister = (shift: number, value: Code): Code =>
  w.store(4, registerOffset(shift), CPU_STATE, value) + setState(0, i32(0));

export const translation = (table: number, address: Code, width: Width): Code =>
  w.load(4, add(state(TABLES), entryOffset(address, width)), table);

function access(table: number, width: Width, hit: Code, miss: Code): Code {
  const done = newLabel();
  const address = tee(ADDRESS, add(operands.rs, operands.immediate));
  const entry = tee(ENTRY, translation(table, address, width));
  return block(done, rarely(w.eqz(entry), miss + br(done)) + hit);
}

function read(alignment: Width, hit: Code, width: number): Code {
  const miss = callInRun("load", get(ADDRESS), i32(width));
  return access(READ, alignment, set(VALUE, hit), miss) + get(VALUE);
}

const exact = add(get(ADDRESS), get(ENTRY));
const aligned = and(exact, i32(~3));

export const operands: Operands = {
  rs: register(21),
  rt: register(16),
  rd: register(11),
  immediate: w.extend16(get(WORD)),
  unsignedImmediate: and(get(WORD), i32(0xffff)),
  shiftAmount: field(6),
  hi: state(HI),
  lo: state(LO),
  setHi: (value) => setState(HI, value),
  setLo: (value) => setState(LO, value),
  setHiAndLo: (hi, lo) => setState(HI, hi) + setState(LO, lo),
  setRd: (value) => setRegister(11, value),
  setRt: (value) => setRegister(16, value),
  load: (width) => read(width, w.load(width, exact), width),
  loadAround: () => read(1, w.load(4, aligned), AROUND),
  store: (width, value) =>
    access(
      WRITE,
      width,
      w.store(width, exact, 0, value),
      callInRun("store", get(ADDRESS), i32(width), value, i32(-1)),
    ),
  storeAround: (value, mask) =>
    access(
      WRITE,
      1,
      w.store(4, aligned, 0, merge(w.load(4, aligned), value, mask)),
      callInRun("store", get(ADDRESS), i32(AROUND), value, mask),
    ),
  raiseIf: (condition, exception) => rarely(condition, set(VALUE, i32(exception)) + br(RAISE)),
};

/** Where an instruction goes to raise the exception in VALUE. */
export const RAISE = newLabel();
