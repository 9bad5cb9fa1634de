/** The 4Kc's memory map and its 16-entry TLB. */
import { setState, state } from "../cpu/generated.ts";
import * as r from "../cpu/state.ts";
import { ASID, Miss, PAIR_OFFSET, PROBE_FAILED } from "../cpu/tlb.ts";
import { TLB_ENTRIES, TlbWord, WRITABLE_ENTRY_HI } from "../cpu/tlb.ts";
import { CPU_STATE, RAM_PAGES } from "../memory/arena.ts";
import { FIRST_REVISION } from "../revision.ts";
import { brIf, type Code, loop, newLabel, rarely, when } from "../wasm/code.ts";
import * as w from "../wasm/ops.ts";
import { add, and, get, i32, not, or, set, shl, shr, sub, tee, xor } from "../wasm/ops.ts";
import { call, DONE, LOCALS, routine, type Routines, run } from "./calls.ts";

// EntryLo's flags, and where its frame number starts.
const GLOBAL = 1;
const VALID = 2;
const DIRTY = 4;
const FRAME_SHIFT = 6;

/** Malta shows RAM a second time from this physical page on (QEMU's hw/mips/malta.c). */
const HIGH_RAM_PAGE = 0x80000;

// A linear congruential generator, with the constants of Numerical Recipes.
const RANDOM_MULTIPLIER = 1664525;
const RANDOM_INCREMENT = 1013904223;

const [ENTRY, A, B, C] = LOCALS;

const offsetOf = (word: number): number => CPU_STATE + 4 * (r.TLB + word);
const entryWord = (word: number): Code => w.load(4, shl(get(ENTRY), i32(4)), offsetOf(word));
const setEntryWord = (word: number, value: Code): Code =>
  w.store(4, shl(get(ENTRY), i32(4)), offsetOf(word), value);
const selectEntry = (index: Code): Code => set(ENTRY, and(index, i32(TLB_ENTRIES - 1)));
const lacks = (value: Code, bits: number): Code => w.eqz(and(value, i32(bits)));

/** Whether an address is in kseg0 or kseg1. */
export const isUnmapped = (address: Code): Code => w.eq(shr(address, i32(30)), i32(2));

/**
 * Returns the index of the first entry that maps the address, or TLB_ENTRIES. It looks at them all,
 * which takes less time than the branch that the host's processor could not predict.
 */
function findEntry(address: Code): Code {
  const [WANTED, MATCHES] = [A, B];
  const wanted = or(and(address, i32(~PAIR_OFFSET)), and(state(r.ENTRY_HI), i32(ASID)));
  let code = set(WANTED, wanted) + set(MATCHES, i32(1));
  for (let entry = TLB_ENTRIES - 1; entry >= 0; entry--) {
    const word = (offset: number): Code => state(r.TLB + 4 * entry + offset);
    const anyAsid = and(sub(i32(0), and(word(TlbWord.lo0), i32(GLOBAL))), i32(ASID));
    const differing = and(xor(word(TlbWord.hi), get(WANTED)), not(or(word(TlbWord.mask), anyAsid)));
    code += set(MATCHES, add(shl(get(MATCHES), i32(1)), lacks(differing, WRITABLE_ENTRY_HI)));
  }
  return code + w.ret(w.ctz(get(MATCHES)));
}

/** Returns the page's number or a `Miss`, and sets MATCHED_ENTRY. Privilege is not checked. */
function physicalPage(address: Code, writing: Code): Code {
  const [OFFSET_BITS, LOW, PAGE] = [A, B, C];
  const bypassesTlb = and(w.ge(address, i32(0)), w.eqz(lacks(state(r.STATUS), r.STATUS_ERL)));
  const isOdd = and(address, add(get(OFFSET_BITS), i32(1)));
  const frame = and(shl(shr(get(LOW), i32(FRAME_SHIFT)), i32(12)), not(get(OFFSET_BITS)));
  const inHighRam = and(
    w.ltu(sub(get(PAGE), i32(HIGH_RAM_PAGE)), i32(RAM_PAGES)),
    w.ne(state(r.REVISION), i32(FIRST_REVISION)),
  );
  return when(isUnmapped(address), w.ret(shr(and(address, i32(r.UNMAPPED_MASK)), i32(12)))) +
    setState(r.MATCHED_ENTRY, tee(ENTRY, call("findEntry", address))) +
    rarely(bypassesTlb, w.ret(shr(address, i32(12)))) +
    when(w.eq(get(ENTRY), i32(TLB_ENTRIES)), w.ret(i32(Miss.noEntry))) +
    set(OFFSET_BITS, w.sar(or(entryWord(TlbWord.mask), i32(PAIR_OFFSET)), i32(1))) +
    set(LOW, w.select(isOdd, entryWord(TlbWord.lo1), entryWord(TlbWord.lo0))) +
    when(lacks(get(LOW), VALID), w.ret(i32(Miss.invalid))) +
    when(and(writing, lacks(get(LOW), DIRTY)), w.ret(i32(Miss.readOnly))) +
    set(PAGE, shr(or(frame, and(address, get(OFFSET_BITS))), i32(12))) +
    w.ret(w.select(inHighRam, sub(get(PAGE), i32(HIGH_RAM_PAGE)), get(PAGE)));
}

function writeEntry(index: Code): Code {
  const [STALE, SHARED, REST] = [A, B, C];
  const next = newLabel();
  const low = (register: number): Code => or(and(state(register), i32(~GLOBAL)), get(SHARED));
  const ignored = or(entryWord(TlbWord.mask), state(r.PAGE_MASK));
  const differing = and(xor(entryWord(TlbWord.hi), state(r.ENTRY_HI)), not(ignored));
  // The new entry may hide a later one that maps the same pages.
  const addHidden = loop(
    next,
    selectEntry(w.ctz(get(REST))) +
      set(STALE, or(get(STALE), shl(lacks(differing, ~PAIR_OFFSET), get(ENTRY)))) +
      brIf(tee(REST, and(get(REST), sub(get(REST), i32(1)))), next),
  );
  return selectEntry(index) +
    set(SHARED, and(and(state(r.ENTRY_LO0), state(r.ENTRY_LO1)), i32(GLOBAL))) +
    setEntryWord(TlbWord.hi, state(r.ENTRY_HI)) +
    setEntryWord(TlbWord.lo0, low(r.ENTRY_LO0)) +
    setEntryWord(TlbWord.lo1, low(r.ENTRY_LO1)) +
    setEntryWord(TlbWord.mask, state(r.PAGE_MASK)) +
    set(STALE, shl(i32(1), get(ENTRY))) +
    when(tee(REST, state(r.LISTED_ENTRIES)), addHidden) +
    run("forgetEntries", get(STALE)) + DONE;
}

/**
 * Random moves on when it is used, not with time, so that a waiting guest's state can repeat. Like
 * the hardware's, it never picks the same entry twice in a row while it has a choice.
 */
function nextRandomIndex(): Code {
  const [CHOICES, PREVIOUS] = [A, B];
  const again = newLabel();
  const choice = w.remu(shr(state(r.RANDOM), i32(r.RANDOM_SHIFT)), get(CHOICES));
  const next = add(w.mul(state(r.RANDOM), i32(RANDOM_MULTIPLIER)), i32(RANDOM_INCREMENT));
  const repeats = and(w.eq(tee(C, choice), get(PREVIOUS)), w.gt(get(CHOICES), i32(1)));
  return set(CHOICES, sub(i32(TLB_ENTRIES), state(r.WIRED))) + set(PREVIOUS, choice) +
    loop(again, setState(r.RANDOM, next) + brIf(repeats, again)) +
    w.ret(add(state(r.WIRED), get(C)));
}

export function probe(): Code {
  const failed = or(state(r.INDEX), i32(PROBE_FAILED));
  return set(ENTRY, call("findEntry", state(r.ENTRY_HI))) +
    setState(r.INDEX, w.select(w.eq(get(ENTRY), i32(TLB_ENTRIES)), failed, get(ENTRY)));
}

export function readEntry(): Code {
  return selectEntry(state(r.INDEX)) + run("setEntryHi", entryWord(TlbWord.hi)) +
    setState(r.ENTRY_LO0, entryWord(TlbWord.lo0)) +
    setState(r.ENTRY_LO1, entryWord(TlbWord.lo1)) +
    setState(r.PAGE_MASK, entryWord(TlbWord.mask));
}

export function tlbRoutines(): Routines {
  return {
    findEntry: routine(findEntry),
    physicalPage: routine(physicalPage),
    writeEntry: routine(writeEntry),
    nextRandomIndex: routine(nextRandomIndex),
    setEntryHi: routine((value) =>
      when(and(xor(state(r.ENTRY_HI), value), i32(ASID)), run("forgetEntries", i32(-1))) +
      setState(r.ENTRY_HI, and(value, i32(WRITABLE_ENTRY_HI))) + DONE
    ),
  };
}
