/** The reference engine: a fetch-decode-execute loop, generated from the instruction table. */
import { HEAT, JUMP_SITES } from "../memory/arena.ts";
import { FETCH } from "../memory/soft_tlb.ts";
import type { Definition } from "../routines/calls.ts";
import { block, br, brIf, brTable, type Code, loop, newLabel, rarely, when } from "../wasm/code.ts";
import * as w from "../wasm/ops.ts";
import { add, and, eq, get, i32, set, shl, shr, tee } from "../wasm/ops.ts";
import * as g from "./generated.ts";
import { BUDGET_LEFT, DEPTH, RETURN, setState, state } from "./generated.ts";
import { type Instruction, INSTRUCTIONS } from "./instructions.ts";
import { ADDRESS, callInRun, callOut, END_RUN, field, HERE, operands } from "./operands.ts";
import { RAISE, SPARE_LOCALS, STOP, translation, VALUE, WORD } from "./operands.ts";
import { Exception, Vector } from "./semantics.ts";
import { DELAY, HOT, PC, RA, TABLES, TARGET, Transfer, UNWIND } from "./state.ts";

/** How far one call of the interpreter goes: the second stops where compiled code is, or is due. */
export const Until = { budgetEnds: 0, compiled: 1 } as const;

/** The third parameter: one of `Until`. */
const UNTIL = 2;
// PAGE is the soft TLB's entry for HERE. TRANSFER is that of the delay slot that ends at SLOT_END.
const [PAGE, TRANSFER, SLOT_END, KEY] = SPARE_LOCALS;

/** These are two thirds of the code at -O0, so they are tried before the table. */
const COMMONEST = ["lw", "sw", "addiu"];

const after = (bytes: number): Code => add(get(HERE), i32(bytes));
const budgetAfter = (instructions: Code): Code => w.sub(get(BUDGET_LEFT), instructions);
const mayBreak = g.mayBreakAt(get(HERE));

/** Lets the straight run go on until the budget is down to `stop`, at the most. */
const stopBy = (stop: Code): Code =>
  set(STOP, w.select(w.gt(get(KEY), get(STOP)), tee(KEY, stop), get(STOP)));

function beginDelaySlot(kind: Code, target: Code): Code {
  return setState(TARGET, target) + setState(DELAY, tee(TRANSFER, kind)) +
    set(SLOT_END, after(8)) + stopBy(budgetAfter(i32(2)));
}

/** The target is worked out before the link register is written. */
function transfer(instruction: Instruction): Code {
  const links = "links" in instruction && instruction.links;
  const link = links ? setState(RA, after(8)) : "";
  const kind = i32(links ? Transfer.call : Transfer.jump);
  const jump = i32(Transfer.jump);
  if (instruction.kind === "branch") {
    const target = add(after(4), shl(operands.immediate, i32(2)));
    const taken = get(VALUE);
    const decide = set(VALUE, instruction.taken(operands)) + link;
    if (!instruction.likely) {
      return decide + beginDelaySlot(jump, w.select(taken, target, after(8)));
    }
    return decide + when(taken, beginDelaySlot(jump, target)) +
      when(w.eqz(taken), set(HERE, after(4)) + END_RUN);
  }
  if (instruction.kind === "jump") {
    const target = w.or(and(after(4), i32(0xf0000000)), shr(shl(get(WORD), i32(6)), i32(4)));
    return beginDelaySlot(kind, target) + link;
  }
  const note = w.store(4, and(operands.rs, i32(g.JUMP_SITE_MASK)), JUMP_SITES, get(HERE));
  if (links) return note + beginDelaySlot(kind, operands.rs) + operands.setRd(after(8));
  const returns = eq(field(21), i32(RA));
  return when(w.eqz(returns), note) +
    beginDelaySlot(w.select(returns, i32(Transfer.return), jump), operands.rs);
}

function execute(instruction: Instruction): Code {
  if (instruction.kind === "plain") return instruction.run(operands);
  return operands.raiseIf(get(TRANSFER), Exception.RI) + transfer(instruction);
}

/** Three nops in a row, or two that end a page, may start empty memory, which the host checks for. */
function startsZeros(): Code {
  const offset = and(get(HERE), i32(0xffc));
  const ahead = (bytes: number): Code => w.load(4, add(get(HERE), get(PAGE)), bytes);
  const third = w.select(w.ltu(offset, i32(0xff8)), ahead(8), i32(0));
  return and(w.ne(offset, i32(0xffc)), w.eqz(w.or(get(TRANSFER), w.or(ahead(4), third))));
}

function decodeAndExecute(): Code {
  const [done, system] = [newLabel(), newLabel()];
  const cases = INSTRUCTIONS.filter(({ kind }) => kind !== "system")
    .map((instruction) => ({ ...instruction, label: newLabel() }));
  const table = (index: Code, indexOf: (match: number) => number, chosen: typeof cases): Code => {
    const labels = new Array(65).fill(system);
    for (const { match, label } of chosen) labels[indexOf(match)] = label;
    return brTable(index, labels);
  };
  const group = (major: number, shift: number, mask: number): Code =>
    when(
      eq(get(KEY), i32(major)),
      table(
        and(shr(get(WORD), i32(shift)), i32(mask)),
        (match) => match >>> shift & mask,
        cases.filter(({ match }) => match >>> 26 === major),
      ),
    );
  const commonest = COMMONEST.map((name) => cases.find((each) => each.name === name)!);
  let code = set(KEY, shr(get(WORD), i32(26))) +
    commonest.map(({ match, label }) => brIf(eq(get(KEY), i32(match >>> 26)), label)).join("") +
    when(w.eqz(get(WORD)), brIf(startsZeros(), system) + br(done)) +
    group(0, 0, 63) + group(1, 16, 31) + group(0x1c, 0, 63) +
    table(get(KEY), (match) => match >>> 26, cases);
  for (const each of cases) code = block(each.label, code) + execute(each) + br(done);
  const raise = callInRun("raise", get(VALUE), i32(0), i32(Vector.general));
  code = block(RAISE, code) + raise + br(done);
  return block(done, block(system, code) + callInRun("system", get(WORD)));
}

/** A straight run stays in its page, and ends at a breakpoint or after a delay slot. */
function runStraight(): Code {
  const next = newLabel();
  const toPageEnd = shr(w.sub(i32(0x1000), and(get(HERE), i32(0xffc))), i32(2));
  return rarely(
    w.or(w.eqz(tee(PAGE, translation(FETCH, get(HERE), 4))), mayBreak),
    callOut("fetch", get(HERE)) + set(PAGE, w.sub(get(VALUE), get(HERE))),
  ) +
    set(SLOT_END, after(4)) + set(STOP, i32(0)) +
    stopBy(budgetAfter(w.select(get(TRANSFER), i32(1), toPageEnd))) +
    loop(
      next,
      set(WORD, w.load(4, add(get(HERE), get(PAGE)))) + decodeAndExecute() +
        set(HERE, after(4)) +
        when(w.gt(tee(BUDGET_LEFT, budgetAfter(i32(1))), get(STOP)), brIf(w.eqz(mayBreak), next)),
    );
}

/** Hands over to compiled code, keeping Wasm calls and returns in step with the guest's. */
function endBlock(): Code {
  const slotAddress = tee(ADDRESS, g.slotAddress(state(TABLES), get(HERE)));
  const call = set(BUDGET_LEFT, w.callSlot(w.load(2, slotAddress), get(BUDGET_LEFT), g.DEEPER));
  const lost = w.or(w.lt(get(BUDGET_LEFT), i32(0)), w.ne(tee(HERE, state(PC)), get(SLOT_END)));
  const visits = tee(VALUE, add(w.load(2, tee(KEY, g.counterOffset(get(ADDRESS))), HEAT), i32(1)));
  return when(eq(get(TRANSFER), i32(Transfer.return)), RETURN) +
    when(and(eq(get(TRANSFER), i32(Transfer.call)), w.eqz(g.TOO_DEEP)), call + when(lost, RETURN)) +
    when(
      w.or(tee(WORD, w.load(2, slotAddress)), w.ltu(get(ADDRESS), i32(0x1000))),
      g.continueIn(get(WORD)),
    ) +
    when(w.geu(visits, state(HOT)), g.continueIn(i32(g.Slot.cold))) +
    w.store(2, get(KEY), HEAT, get(VALUE));
}

/** Runs the system instruction at PC, outside a delay slot. Its word comes in place of the depth. */
export function systemInstruction(): Code {
  return callOut("system", get(DEPTH)) +
    set(BUDGET_LEFT, budgetAfter(i32(1))) +
    setState(PC, add(state(PC), i32(4))) +
    w.xor(get(BUDGET_LEFT), w.sub(i32(0), state(UNWIND)));
}

export function interpreterFunction(): Definition {
  const again = newLabel();
  const unwindIfAsked = rarely(and(get(UNTIL), state(UNWIND)), g.RETURN_AND_UNWIND);
  const finishTransfer = setState(PC, tee(HERE, state(TARGET))) +
    setState(DELAY, i32(0)) + setState(TARGET, i32(0)) +
    unwindIfAsked + when(get(UNTIL), endBlock()) + set(TRANSFER, i32(0));
  const body = when(w.le(get(BUDGET_LEFT), i32(0)), RETURN) + runStraight() +
    when(get(TRANSFER), when(eq(get(HERE), get(SLOT_END)), finishTransfer + br(again))) +
    setState(PC, get(HERE)) + unwindIfAsked + br(again);
  return {
    parameters: 3,
    body: set(HERE, state(PC)) + set(TRANSFER, state(DELAY)) + loop(again, body) + w.UNREACHABLE,
  };
}
