/** Turns a region into one Wasm function, with the guest's loops as Wasm loops. */
import * as g from "../cpu/generated.ts";
import { BUDGET_LEFT, continueIn, DEEPER, setState, Slot, state } from "../cpu/generated.ts";
import { RETURN, RETURN_AND_UNWIND, TOO_DEEP } from "../cpu/generated.ts";
import { PC } from "../cpu/state.ts";
import { block, br, type Code, type Label, loop, newLabel, rarely, when } from "../wasm/code.ts";
import { type HostFunction, instantiate, ModuleWriter } from "../wasm/module.ts";
import * as w from "../wasm/ops.ts";
import { get, i32, set } from "../wasm/ops.ts";
import { type Decoded, linkRegister } from "./decoded.ts";
import { analyse, instructionsOf, longestPath, type Node } from "./flow.ts";
import { casesOf, type Ending, type Place } from "./page_reader.ts";
import {
  type AddressSpace,
  BRANCH_VALUE,
  type FrameSpan,
  Path,
  type Surroundings,
} from "./path.ts";
import { isInlined, type Region } from "./region.ts";

type Transfer = Extract<Ending, { branch: Decoded }>;

let writer: ModuleWriter | undefined;

/** A careful region translates every access by itself, and so works for any stack frame. */
export function compileRegion(region: Region, space: AddressSpace, careful: boolean): HostFunction {
  const body = new RegionCompiler(region, space, careful).compile();
  const run = { name: "run", parameters: 2, body };
  writer ??= new ModuleWriter(g.environment);
  return instantiate(new WebAssembly.Module(writer.encode([run])), g.environment).run;
}

function frameSpans(instructions: Decoded[]): Map<number, FrameSpan> {
  const spans = new Map<number, FrameSpan>();
  for (const { frameAccess: access } of instructions) {
    if (!access) continue;
    const { end = 0, stores = false } = spans.get(access.base) ?? {};
    spans.set(access.base, {
      end: Math.max(end, access.offset + access.width),
      stores: stores || access.stores,
    });
  }
  return spans;
}

function plain(path: Path, decoded: Decoded): Code {
  return path.emit(decoded, (x) => decoded.meaning.kind === "plain" ? decoded.meaning.run(x) : "");
}

class RegionCompiler {
  readonly #nodes: Node[];
  readonly #around: Surroundings;
  readonly #budgetExit = newLabel();
  /** No path between two budget checks is longer than this. */
  readonly #longestPath: number;

  constructor(
    private readonly region: Region,
    space: AddressSpace,
    private readonly careful: boolean,
  ) {
    this.#nodes = analyse(region);
    const instructions = this.#nodes.flatMap((node) => instructionsOf(node.block));
    const frames = careful ? new Map() : frameSpans(instructions);
    this.#around = {
      ...space,
      frames,
      slowExit: [newLabel(), newLabel()],
      carefulExit: [newLabel(), newLabel()],
    };
    this.#longestPath = longestPath(this.#nodes) + 1;
  }

  compile(): Code {
    const [entry] = this.#nodes;
    const path = new Path(this.#around);
    const check = this.#checkBudget();
    const body = check + this.#enter(entry, path) + w.UNREACHABLE;
    const { slowExit, carefulExit } = this.#around;
    const exits: [Label, Code][] = [
      [slowExit[0], continueIn(i32(Slot.block))],
      [carefulExit[0], continueIn(i32(Slot.careful))],
      [this.#budgetExit, continueIn(i32(Slot.finish))],
    ];
    if (this.#nodes.some((node) => isInlined(node.block.place))) {
      exits.push([slowExit[1], this.#finishCallee(Slot.block)]);
      exits.push([carefulExit[1], this.#finishCallee(Slot.careful)]);
    }
    return exits.reduce((code, [label, exit]) => block(label, code) + exit, body);
  }

  /** Leaves an inlined function. It is going to return, so it gets the Wasm call that it never had. */
  #finishCallee(slot: number): Code {
    return rarely(TOO_DEEP, continueIn(i32(slot))) +
      set(BUDGET_LEFT, w.callSlot(i32(slot), get(BUDGET_LEFT), DEEPER)) +
      rarely(w.le(get(BUDGET_LEFT), i32(0)), RETURN) +
      continueIn(this.#slotOf(state(PC)));
  }

  /** The interpreter runs the last few instructions of a slice. `cpu` must be up to date. */
  #checkBudget(): Code {
    return rarely(w.lt(get(BUDGET_LEFT), i32(this.#longestPath)), br(this.#budgetExit));
  }

  /** Generates a node that has one way in, apart from the edges that loop back to it. */
  #enter(node: Node, path: Path): Code {
    if (node.isLoopHeader) return this.#arrive(node, path) + this.#shared(node);
    return this.#subtree(node, path, node.joins.length);
  }

  /** Puts the locals in the state that every way into `node` agrees on. */
  #arrive(node: Node, path: Path): Code {
    path.mark(node.block.place);
    return path.require(node.liveRegisters, node.liveFrames) + path.settle();
  }

  #shared(node: Node): Code {
    const path = new Path(this.#around);
    path.loaded = node.liveRegisters;
    path.translated = node.liveFrames;
    if (!node.isLoopHeader) return this.#subtree(node, path, node.joins.length);
    path.mark(node.block.place);
    return loop(
      node.loopLabel,
      rarely(w.lt(get(BUDGET_LEFT), i32(this.#longestPath)), path.exitTo(this.#budgetExit)) +
        this.#subtree(node, path, node.joins.length),
    );
  }

  /** A node's own code, inside one block for each of its first `joins` joins, which follow it. */
  #subtree(node: Node, path: Path, joins: number): Code {
    if (joins > 0) {
      const join = node.joins[joins - 1];
      return block(join.label, this.#subtree(node, path, joins - 1)) + this.#shared(join);
    }
    const { body, place } = node.block;
    let code = "";
    for (let index = 0; index < body.length; index++) {
      path.mark(place + 4 * index);
      code += plain(path, body[index]);
    }
    return code + this.#ending(node, path);
  }

  #goTo(from: Node, pc: Place, path: Path): Code {
    const node = from.edges.get(pc);
    if (!node) return this.#leave(path, i32(pc));
    if (node.order <= from.order) return this.#arrive(node, path) + br(node.loopLabel);
    return node.isJoin ? this.#arrive(node, path) + br(node.label) : this.#enter(node, path);
  }

  #slotOf(pc: Code): Code {
    return w.load(2, g.slotAddress(i32(this.#around.tables), pc));
  }

  #leave(path: Path, pc: Code): Code {
    return path.settle() + setState(PC, pc) + continueIn(this.#slotOf(pc));
  }

  #ending(node: Node, path: Path): Code {
    const { ending } = node.block;
    switch (ending.kind) {
      case "fall":
        return this.#goTo(node, ending.next, path);
      case "interpret":
        path.mark(ending.pc);
        return path.exitTo(this.#around.slowExit[0]);
      case "exception":
        return path.settle() + setState(PC, i32(ending.pc)) +
          w.tailCallSlot(i32(Slot.instruction), get(BUDGET_LEFT), i32(ending.word));
      case "system":
        return path.settle() + setState(PC, i32(ending.pc)) +
          set(BUDGET_LEFT, w.callSlot(i32(Slot.instruction), get(BUDGET_LEFT), i32(ending.word))) +
          this.#resume(node, ending.next, path);
      default:
        return this.#beforeSlot(node, ending.branch, path) + this.#transfer(node, ending, path);
    }
  }

  /** The condition or target is worked out, and the link written, before the delay slot runs. */
  #beforeSlot(node: Node, branch: Decoded, path: Path): Code {
    const { meaning, pc } = branch;
    const link = linkRegister(branch);
    path.mark(node.block.place + 4 * node.block.body.length);
    return path.emit(
      branch,
      (x) =>
        (meaning.kind === "branch" ? set(BRANCH_VALUE, meaning.taken(x)) : "") +
        (meaning.kind === "indirect" ? set(BRANCH_VALUE, x.rs) : "") +
        (link ? path.setRegister(link, i32(pc + 8)) : ""),
    );
  }

  #transfer(node: Node, ending: Transfer, path: Path): Code {
    if (ending.kind === "branch") {
      const likely = ending.branch.meaning.kind === "branch" && ending.branch.meaning.likely;
      const always = likely ? "" : plain(path, ending.slot);
      const taken = path.fork();
      const onlyIfTaken = likely ? plain(taken, ending.slot) : "";
      return always +
        when(get(BRANCH_VALUE), onlyIfTaken + this.#goTo(node, ending.target, taken)) +
        this.#goTo(node, ending.next, path);
    }
    let code = plain(path, ending.slot);
    for (const place of casesOf(ending)) {
      code += when(w.eq(get(BRANCH_VALUE), i32(place)), this.#goTo(node, place, path.fork()));
    }
    const target = ending.target === undefined ? get(BRANCH_VALUE) : i32(ending.target);
    if (ending.kind === "call") return code + this.#call(node, ending, target, path);
    if (ending.kind === "return") return code + path.settle() + setState(PC, target) + RETURN;
    if (ending.target === undefined) return code + this.#leave(path, target);
    return code + this.#goTo(node, ending.target, path);
  }

  #call(node: Node, ending: Transfer & { kind: "call" }, target: Code, path: Path): Code {
    const call = ending.target === this.region.entry && !this.careful
      ? w.call(0, get(BUDGET_LEFT), DEEPER)
      : w.callSlot(this.#slotOf(target), get(BUDGET_LEFT), DEEPER);
    return path.settle() + setState(PC, target) + rarely(TOO_DEEP, RETURN_AND_UNWIND) +
      set(BUDGET_LEFT, call) + this.#resume(node, ending.next, path);
  }

  /** Goes on after other code has run, if that came back to `pc`. Unwinding fails the budget check. */
  #resume(node: Node, pc: Place, path: Path): Code {
    path.forget();
    return rarely(w.ne(state(PC), i32(pc)), RETURN) + this.#checkBudget() +
      this.#goTo(node, pc, path);
  }
}
