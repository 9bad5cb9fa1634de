// Notices the guest's own calls of some functions, through breakpoints.
import type { Machine, RamMark, WrittenPage } from "../machine/mod.ts";

/** Stands in a `GuestCall` for the exercise's `init`, so no operation has this name. */
export const INIT = "init";

export interface GuestCall {
  op: string;
  args: number[];
  returnAddress: number;
  /** The machine's instruction count and EPC on entry. */
  startedAt: number;
  epc: number;
}

const ARGUMENT_REGISTERS = ["a0", "a1", "a2", "a3"];

export class CallWatch {
  #current: GuestCall | undefined;
  #atEntry: RamMark | undefined;

  /** `entries` has the operation that starts at each address. */
  constructor(
    private readonly machine: Machine,
    private readonly entries: ReadonlyMap<number, string>,
    current?: GuestCall,
  ) {
    this.#follow(current);
  }

  /** The outermost call in progress. What that calls in turn is its own business. */
  get current(): GuestCall | undefined {
    return this.#current;
  }

  /**
   * To be called after every run: a budget can end on the very instruction that a breakpoint marks.
   * If the current call has just returned, hands it to `judge`, and says so.
   */
  poll(judge: (call: GuestCall, written: WrittenPage[]) => void): boolean {
    const { machine, current } = this;
    const pc = machine.getRegister("pc");
    if (current) {
      if (pc !== current.returnAddress) return false;
      judge(current, this.#atEntry?.written() ?? []);
      this.reset();
      return true;
    }
    const op = this.entries.get(pc);
    if (!op) return false;
    this.#follow({
      op,
      args: ARGUMENT_REGISTERS.map((name) => machine.getRegister(name)),
      returnAddress: machine.getRegister("ra"),
      startedAt: machine.instructions,
      epc: machine.getRegister("epc"),
    });
    if (op !== INIT) this.#atEntry = machine.markRam();
    return false;
  }

  /** Forgets the call in progress and waits for the next. */
  reset(): void {
    this.dispose();
    this.#follow(undefined);
  }

  dispose(): void {
    this.#atEntry?.dispose();
    this.#atEntry = undefined;
  }

  #follow(call: GuestCall | undefined): void {
    this.#current = call;
    this.machine.setBreakpoints(call ? [call.returnAddress] : this.entries.keys());
  }
}
