/** Generates straight-line code, and keeps track of what that code holds in locals. */
import { BUDGET_LEFT, entryOffset, merge, setState, state } from "../cpu/generated.ts";
import { type Operands, ownLocals } from "../cpu/semantics.ts";
import { HI, LO, PC, SP } from "../cpu/state.ts";
import { READ, WRITE } from "../memory/soft_tlb.ts";
import { br, type Code, type Label, rarely } from "../wasm/code.ts";
import * as w from "../wasm/ops.ts";
import { add, get, i32, set, tee, type Width } from "../wasm/ops.ts";
import { bit, type Decoded, HI_LO, rdOf, rsOf, rtOf } from "./decoded.ts";
import type { Place } from "./page_reader.ts";
import { isInlined } from "./region.ts";

export const [BRANCH_VALUE, ADDRESS, ENTRY, SP_FRAME, FP_FRAME, FIRST_REGISTER] = ownLocals();
const frameLocal = (base: number): number => base === SP ? SP_FRAME : FP_FRAME;
const registerLocal = (register: number): number => FIRST_REGISTER + register;

/** The part of a stack frame that a region uses through one base register. */
export interface FrameSpan {
  end: number;
  stores: boolean;
}

export interface AddressSpace {
  /** The soft TLB of the region's privilege mode. */
  tables: number;
  /** What most of its entries hold, where RAM lies in order. */
  likelyEntry?: Code;
}

export interface Surroundings extends AddressSpace {
  /** Bases whose translation is checked once for all their accesses. Empty in a careful region. */
  frames: Map<number, FrameSpan>;
  /** Exits that go on at PC: in the interpreter, or in a careful region. The second is for inlined code. */
  slowExit: [Label, Label];
  carefulExit: [Label, Label];
}

function eachRegister(registers: number, emit: (register: number) => Code): Code {
  let code = registers & HI_LO ? emit(HI) + emit(LO) : "";
  for (let rest = registers & ~HI_LO; rest !== 0; rest &= rest - 1) {
    code += emit(31 - Math.clz32(rest & -rest));
  }
  return code;
}

const loads: Code[] = [];
const saves: Code[] = [];
const loadRegister = (r: number): Code => loads[r] ??= set(registerLocal(r), state(r));
const saveRegister = (r: number): Code => saves[r] ??= setState(r, valueOf(r));

/**
 * Anything slow or exceptional leaves the region before the instruction has any effect, and the
 * interpreter does it. So compiled code has no slow paths to come back from.
 */
export class Path implements Operands {
  /** Registers whose local is valid, and those among them that `cpu` has not seen yet. */
  loaded = 0;
  dirty = 0;
  /** Base registers whose frame has been translated. */
  translated = 0;
  /** Instructions executed and not yet taken off the budget. */
  executed = 0;
  /** Where an exit resumes, and how many instructions before that point count as executed. */
  #resumePc = 0;
  #resumeExecuted = 0;
  #current!: Decoded;

  constructor(private readonly around: Surroundings) {}

  fork(): Path {
    const path = Object.assign(new Path(this.around), this);
    path.#resumePc = this.#resumePc;
    path.#resumeExecuted = this.#resumeExecuted;
    return path;
  }

  /** Exits from here on resume at `pc`. A delay slot keeps the mark of its branch. */
  mark(pc: Place): void {
    this.#resumePc = pc;
    this.#resumeExecuted = this.executed;
  }

  /** Generates an instruction from its meaning, after loading what it needs. */
  emit(decoded: Decoded, meaning: (x: Operands) => Code): Code {
    this.#current = decoded;
    const frames = decoded.frameAccess ? bit(decoded.frameAccess.base) : 0;
    const code = this.require(decoded.reads, frames) + meaning(this);
    this.executed++;
    return code;
  }

  require(registers: number, frames: number): Code {
    const load = eachRegister(registers & ~this.loaded, loadRegister);
    this.loaded |= registers;
    const missing = frames & ~this.translated;
    this.translated |= frames;
    return missing ? load + eachRegister(missing, (base) => this.#translateFrame(base)) : load;
  }

  /** Brings `cpu` and the budget up to date. */
  settle(): Code {
    const code = this.#writeBack(this.dirty, this.executed);
    this.dirty = this.executed = 0;
    return code;
  }

  exitTo(exit: Label): Code {
    return this.#writeBack(this.dirty, this.#resumeExecuted) + setState(PC, i32(this.#resumePc)) +
      br(exit);
  }

  /** After other code has run, no local can be trusted. */
  forget(): void {
    this.loaded = this.translated = 0;
  }

  setRegister(register: number, value: Code): Code {
    this.loaded |= bit(register);
    this.dirty |= bit(register);
    this.translated &= ~bit(register);
    return set(registerLocal(register), value);
  }

  get rs(): Code {
    return valueOf(rsOf(this.#current.word));
  }

  get rt(): Code {
    return valueOf(rtOf(this.#current.word));
  }

  get rd(): Code {
    return valueOf(rdOf(this.#current.word));
  }

  get immediate(): Code {
    return i32(this.#current.word << 16 >> 16);
  }

  get unsignedImmediate(): Code {
    return i32(this.#current.word & 0xffff);
  }

  get shiftAmount(): Code {
    return i32(this.#current.word >>> 6 & 31);
  }

  get hi(): Code {
    return valueOf(HI);
  }

  get lo(): Code {
    return valueOf(LO);
  }

  setHi(value: Code): Code {
    return this.setHiAndLo(value, this.lo);
  }

  setLo(value: Code): Code {
    return this.setHiAndLo(this.hi, value);
  }

  setHiAndLo(hi: Code, lo: Code): Code {
    this.loaded |= HI_LO;
    this.dirty |= HI_LO;
    return set(registerLocal(HI), hi) + set(registerLocal(LO), lo);
  }

  setRd(value: Code): Code {
    return this.setRegister(rdOf(this.#current.word), value);
  }

  setRt(value: Code): Code {
    return this.setRegister(rtOf(this.#current.word), value);
  }

  load(width: Width): Code {
    return w.load(width, this.#locate(READ, width));
  }

  store(width: Width, value: Code): Code {
    return w.store(width, this.#locate(WRITE, width), 0, value);
  }

  loadAround(): Code {
    return w.load(4, w.and(this.#translate(READ, 1), i32(~3)));
  }

  storeAround(value: Code, mask: Code): Code {
    const word = tee(ADDRESS, w.and(this.#translate(WRITE, 1), i32(~3)));
    return w.store(4, word, 0, merge(w.load(4, get(ADDRESS)), value, mask));
  }

  raiseIf(condition: Code): Code {
    return rarely(condition, this.#exitBy(this.around.slowExit));
  }

  #exitBy(exits: [Label, Label]): Code {
    return this.exitTo(exits[Number(isInlined(this.#resumePc))]);
  }

  #locate(table: number, width: Width): Code {
    const access = this.#current.frameAccess;
    if (access && this.around.frames.has(access.base)) {
      return add(get(frameLocal(access.base)), i32(access.offset));
    }
    return this.#translate(table, width);
  }

  #translate(table: number, width: Width): Code {
    const address = tee(ADDRESS, add(this.rs, this.immediate));
    const entry = w.load(4, entryOffset(address, width), this.around.tables + table);
    const { likelyEntry } = this.around;
    if (likelyEntry === undefined) {
      return this.raiseIf(w.eqz(tee(ENTRY, entry))) + add(get(ADDRESS), get(ENTRY));
    }
    // The entry only decides a branch, so the host's processor does not wait for it.
    return rarely(
      w.ne(tee(ENTRY, entry), likelyEntry),
      this.raiseIf(w.eqz(get(ENTRY))) +
        set(ADDRESS, add(get(ADDRESS), w.sub(get(ENTRY), likelyEntry))),
    ) + add(get(ADDRESS), likelyEntry);
  }

  /** Pages are not contiguous in the arena, so a frame across two of them needs the careful region. */
  #translateFrame(base: number): Code {
    const span = this.around.frames.get(base);
    if (!span) return "";
    const pointer = valueOf(base);
    const table = this.around.tables + (span.stores ? WRITE : READ);
    const exit = this.#exitBy(this.around.carefulExit);
    const crosses = w.geu(w.and(pointer, i32(0xfff)), i32(0x1001 - span.end));
    return rarely(
      w.or(crosses, w.eqz(tee(ENTRY, w.load(4, entryOffset(pointer, 4), table)))),
      exit,
    ) +
      set(frameLocal(base), add(pointer, get(ENTRY)));
  }

  #writeBack(registers: number, executed: number): Code {
    return eachRegister(registers, saveRegister) +
      (executed === 0 ? "" : set(BUDGET_LEFT, w.sub(get(BUDGET_LEFT), i32(executed))));
  }
}

function valueOf(register: number): Code {
  return register === 0 ? i32(0) : get(registerLocal(register));
}
