// Follows the calls within a failed step and holds each to its contract. A callee ends before its
// caller, so the first flaw is that of the function at fault.
import { Breach } from "../../judge/mod.ts";
import { labOf } from "./blanks.ts";
import { CONTRACTS } from "./contracts/mod.ts";
import type { Check, End, Flaw, InnerCall } from "./flaws.ts";
import type { Kernel } from "./kernel.ts";

interface Activation extends InnerCall {
  name: string;
  /** Undefined if its arguments make no sense. */
  check?: Check;
  sp: number;
  returnAddress?: number;
  until: number[];
  startedAt: number;
}

/** No sound kernel nests its blanks so deeply. An endless recursion is followed no further. */
const DEEPEST = 24;

export class Tracer {
  /** Flaws of callees that the trace has gone past, because they are minor or have been mended. */
  readonly passed: Flaw[] = [];
  readonly #entries = new Map<number, string>();
  /** Outermost first. */
  #open: Activation[] = [];

  constructor(
    private readonly kernel: Kernel,
    /** The run that failed, as `Kernel.runs` counts. Those before it are not followed. */
    readonly fromRun: number,
    /** That run is known never to end, so little of it need be followed. */
    readonly hung: boolean,
  ) {
    for (const [name, { at = name }] of Object.entries(CONTRACTS)) {
      const address = kernel.image.find(at) ?? kernel.image.findInProgram(at);
      if (address !== undefined && (labOf(name) ?? 1) <= kernel.lab) {
        this.#entries.set(address, name);
      }
    }
  }

  get breakpoints(): number[] {
    const ends = this.#open.flatMap(({ returnAddress, until }) => returnAddress ?? until);
    return [...this.#entries.keys(), ...ends];
  }

  /** The innermost blank that answers for a crash, and was already running at the time `since`. */
  culprit(since = Infinity, hasRelayed = false): string | undefined {
    for (const { name, check, startedAt } of this.#open.toReversed()) {
      if (startedAt > since) continue;
      if (!check || !labOf(name)) hasRelayed = true;
      else if (!(hasRelayed && CONTRACTS[name].relays)) return name;
    }
  }

  reset(): void {
    this.#open = [];
  }

  /** The machine has stopped at `pc`. Throws a `Breach` if a call that ends here has a flaw. */
  visit(pc: number): void {
    const { machine, image } = this.kernel;
    const sp = machine.getRegister("sp");
    const ending = this.#open.findLastIndex((call) =>
      call.until.includes(pc) || call.returnAddress === pc && call.sp === sp
    );
    if (ending >= 0) {
      const [call] = this.#open.splice(ending);
      this.#check(call, call.returnAddress === undefined ? "arrived" : "returned");
    }
    if (pc === image.find("env_pop_tf")) {
      while (this.#open.length > 0) this.#check(this.#open.pop()!, "switched");
    }
    const name = this.#entries.get(pc);
    const innermost = this.#open.at(-1);
    // A TLB miss on a function's first instruction brings the machine there twice.
    const isAgain = innermost?.name === name && innermost?.sp === sp;
    if (name && !isAgain && this.#open.length < DEEPEST) this.#begin(name, pc, sp);
  }

  #begin(name: string, address: number, sp: number): void {
    const { kernel } = this;
    const { machine } = kernel;
    const args = argumentsOf(kernel);
    const contract = CONTRACTS[name];
    const check = contract.begin(kernel, args);
    const until = contract.until?.(kernel) ?? [];
    const returnAddress = contract.until ? undefined : machine.getRegister("ra");
    const startedAt = machine.instructions;
    const call = { name, address, args, inner: [], check, sp, returnAddress, until, startedAt };
    this.#open.at(-1)?.inner.push(call);
    for (const outer of this.#open.toReversed()) {
      if (CONTRACTS[outer.name].relays) this.#check(outer, "calling");
    }
    this.#open.push(call);
  }

  #check(call: Activation, how: End["how"]): void {
    const value = this.kernel.machine.getRegister("v0") | 0;
    if (how === "returned") call.value = value;
    for (const found of call.check?.({ how, value, inner: call.inner }) ?? []) {
      if (!found) continue;
      const name = found.ofCaller ? this.culprit(Infinity, true) ?? call.name : call.name;
      const named = { function: name, ...found };
      const isCallee = this.#open.length > 0;
      if (isCallee && found.mend) found.mend();
      else if (!found.minor) throw new Breach(named);
      if (isCallee) this.passed.push(named);
    }
  }
}

/** The first eight, at a function's first instruction. Under o32, four are in registers. */
export function argumentsOf(kernel: Kernel): number[] {
  const sp = kernel.machine.getRegister("sp");
  return Array.from(
    { length: 8 },
    (_, index) => index < 4 ? kernel.machine.getRegister(4 + index) : kernel.word(sp + 4 * index),
  );
}
