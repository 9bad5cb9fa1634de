/** Exception handlers are full of CP0 moves, and most of those need not leave compiled code. */
import { isStored } from "../cpu/cp0.ts";
import { WRITABLE_BITS, WRITABLE_STATUS } from "../cpu/cp0_map.ts";
import { merge, setState, state } from "../cpu/generated.ts";
import { Exception, type Meaning, type Operands, SCRATCH } from "../cpu/semantics.ts";
import * as r from "../cpu/state.ts";
import { ASID, WRITABLE_ENTRY_HI } from "../cpu/tlb.ts";
import type { Code } from "../wasm/code.ts";
import { and, eq, get, i32, ne, or, set, xor } from "../wasm/ops.ts";

const LEVELS = r.STATUS_EXL | r.STATUS_ERL;

/** The meaning of an instruction in kernel mode, if it is such a move. */
export function inlineCp0Move(name: string | undefined, word: number): Meaning | undefined {
  if ((word & 7) !== 0) return undefined;
  const register = r.CP0 + (word >>> 11 & 31);
  if (name === "mfc0" && isStored(register) && register !== r.HWR_ENA) {
    return { kind: "plain", run: (x) => x.setRt(state(register)) };
  }
  if (name !== "mtc0") return undefined;
  if (register === r.STATUS) return { kind: "plain", run: writeStatus };
  if (register === r.ENTRY_HI) return { kind: "plain", run: writeEntryHi };
  if (!(register in WRITABLE_BITS)) return undefined;
  const writable = i32(WRITABLE_BITS[register]);
  return { kind: "plain", run: (x) => setState(register, merge(state(register), x.rt, writable)) };
}

/** A write that changes the ASID is left to the interpreter. */
function writeEntryHi(x: Operands): Code {
  return x.raiseIf(and(xor(x.rt, state(r.ENTRY_HI)), i32(ASID)), Exception.Int) +
    setState(r.ENTRY_HI, and(x.rt, i32(WRITABLE_ENTRY_HI)));
}

/** A write that changes the address map or lets an interrupt in is left to the interpreter. */
function writeStatus(x: Operands): Code {
  const bits = (mask: number): Code => and(get(SCRATCH), i32(mask));
  const togglesErl = and(xor(get(SCRATCH), state(r.STATUS)), i32(r.STATUS_ERL));
  const entersUserMode = eq(bits(r.STATUS_UM | LEVELS), i32(r.STATUS_UM));
  const interrupts = and(
    eq(bits(r.STATUS_IE | LEVELS), i32(r.STATUS_IE)),
    ne(and(bits(r.INTERRUPT_LINES), state(r.CAUSE)), i32(0)),
  );
  return set(SCRATCH, merge(state(r.STATUS), x.rt, i32(WRITABLE_STATUS))) +
    x.raiseIf(or(togglesErl, or(entersUserMode, interrupts)), Exception.Int) +
    setState(r.STATUS, get(SCRATCH));
}
