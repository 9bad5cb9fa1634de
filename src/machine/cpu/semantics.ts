import { type Code, WIDE_LOCAL } from "../wasm/code.ts";
import type { Width } from "../wasm/ops.ts";

/**
 * What an instruction's meaning is written against. The interpreter supplies operands that are
 * decoded at run time; the JIT supplies constants and locals.
 */
export interface Operands {
  readonly rs: Code;
  readonly rt: Code;
  readonly rd: Code;
  readonly immediate: Code;
  readonly unsignedImmediate: Code;
  readonly shiftAmount: Code;
  readonly hi: Code;
  readonly lo: Code;
  setHi(value: Code): Code;
  setLo(value: Code): Code;
  setHiAndLo(hi: Code, lo: Code): Code;
  setRd(value: Code): Code;
  setRt(value: Code): Code;
  /** Accesses at rs + immediate. */
  load(width: Width): Code;
  store(width: Width, value: Code): Code;
  /** Accesses the aligned word that holds the byte at rs + immediate. */
  loadAround(): Code;
  storeAround(value: Code, mask: Code): Code;
  raiseIf(condition: Code, exception: number): Code;
}

/** Local variables that both engines leave free for an instruction's own use. */
export const SCRATCH = 3;
export const SCRATCH_2 = 4;
export const SCRATCH_64 = WIDE_LOCAL;

/** Numbers the locals that are left for an engine, in turn. */
export function* ownLocals(): Generator<number> {
  for (let local = SCRATCH_2 + 1; local < WIDE_LOCAL; local++) yield local;
}

export type Meaning =
  | { kind: "plain"; run: (x: Operands) => Code }
  | { kind: "branch"; taken: (x: Operands) => Code; likely: boolean; links: boolean }
  | { kind: "jump"; links: boolean }
  | { kind: "indirect"; links: boolean }
  /** Carried out by routines/system.ts, or else by the host in system.ts. */
  | { kind: "system" };

/** Cause's ExcCode values: MIPS32 Architecture for Programmers, volume III, "Cause Register". */
export const Exception = {
  Int: 0,
  Mod: 1,
  TLBL: 2,
  TLBS: 3,
  AdEL: 4,
  AdES: 5,
  IBE: 6,
  DBE: 7,
  Sys: 8,
  Bp: 9,
  RI: 10,
  CpU: 11,
  Ov: 12,
  Tr: 13,
} as const;

export const EXCEPTION_NAMES: string[] = Object.keys(Exception);

/** A bit for each exception that is about an address. */
export const ADDRESSED_EXCEPTIONS: number =
  (["Mod", "TLBL", "TLBS", "AdEL", "AdES", "DBE"] as const)
    .reduce((bits, name) => bits | 1 << Exception[name], 0);

/** Offsets from the base of the vectors. */
export const Vector = { refill: 0, general: 0x180, interrupt: 0x200 } as const;
