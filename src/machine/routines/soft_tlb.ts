/**
 * The soft TLB's entries for mapped addresses. Each is listed under the TLB entry that it came from,
 * so that a TLB write empties only those.
 */
import { setState, state } from "../cpu/generated.ts";
import { LISTED_ENTRIES, TABLES, UNWIND, WATCHES_MAPPED } from "../cpu/state.ts";
import { FILLED_LISTS, FILLED_LISTS_BYTES, RAM_PAGES } from "../memory/arena.ts";
import { FETCH, KERNEL_TABLES, KSEG0_PAGE, TABLE_BYTES } from "../memory/soft_tlb.ts";
import { brIf, type Code, loop, newLabel, rarely, when } from "../wasm/code.ts";
import * as w from "../wasm/ops.ts";
import { add, and, get, i32, set, shl, shr, sub, tee } from "../wasm/ops.ts";
import { DONE, LOCALS, routine, type Routines, run } from "./calls.ts";

// The lists are the columns of a table. The first row has the offset of each one's last item.
const ROW_BYTES = 128;
const LAST_ROW = FILLED_LISTS_BYTES - ROW_BYTES;

const bitOf = (entry: Code): Code => shl(i32(1), entry);
const columnOf = (entry: Code): Code => shl(entry, i32(2));

/** The arena address of an address's entry in a table. */
export const slotOf = (table: Code, address: Code): Code =>
  add(table, shl(shr(address, i32(12)), i32(2)));

/** The entry that a table of the kernel's has for a physical page in kseg0. */
const kseg0Entry = (table: Code, page: Code): Code =>
  w.load(4, add(table, shl(page, i32(2))), KERNEL_TABLES + 4 * KSEG0_PAGE);

export function softTlbRoutines(): Routines {
  const [REST, COLUMN, ROW, SLOT] = LOCALS;
  const [nextList, nextItem] = [newLabel(), newLabel()];
  const lastRow = w.load(4, get(COLUMN), FILLED_LISTS);
  const item = add(get(COLUMN), get(ROW));
  const holdsRunningCode = w.ltu(
    sub(get(SLOT), add(state(TABLES), i32(FETCH))),
    i32(2 * TABLE_BYTES),
  );
  return {
    fillMapped: routine((slot, value, entry) =>
      when(
        w.eqz(w.load(4, slot)),
        set(COLUMN, columnOf(entry)) +
          rarely(w.eq(lastRow, i32(LAST_ROW)), run("forgetEntries", bitOf(entry))) +
          w.store(4, get(COLUMN), FILLED_LISTS, tee(ROW, add(lastRow, i32(ROW_BYTES)))) +
          w.store(4, item, FILLED_LISTS, slot) +
          setState(LISTED_ENTRIES, w.or(state(LISTED_ENTRIES), bitOf(entry))),
      ) + w.store(4, slot, 0, value) + DONE
    ),

    // `entries` has a bit for each TLB entry.
    forgetEntries: routine((entries) =>
      when(w.eqz(tee(REST, and(entries, state(LISTED_ENTRIES)))), DONE) +
      setState(LISTED_ENTRIES, w.xor(state(LISTED_ENTRIES), get(REST))) +
      loop(
        nextList,
        set(COLUMN, columnOf(w.ctz(get(REST)))) + set(ROW, lastRow) +
          w.store(4, get(COLUMN), FILLED_LISTS, i32(0)) +
          loop(
            nextItem,
            w.store(4, tee(SLOT, w.load(4, item, FILLED_LISTS)), 0, i32(0)) +
              setState(UNWIND, w.or(state(UNWIND), holdsRunningCode)) +
              brIf(tee(ROW, sub(get(ROW), i32(ROW_BYTES))), nextItem),
          ) +
          brIf(tee(REST, and(get(REST), sub(get(REST), i32(1)))), nextList),
      ) + DONE
    ),

    // Fills the entry at `slot` from kseg0's for the same physical page, which the host has filled
    // if accesses of that kind need nothing done first. Returns the entry, or 0.
    link: routine((slot, table, address, page, entry) =>
      when(w.or(w.geu(page, i32(RAM_PAGES)), state(WATCHES_MAPPED)), DONE) +
      when(w.eqz(tee(SLOT, kseg0Entry(table, page))), DONE) +
      set(SLOT, add(get(SLOT), shl(add(page, i32(KSEG0_PAGE)), i32(12)))) +
      run("fillMapped", slot, tee(SLOT, sub(get(SLOT), and(address, i32(~0xfff)))), entry) +
      w.ret(get(SLOT))
    ),
  };
}
