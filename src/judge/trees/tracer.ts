// Follows the calls within a failed step and holds each to its contract. A callee ends before its
// caller, so the first finding is that of the function at fault.
import type { Program } from "../../debug/mod.ts";
import { FindingError, KSEG0 } from "../../mos/mod.ts";
import type { Check, ContractFinding, End, InnerCall } from "./checks.ts";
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

/** Where a function with a contract starts. User programs share addresses, so one says whose. */
interface Entry {
  name: string;
  address: number;
  program?: Program;
  calls: number;
}

export interface TraceOptions {
  /** The runs before this one, as `Kernel.runs` counts, are not followed. */
  fromRun?: number;
  /** This run is known never to end, so little of it need be followed. */
  hungRun?: number;
  /** A function is followed for so many calls. That bounds the time that a trace takes. */
  calls?: number;
}

/** No sound kernel nests its blanks so deeply. An endless recursion is followed no further. */
const DEEPEST = 24;
const FOLLOWED_CALLS = 2000;

export class Tracer {
  /** Findings of callees that the trace has gone past, because they are minor or have been mended. */
  readonly passed: ContractFinding[] = [];
  #entries: Entry[] = [];
  #breakpoints: number[] | undefined;
  /** Those of the breakpoints that do not depend on the calls under way. */
  #starts: number[] | undefined;
  /** Once a function is no longer followed, a call's list of inner calls has gaps. */
  #seesAll = true;
  /** The calls under way in the current env and in the kernel, outermost first. */
  #open: Activation[] = [];
  #env: number | undefined;
  /** Those of the other envs, by id. */
  readonly #suspended = new Map<number | undefined, Activation[]>();
  readonly #lastStarts = new Map<string, number>();

  /** It follows every later run of `kernel`. */
  constructor(private readonly kernel: Kernel, readonly options: TraceOptions = {}) {
    kernel.tracer = this;
    for (const [name, { at = name, programs }] of Object.entries(kernel.contracts)) {
      const holders = programs === undefined ? [undefined] : kernel.programs
        .filter((program) => programs === "all" || programs.includes(program.name!));
      for (const program of holders) {
        const address = program ? program.elf.symbol(at)?.address : kernel.image.find(at);
        if (address !== undefined) this.#entries.push({ name, address, program, calls: 0 });
      }
    }
  }

  /** The one that follows the kernel's present run. */
  static of(kernel: Kernel): Tracer | undefined {
    const { tracer, runs } = kernel;
    return tracer instanceof Tracer && runs >= (tracer.options.fromRun ?? 0) ? tracer : undefined;
  }

  /** The same array for as long as they stay the same. */
  get breakpoints(): number[] {
    if (this.#breakpoints) return this.#breakpoints;
    this.#starts ??= this.#entries.map(({ address }) => address)
      .concat(this.kernel.image.find("env_pop_tf") ?? []);
    const ends = this.#open.map(({ returnAddress, until }) => returnAddress ?? until);
    return this.#breakpoints = this.#starts.concat(...ends);
  }

  /** The innermost function that answers for a crash, and was already running at the time `since`. */
  culprit(since = Infinity, hasRelayed = false, calls = this.#open): string | undefined {
    for (const { name, check, startedAt } of calls.toReversed()) {
      const { given, relays } = this.kernel.contracts[name];
      if (startedAt > since) continue;
      if (!check || given) hasRelayed = true;
      else if (!(hasRelayed && relays)) return name;
    }
  }

  /** The innermost function of an env's program that answers for its waiting. */
  waiterIn(id: number): string | undefined {
    const calls = id === this.#env ? this.#open : this.#suspended.get(id) ?? [];
    return this.culprit(Infinity, true, calls.filter(({ address }) => address < KSEG0));
  }

  /** When the innermost call of a function that is under way began, in whichever env, or else its last. */
  startOf(name: string): number | undefined {
    const others = [...this.#suspended].filter(([id]) => id !== this.#env);
    return [...others.flatMap(([, calls]) => calls), ...this.#open]
      .findLast((call) => call.name === name)?.startedAt ?? this.#lastStarts.get(name);
  }

  /** The kernel's calls are over, and those of the current env's program go on. */
  switchEnv(): void {
    this.#breakpoints = undefined;
    this.#suspended.set(this.#env, this.#open.filter(({ address }) => address < KSEG0));
    this.#env = this.kernel.current?.id;
    this.#open = this.#suspended.get(this.#env) ?? [];
  }

  /** The machine has stopped at `pc`. Throws if a call that ends here has broken its contract. */
  visit(pc: number): void {
    const { kernel } = this;
    const sp = kernel.machine.getRegister("sp");
    const ending = this.#open.findLastIndex((call) =>
      call.until.includes(pc) || call.returnAddress === pc && call.sp === sp
    );
    if (ending >= 0) {
      const [call] = this.#open.splice(ending);
      this.#breakpoints = undefined;
      this.#check(call, call.returnAddress === undefined ? "arrived" : "returned");
    }
    if (pc === kernel.image.find("env_pop_tf")) {
      while ((this.#open.at(-1)?.address ?? 0) >= KSEG0) this.#check(this.#open.pop()!, "switched");
      this.switchEnv();
    }
    const entry = this.#entries.find(({ address, program }) =>
      address === pc && (!program || program === kernel.program)
    );
    const innermost = this.#open.at(-1);
    // A TLB miss on a function's first instruction brings the machine there twice.
    const isAgain = innermost?.address === pc && innermost.sp === sp;
    if (entry && !isAgain && this.#open.length < DEEPEST) this.#begin(entry, sp);
  }

  #begin(entry: Entry, sp: number): void {
    const { kernel, kernel: { machine, contracts } } = this;
    const { name, address } = entry;
    this.#breakpoints = undefined;
    const contract = contracts[name];
    if (++entry.calls >= (this.options.calls ?? contract.followedCalls ?? FOLLOWED_CALLS)) {
      this.#entries = this.#entries.filter((other) => other !== entry);
      this.#starts = undefined;
      this.#seesAll = false;
    }
    const args = kernel.arguments();
    const check = contract.begin(kernel, args);
    const until = contract.until?.(kernel) ?? [];
    const returnAddress = contract.until ? undefined : machine.getRegister("ra");
    const startedAt = machine.instructions;
    this.#lastStarts.set(name, startedAt);
    const call = { name, address, args, inner: [], check, sp, returnAddress, until, startedAt };
    this.#open.at(-1)?.inner.push(call);
    for (const outer of this.#open.toReversed()) {
      if (contracts[outer.name].relays) this.#check(outer, "calling");
    }
    this.#open.push(call);
  }

  #check(call: Activation, how: End["how"]): void {
    const value = this.kernel.machine.getRegister("v0") | 0;
    if (how === "returned") call.value = value;
    const inner = this.#seesAll ? call.inner : undefined;
    for (const found of call.check?.({ how, value, inner }) ?? []) {
      if (!found) continue;
      const name = found.ofCaller ? this.culprit(Infinity, true) ?? call.name : call.name;
      const culprit = found.function ?? name;
      const calledAt = culprit === call.name ? call.startedAt : this.startOf(culprit);
      const named = { ...found, function: culprit, calledAt };
      const isCallee = this.#open.length > 0;
      if (isCallee && found.mend) found.mend();
      else if (!found.minor) throw new FindingError(named);
      if (isCallee) this.passed.push(named);
    }
  }
}
