import { type Motion, type Outcome, type Search, type Trap } from "../../debug/mod.ts";
import type { Elf, Machine } from "../../machine/mod.ts";
import { KSEG0 } from "../memory.ts";
import { instructionsOf } from "./extensions.ts";

const ERET = 0x42000018;
/** These panic only once the call that led to them has done all its work. */
const SCHEDULER = ["schedule", "env_run"];

/**
 * The moments at which MOS has finished all that it began: while a process runs, just before the
 * kernel returns to one, and when the scheduler gives up.
 */
export class Moments {
  readonly trap: Trap<true> & { breakpoints: number[] };

  constructor(
    private readonly machine: Machine,
    private readonly elf: Elf,
    private readonly search: Search,
  ) {
    const panic = elf.symbol("_panic")?.address;
    this.trap = {
      breakpoints: [...returnsOf(elf), ...panic ? [panic] : []],
      test: () => this.isNow() || undefined,
    };
  }

  isNow(): boolean {
    const { machine, elf } = this;
    const pc = machine.getRegister("pc");
    if (!this.trap.breakpoints.includes(pc)) return pc < KSEG0 && elf.symbol("envs") !== undefined;
    if (pc !== elf.symbol("_panic")?.address) {
      return machine.getRegister("epc") < KSEG0 && elf.symbol("envs") !== undefined;
    }
    return SCHEDULER.includes(elf.locate(machine.getRegister("ra") - 1).symbol ?? "");
  }

  /** Goes to the next one, unless this is one. */
  *reach(until: number): Motion<Outcome<true>> {
    return this.isNow()
      ? { found: true }
      : yield* this.search.next({ ...this.trap, untilIdle: true }, until);
  }
}

/** The addresses of the kernel's `eret` instructions. */
export function returnsOf(elf: Elf): number[] {
  return instructionsOf(elf).filter(([word]) => word === ERET).map(([, at]) => at).toArray();
}
