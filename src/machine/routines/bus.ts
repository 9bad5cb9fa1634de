/**
 * Fetches, loads and stores that the soft TLB does not cover. A TLB fault is raised here, and a mapped
 * page that the host has seen before is entered again. The rest goes to the host.
 */
import { mayBreakAt, merge, setState, state } from "../cpu/generated.ts";
import * as r from "../cpu/state.ts";
import { SECTOR_BYTES } from "../devices/disk.ts";
import { CODE_LINKS, PORT_SECTOR, RAM_PAGES } from "../memory/arena.ts";
import { CODE, FETCH, READ, USER_TABLES, WRITE } from "../memory/soft_tlb.ts";
import { type Code, when } from "../wasm/code.ts";
import * as w from "../wasm/ops.ts";
import { add, and, get, i32, set, shl, shr, sub, tee } from "../wasm/ops.ts";
import { call, DONE, LOCALS, routine, type Routines, run, tailCall } from "./calls.ts";
import { slotOf } from "./soft_tlb.ts";
import { isUnmapped } from "./tlb.ts";

const [PAGE, ENTRY, WORD_ADDRESS, SLOT] = LOCALS;

const translate = (address: Code, width: Code, writing: boolean): Code =>
  when(w.lt(tee(PAGE, call("translate", address, width, i32(Number(writing)))), i32(0)), DONE);

/** Fills an address's entry in `table` from what kseg0 has in the table `from`. */
function link(tables: Code, table: number, address: Code, from = table): Code {
  const slot = slotOf(add(tables, i32(table)), address);
  return call("link", slot, i32(from), address, get(PAGE), state(r.MATCHED_ENTRY));
}

// A width of 0 stands for the aligned word around the address.
const laneShift = (address: Code, width: Code): Code =>
  w.select(width, shl(address, i32(3)), i32(0));
const laneMask = (width: Code): Code => shr(i32(-1), sub(i32(32), shl(width, i32(3))));
const wordAt = (address: Code): Code => and(add(address, get(ENTRY)), i32(~3));

/** Does `access` to the next word of the sector that memory/data_port.ts has opened, if it has. */
function atPort(port: number, address: Code, width: Code, access: (word: Code) => Code): Code {
  const isOpen = [
    w.eq(address, state(port)),
    w.eq(width, i32(4)),
    w.lt(tee(SLOT, state(r.PORT_POSITION)), i32(SECTOR_BYTES - 4)),
    // The watchdog is told of a device's use while it counts.
    w.eqz(state(r.REPEATS)),
  ].reduce(and);
  const moveOn = setState(r.PORT_POSITION, add(get(SLOT), i32(4)));
  return when(isOpen, moveOn + access(add(get(SLOT), i32(PORT_SECTOR))));
}

function fetch(pc: Code): Code {
  const askHost = tailCall("hostFetch", pc);
  const linked = (word: number): Code => w.load(4, shl(get(PAGE), i32(3)), CODE_LINKS + 4 * word);
  return when(w.or(mayBreakAt(pc), isUnmapped(pc)), askHost) +
    translate(pc, i32(4), false) +
    when(w.geu(get(PAGE), i32(RAM_PAGES)), askHost) +
    set(SLOT, slotOf(add(state(r.TABLES), i32(CODE)), pc)) +
    when(w.ne(linked(0), get(SLOT)), askHost) +
    when(w.eqz(tee(ENTRY, link(state(r.TABLES), FETCH, pc, READ))), askHost) +
    run("fillMapped", get(SLOT), linked(1), state(r.MATCHED_ENTRY)) +
    w.ret(add(pc, get(ENTRY)));
}

function load(address: Code, width: Code): Code {
  const askHost = tailCall("hostLoad", address, get(PAGE), width);
  const fromPort = atPort(r.PORT_LOADS, address, width, (word) => w.ret(w.load(4, word)));
  return translate(address, width, false) + when(isUnmapped(address), fromPort + askHost) +
    when(w.eqz(tee(ENTRY, link(state(r.TABLES), READ, address))), askHost) +
    w.ret(and(shr(w.load(4, wordAt(address)), laneShift(address, width)), laneMask(width)));
}

/** `mask` selects the bits of `value` to store. */
function store(address: Code, width: Code, value: Code, mask: Code): Code {
  const askHost = tailCall("hostStore", address, get(PAGE), width, value, mask);
  const shift = laneShift(address, width);
  const old = w.load(4, get(WORD_ADDRESS));
  const stored = merge(old, shl(value, shift), shl(and(mask, laneMask(width)), shift));
  const toPort = atPort(r.PORT_STORES, address, width, (word) => w.store(4, word, 0, value) + DONE);
  return translate(address, width, true) + when(isUnmapped(address), toPort + askHost) +
    when(w.eqz(tee(ENTRY, link(state(r.TABLES), WRITE, address))), askHost) +
    w.drop(link(state(r.TABLES), READ, address)) +
    w.store(4, tee(WORD_ADDRESS, wordAt(address)), 0, stored) + DONE;
}

/** After a TLB refill the program repeats its access, which then need not leave compiled code. */
export function expectRetry(): Code {
  const address = state(r.BAD_VADDR);
  const translates = (writing: number): Code =>
    w.ge(tee(PAGE, call("physicalPage", address, i32(writing))), i32(0));
  const linkUser = (table: number): Code => w.drop(link(i32(USER_TABLES), table, address));
  return when(
    and(w.ge(address, i32(0)), w.ne(address, state(r.EPC))),
    when(translates(1), linkUser(WRITE) + linkUser(READ) + DONE) +
      when(translates(0), linkUser(READ)),
  );
}

export function busRoutines(): Routines {
  return { fetch: routine(fetch), load: routine(load), store: routine(store) };
}
