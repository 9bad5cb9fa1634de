/** The reference engine: a fetch-decode-execute loop, generated from the instruction table. */
import { BREAKPOINT_FILTER, CPU_STATE, JUMP_SITES } from "../memory/arena.ts";
import { FETCH, READ, WRITE } from "../memory/soft_tlb.ts";
import { block, br, brTable, type Code, type Label, loop, rarely, when } from "../wasm/code.ts";
import type { WasmFunction } from "../wasm/module.ts";
import * as w from "../wasm/ops.ts";
import { add, and, eq, get, i32, set, shl, shr, tee, type Width } from "../wasm/ops.ts";
import * as g from "./generated.ts";
import { BUDGET_LEFT, DEPTH, entryOffset, setState, state } from "./generated.ts";
import { decodeKey, type Instruction, INSTRUCTIONS } from "./instructions.ts";
import { Exception, LOCALS, type Operands, ownLocals } from "./semantics.ts";
import { ABANDONED, BUDGET, DELAY, HI, LO, PC, RA, TABLES, TARGET } from "./state.ts";
import { Transfer, UNWIND } from "./state.ts";

/** Function indexes: the host's services, then the interpreter. */
export const Fn = {
  fetch: 0,
  load: 1,
  store: 2,
  raise: 3,
  system: 4,
  compile: 5,
  interpret: 6,
} as const;

/** How far one call of the interpreter goes. */
export const Until = { budgetEnds: 0, blockEnds: 1 } as const;

/** The width that tells the host to access the aligned word around an address. */
export const AROUND = 0;

/** The third parameter: one of `Until`. */
const UNTIL = 2;
// FINISHED is the transfer whose delay slot is running, and NEXT the address after this instruction.
const [HERE, WORD, ADDRESS, ENTRY, VALUE, FINISHED, NEXT] = ownLocals();

const unwind: Code = w.ret(w.not(get(BUDGET_LEFT)));

/** Calls the host, which may change the budget or abandon the instruction. */
export function host(index: number, ...args: Code[]): Code {
  return [
    setState(BUDGET, get(BUDGET_LEFT)),
    set(VALUE, w.call(index, ...args)),
    set(BUDGET_LEFT, state(BUDGET)),
    rarely(state(ABANDONED), setState(ABANDONED, i32(0)), unwind),
  ];
}

const field = (shift: number): Code => and(shr(get(WORD), i32(shift)), i32(31));
const registerOffset = (shift: number): Code => and(shr(get(WORD), i32(shift - 2)), i32(124));
const register = (shift: number): Code => w.load(4, registerOffset(shift), CPU_STATE);
const setRegister = (shift: number, value: Code): Code => [
  w.store(4, registerOffset(shift), CPU_STATE, value),
  setState(0, i32(0)),
];
const after = (bytes: number): Code => add(get(HERE), i32(bytes));

export const translation = (table: number, address: Code, width: Width): Code =>
  w.load(4, add(state(TABLES), entryOffset(address, width)), table);

function access(table: number, width: Width, hit: Code, miss: Code): Code {
  const done: Label = {};
  return block(
    done,
    set(ADDRESS, add(operands.rs, operands.immediate)),
    rarely(w.eqz(tee(ENTRY, translation(table, get(ADDRESS), width))), miss, br(done)),
    hit,
  );
}

const exact = add(get(ADDRESS), get(ENTRY));
const aligned = and(exact, i32(~3));

const operands: Operands = {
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
  setHiAndLo: (hi, lo) => [setState(HI, hi), setState(LO, lo)],
  setRd: (value) => setRegister(11, value),
  setRt: (value) => setRegister(16, value),
  load: (width) => read(width, w.load(width, exact), width),
  loadAround: () => read(1, w.load(4, aligned), AROUND),
  store: (width, value) =>
    access(
      WRITE,
      width,
      w.store(width, exact, 0, value),
      host(Fn.store, get(ADDRESS), i32(width), value, i32(-1)),
    ),
  storeAround: (value, mask) =>
    access(
      WRITE,
      1,
      w.store(4, aligned, 0, g.merge(w.load(4, aligned), value, mask)),
      host(Fn.store, get(ADDRESS), i32(AROUND), value, mask),
    ),
  raiseIf: (condition, exception) => rarely(condition, host(Fn.raise, i32(exception))),
};

function read(alignment: Width, hit: Code, width: number): Code {
  const miss = host(Fn.load, get(ADDRESS), i32(width));
  return [access(READ, alignment, set(VALUE, hit), miss), get(VALUE)];
}

/** Starts a delay slot. The target is worked out before the link register is written. */
function transfer(instruction: Instruction): Code {
  const link = setState(RA, after(8));
  const begin = (kind: Code, target: Code): Code => [
    setState(TARGET, target),
    setState(DELAY, kind),
  ];
  const jump = i32(Transfer.jump);
  if (instruction.kind === "branch") {
    const target = add(after(4), shl(operands.immediate, i32(2)));
    const taken = get(VALUE);
    return [
      set(VALUE, instruction.taken(operands)),
      instruction.links ? link : [],
      instruction.likely
        ? [set(NEXT, w.select(taken, after(4), after(8))), when(taken, begin(jump, target))]
        : begin(jump, w.select(taken, target, after(8))),
    ];
  }
  const links = "links" in instruction && instruction.links;
  if (instruction.kind === "jump") {
    const target = w.or(and(after(4), i32(0xf0000000)), shr(shl(get(WORD), i32(6)), i32(4)));
    return links ? [begin(i32(Transfer.call), target), link] : begin(jump, target);
  }
  const note = w.store(4, and(operands.rs, i32(g.JUMP_SITE_MASK)), JUMP_SITES, get(HERE));
  if (links) return [note, begin(i32(Transfer.call), operands.rs), operands.setRd(after(8))];
  const returns = eq(field(21), i32(RA));
  return [
    when(w.eqz(returns), note),
    begin(w.select(returns, i32(Transfer.return), jump), operands.rs),
  ];
}

function execute(instruction: Instruction): Code {
  if (instruction.kind === "plain") return instruction.run(operands);
  return [operands.raiseIf(get(FINISHED), Exception.RI), transfer(instruction)];
}

/** The generated twin of `decodeKey`, but for coprocessor 0, which is all the host's. */
function key(): Code {
  const major = shr(get(WORD), i32(26));
  const funct = and(get(WORD), i32(63));
  const is = (value: number, key: Code, otherwise: Code): Code =>
    w.select(eq(major, i32(value)), key, otherwise);
  return is(
    0,
    add(funct, i32(64)),
    is(1, add(field(16), i32(128)), is(0x1c, add(funct, i32(192)), major)),
  );
}

function decodeAndExecute(): Code {
  const [done, system]: Label[] = [{}, {}];
  const cases = INSTRUCTIONS.filter(({ kind }) => kind !== "system");
  const labels: Label[] = new Array(256).fill(system);
  for (const instruction of cases) labels[decodeKey(instruction.match)] = instruction;
  let code = brTable(key(), labels);
  for (const instruction of cases) {
    code = [block(instruction, code), execute(instruction), br(done)];
  }
  return block(done, block(system, code), host(Fn.system, get(WORD)));
}

function fetch(): Code {
  const offset = and(get(HERE), i32(0xffc));
  const mayBreak = w.load(1, offset, BREAKPOINT_FILTER);
  const nextIsNop = and(w.ne(offset, i32(0xffc)), w.eqz(w.load(4, get(ADDRESS), 4)));
  return [
    set(ADDRESS, add(get(HERE), tee(ENTRY, translation(FETCH, get(HERE), 4)))),
    rarely(
      w.or(w.eqz(get(ENTRY)), mayBreak),
      host(Fn.fetch, get(HERE)),
      set(ADDRESS, get(VALUE)),
    ),
    set(WORD, w.load(4, get(ADDRESS))),
    when(w.eqz(w.or(get(WORD), get(FINISHED))), rarely(nextIsNop, host(Fn.system, get(WORD)))),
  ];
}

/** Hands over to compiled code, keeping Wasm calls and returns in step with the guest's. */
function endBlock(): Code {
  const slot = (pc: Code): Code => w.load(2, g.slotAddress(state(TABLES), pc));
  return [
    when(eq(get(FINISHED), i32(Transfer.return)), w.ret(get(BUDGET_LEFT))),
    when(
      and(eq(get(FINISHED), i32(Transfer.call)), w.lt(get(DEPTH), i32(g.MAX_DEPTH))),
      set(BUDGET_LEFT, w.callSlot(slot(get(NEXT)), get(BUDGET_LEFT), add(get(DEPTH), i32(1)))),
      set(NEXT, state(PC)),
      when(w.or(w.lt(get(BUDGET_LEFT), i32(0)), w.ne(get(NEXT), after(4))), [
        w.ret(get(BUDGET_LEFT)),
      ]),
    ),
    w.tailCallSlot(slot(get(NEXT)), get(BUDGET_LEFT), get(DEPTH)),
  ];
}

/** Runs the system instruction at PC, outside a delay slot. Its word comes in place of the depth. */
export function systemInstruction(): Code {
  return [
    host(Fn.system, get(DEPTH)),
    set(BUDGET_LEFT, w.sub(get(BUDGET_LEFT), i32(1))),
    setState(PC, add(state(PC), i32(4))),
    w.xor(get(BUDGET_LEFT), w.sub(i32(0), state(UNWIND))),
  ];
}

export function interpreterFunction(): WasmFunction {
  const next: Label = {};
  const body = loop(
    next,
    when(w.le(get(BUDGET_LEFT), i32(0)), w.ret(get(BUDGET_LEFT))),
    set(FINISHED, state(DELAY)),
    set(NEXT, w.select(get(FINISHED), state(TARGET), after(4))),
    fetch(),
    decodeAndExecute(),
    set(BUDGET_LEFT, w.sub(get(BUDGET_LEFT), i32(1))),
    setState(PC, get(NEXT)),
    when(get(FINISHED), setState(DELAY, i32(0)), setState(TARGET, i32(0))),
    when(
      get(UNTIL),
      rarely(state(UNWIND), unwind),
      when(get(FINISHED), endBlock()),
    ),
    set(HERE, get(NEXT)),
    br(next),
  );
  return {
    name: "interpret",
    parameters: 3,
    locals: LOCALS - 3,
    body: [set(HERE, state(PC)), body, w.UNREACHABLE],
  };
}
