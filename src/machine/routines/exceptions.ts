/** Entering and leaving an exception's handler, and what the watchdog is told of that. */
import { CONTEXT_PTE_BASE } from "../cpu/cp0_map.ts";
import { setState, setTime, state, time } from "../cpu/generated.ts";
import { ADDRESSED_EXCEPTIONS, Exception, Vector } from "../cpu/semantics.ts";
import * as r from "../cpu/state.ts";
import { ASID, Miss, PAIR_OFFSET } from "../cpu/tlb.ts";
import { FaultWord, SUSPECT_REPEATS } from "../cpu/watchdog.ts";
import { KERNEL_TABLES, USER_TABLES } from "../memory/soft_tlb.ts";
import { type Code, rarely, when } from "../wasm/code.ts";
import * as w from "../wasm/ops.ts";
import { add, and, eq, get, i32, or, set, shl, shr, sub, tee } from "../wasm/ops.ts";
import { call, DONE, LOCALS, routine, type Routines, run, tailCall } from "./calls.ts";

// Cause's fields: MIPS32 Architecture for Programmers, volume III, "Exceptions".
const CAUSE_BD = 1 << 31;
const CAUSE_CODE = 31 << 2;
/** Where the vectors are while Status has BEV set. */
const BOOT_VECTORS = 0xbfc00200;
/** Context's BadVPN2 field holds an address's top 19 bits. */
const CONTEXT_PAGE_BITS = 0x007ffff0;
const CONTEXT_PAGE_SHIFT = 9;
const LEVELS = r.STATUS_EXL | r.STATUS_ERL;

const status = (bits: number): Code => and(state(r.STATUS), i32(bits));
const now = (): Code => w.subTime(time(r.SLICE_END), w.toTime(state(r.BUDGET)));
const hasReturned = (): Code => w.geTime(time(r.RETURNED_AT), w.toTime(i32(0)));
const jumpTo = (pc: Code): Code =>
  setState(r.PC, pc) + setState(r.DELAY, i32(0)) + setState(r.TARGET, i32(0));
/** Gives up the instruction in progress. It still takes a tick, so that time always passes. */
const abandon = (): Code =>
  setState(r.BUDGET, sub(state(r.BUDGET), i32(1))) + setState(r.ABANDONED, i32(1));

function noteFault(record: number, code: Code, address: Code): Code {
  return setState(record + FaultWord.kind, shl(i32(1), code)) +
    setState(record + FaultWord.pc, state(r.PC)) +
    setState(record + FaultWord.returnAddress, state(r.RA)) +
    setState(record + FaultWord.address, address);
}

function enterHandler(code: Code, address: Code, vector: Code): Code {
  const inDelaySlot = state(r.DELAY);
  const setCause = (mask: number, value: Code): Code =>
    setState(r.CAUSE, or(and(state(r.CAUSE), i32(~mask)), value));
  return noteFault(r.ENTERED_FAULT, code, address) +
    when(hasReturned(), noteFault(r.OUTERMOST_FAULT, code, address)) +
    setTime(r.RETURNED_AT, w.toTime(i32(-1))) +
    when(
      w.eqz(status(r.STATUS_EXL)),
      setState(r.EPC, sub(state(r.PC), w.select(inDelaySlot, i32(4), i32(0)))) +
        setCause(CAUSE_BD, w.select(inDelaySlot, i32(CAUSE_BD), i32(0))),
    ) +
    setCause(CAUSE_CODE, shl(code, i32(2))) +
    setState(r.STATUS, or(state(r.STATUS), i32(r.STATUS_EXL))) +
    setState(r.TABLES, i32(KERNEL_TABLES)) +
    jumpTo(add(w.select(status(r.STATUS_BEV), i32(BOOT_VECTORS), i32(r.KSEG0)), vector)) + DONE;
}

/** Whether a handler has returned straight into the same fault, or faults again inside itself. */
function isStuck(code: Code, address: Code): Code {
  const last = (word: number): Code => state(r.LAST_FAULT + word);
  const lacksAddress = (kind: Code): Code => w.eqz(and(kind, i32(ADDRESSED_EXCEPTIONS)));
  const sameAsLast = [
    w.ne(last(FaultWord.kind), i32(0)),
    eq(last(FaultWord.pc), state(r.PC)),
    eq(last(FaultWord.address), address),
    eq(lacksAddress(last(FaultWord.kind)), lacksAddress(shl(i32(1), code))),
  ].reduce(and);
  // After an interrupt, it may be another process that is just as stuck.
  const wasInterrupted = eq(state(r.ENTERED_FAULT + FaultWord.kind), i32(1 << Exception.Int));
  return w.select(
    hasReturned(),
    and(w.eqTime(time(r.RETURNED_AT), now()), or(wasInterrupted, sameAsLast)),
    or(status(r.STATUS_EXL), w.ltu(state(r.SP), state(r.FAULT_STACK))),
  );
}

function takeException(code: Code, address: Code, vector: Code): Code {
  const repeats = w.select(isStuck(code, address), add(state(r.REPEATS), i32(1)), i32(0));
  return setState(r.REPEATS, repeats) + noteFault(r.LAST_FAULT, code, address) +
    setState(r.FAULT_STACK, state(r.SP)) + abandon() + setTime(r.ENTERED_AT, now()) +
    tailCall("enterHandler", code, address, vector);
}

/** The host sees the exceptions that it has asked for, and those of a guest that seems stuck. */
function raise(code: Code, address: Code, vector: Code): Code {
  const concernsHost = or(
    state(r.REPORTS_EXCEPTIONS),
    w.ge(state(r.REPEATS), i32(SUSPECT_REPEATS - 1)),
  );
  return rarely(concernsHost, tailCall("hostRaise", code, address, vector)) +
    tailCall("takeException", code, address, vector);
}

/** Returns the physical page, or -1 after raising the exception. `width` may be AROUND. */
function translate(address: Code, width: Code, writing: Code): Code {
  const [PAGE] = LOCALS;
  const fail = (code: Code, vector: Code): Code =>
    setState(r.BAD_VADDR, address) + run("raise", code, address, vector) + w.ret(i32(-1));
  const addressError = fail(add(i32(Exception.AdEL), writing), i32(Vector.general));
  // This tells a refill handler which page failed. QEMU does so for a forbidden address too.
  const recordPage = setState(
    r.CONTEXT,
    or(
      and(state(r.CONTEXT), i32(CONTEXT_PTE_BASE)),
      and(shr(address, i32(CONTEXT_PAGE_SHIFT)), i32(CONTEXT_PAGE_BITS)),
    ),
  ) + setState(r.ENTRY_HI, or(and(state(r.ENTRY_HI), i32(ASID)), and(address, i32(~PAIR_OFFSET))));
  const isRefill = and(eq(get(PAGE), i32(Miss.noEntry)), w.eqz(status(r.STATUS_EXL)));
  const readOnly = eq(get(PAGE), i32(Miss.readOnly));
  return rarely(w.select(width, and(address, sub(width, i32(1))), i32(0)), addressError) +
    rarely(and(w.lt(address, i32(0)), inUserMode()), recordPage + addressError) +
    when(w.ge(tee(PAGE, call("physicalPage", address, writing)), i32(0)), w.ret(get(PAGE))) +
    recordPage +
    fail(
      w.select(readOnly, i32(Exception.Mod), add(i32(Exception.TLBL), writing)),
      w.select(isRefill, i32(Vector.refill), i32(Vector.general)),
    );
}

export const inUserMode = (): Code => eq(status(r.STATUS_UM | LEVELS), i32(r.STATUS_UM));

export function returnFromException(): Code {
  const [FROM_ERROR] = LOCALS;
  const level = w.select(get(FROM_ERROR), i32(r.STATUS_ERL), i32(r.STATUS_EXL));
  const interruptIsDue = w.select(
    eq(status(r.STATUS_IE | LEVELS), i32(r.STATUS_IE)),
    and(status(r.INTERRUPT_LINES), state(r.CAUSE)),
    i32(0),
  );
  return set(FROM_ERROR, status(r.STATUS_ERL)) +
    // ERL turns the user segment's mapping off.
    rarely(get(FROM_ERROR), run("forgetEntries", i32(-1))) +
    jumpTo(w.select(get(FROM_ERROR), state(r.ERROR_EPC), state(r.EPC))) +
    setState(r.STATUS, and(state(r.STATUS), w.not(level))) +
    setState(r.TABLES, w.select(inUserMode(), i32(USER_TABLES), i32(KERNEL_TABLES))) +
    setState(r.LINKED_ADDRESS, i32(1)) + abandon() + setTime(r.RETURNED_AT, now()) +
    rarely(interruptIsDue, run("endSlice"));
}

export function exceptionRoutines(): Routines {
  return {
    enterHandler: routine(enterHandler),
    takeException: routine(takeException),
    raise: routine(raise),
    translate: routine(translate),
  };
}
