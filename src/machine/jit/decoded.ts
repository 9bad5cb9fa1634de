/** One instruction as the JIT sees it: where it is, and which registers and memory it uses. */
import { decode } from "../cpu/instructions.ts";
import type { Meaning, Operands } from "../cpu/semantics.ts";
import { FP, RA, SP } from "../cpu/state.ts";
import type { Code } from "../wasm/code.ts";
import { inlineCp0Move } from "./cp0_moves.ts";

export interface Decoded {
  pc: number;
  word: number;
  name: string;
  meaning: Meaning;
  /** Sets of general registers, one bit each. The bit of register 0 stands for HI and LO. */
  reads: number;
  writes: number;
  /** Set for an aligned access a short way above the stack pointer or the frame pointer. */
  frameAccess?: { base: number; offset: number; width: number; stores: boolean };
}

/** Larger frames would lie across a page boundary too often. */
const MAX_FRAME_OFFSET = 512;
const SYSTEM: Meaning = { kind: "system" };

export const HI_LO = 1;
export const bit = (register: number): number => 1 << register & ~1;
export const rsOf = (word: number): number => word >>> 21 & 31;
export const rtOf = (word: number): number => word >>> 16 & 31;
export const rdOf = (word: number): number => word >>> 11 & 31;

export function linkRegister({ meaning, word }: Decoded): number {
  if (!("links" in meaning) || !meaning.links) return 0;
  return meaning.kind === "indirect" ? rdOf(word) : RA;
}

/** The interpreter runs an instruction that is decoded as `system`. */
export function leftToInterpreter(pc: number): Decoded {
  return { pc, word: 0, name: "", meaning: SYSTEM, reads: 0, writes: 0 };
}

export function decodeAt(pc: number, word: number, kernelMode: boolean): Decoded {
  const instruction = decode(word);
  const meaning = (kernelMode && inlineCp0Move(instruction?.name, word)) || instruction || SYSTEM;
  const decoded: Decoded = {
    pc,
    word,
    name: instruction?.name ?? "",
    meaning,
    reads: 0,
    writes: 0,
  };
  if (meaning.kind === "plain") meaning.run(new Recorder(decoded));
  if (meaning.kind === "branch") meaning.taken(new Recorder(decoded));
  if (meaning.kind === "indirect") decoded.reads = bit(rsOf(word));
  decoded.writes |= bit(linkRegister(decoded));
  return decoded;
}

const NOTHING: Code = "";

/** Learns an instruction's effects by running its meaning, so that they are not written twice. */
class Recorder implements Operands {
  readonly immediate = NOTHING;
  readonly unsignedImmediate = NOTHING;
  readonly shiftAmount = NOTHING;

  constructor(private readonly decoded: Decoded) {}

  get rs(): Code {
    return this.#read(rsOf(this.decoded.word));
  }

  get rt(): Code {
    return this.#read(rtOf(this.decoded.word));
  }

  get rd(): Code {
    return this.#read(rdOf(this.decoded.word));
  }

  get hi(): Code {
    this.decoded.reads |= HI_LO;
    return NOTHING;
  }

  get lo(): Code {
    return this.hi;
  }

  setHi(): Code {
    return this.setHiAndLo(this.lo);
  }

  setLo(): Code {
    return this.setHiAndLo(this.hi);
  }

  setHiAndLo(_: Code): Code {
    this.decoded.writes |= HI_LO;
    return NOTHING;
  }

  setRd(): Code {
    this.decoded.writes |= bit(rdOf(this.decoded.word));
    return NOTHING;
  }

  setRt(): Code {
    this.decoded.writes |= bit(rtOf(this.decoded.word));
    return NOTHING;
  }

  load(width: number): Code {
    return this.#access(width, false);
  }

  store(width: number): Code {
    return this.#access(width, true);
  }

  loadAround(): Code {
    return this.rs;
  }

  storeAround(): Code {
    return this.rs;
  }

  raiseIf(): Code {
    return NOTHING;
  }

  #read(register: number): Code {
    this.decoded.reads |= bit(register);
    return NOTHING;
  }

  #access(width: number, stores: boolean): Code {
    const base = rsOf(this.decoded.word);
    const offset = this.decoded.word & 0xffff;
    if ((base === SP || base === FP) && offset < MAX_FRAME_OFFSET && offset % width === 0) {
      this.decoded.frameAccess = { base, offset, width, stores };
    }
    return this.rs;
  }
}
