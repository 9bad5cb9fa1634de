// Proves that the envs only go round: the machine comes back to an earlier state, having printed
// nothing and written no disk. It runs and edits the machine, so give it a copy.
import type { Elf, Machine, RamMark, Stop } from "../../machine/mod.ts";
import type { Envs } from "../envs.ts";
import { KSEG0, KSTACKTOP, PAGE_SIZE, pageOfAddress } from "../memory.ts";
import { Pages } from "../page_array.ts";

/** The search gives up after this many switches, and as many more for each live env. */
const SWITCHES = { first: 100, perEnv: 20 };
/** An env that keeps the processor this long gets a tick, so that no whole time slice is run. */
const LONGEST_TURN = 50_000;
/** One instruction may be tried three times because of faults. The fourth visit is a new round. */
const VISITS_OF_A_ROUND = 4;
/** A cycle must last this long, since a device may be changing while RAM is not. */
const CONFIRMING_INSTRUCTIONS = 100_000;
/** Enough for the machine itself to notice that the kernel is in a loop. */
const KERNEL_LOOP_INSTRUCTIONS = 4_500_000;
/** A jump in `env_runs` that ends any wait for it to grow. */
const MANY_RUNS = 2 ** 29;
/** What a trap frame keeps of the last TLB miss, which no program can see. */
const UNSEEN_FIELDS = ["regs[26]", "regs[27]", "cp0_badvaddr", "cp0_cause"];
const KERNEL_STACK_PAGE = pageOfAddress(KSTACKTOP - 1);
const ANY_KEY = Uint8Array.of(0x20);

export interface Cycle {
  /** Somebody asks for a key, which would end it. */
  waitsForKey: boolean;
  /** The kernel never gets to a switch. Otherwise the machine is left at one. */
  inKernel: boolean;
}

export class CycleSearch {
  private readonly switchAt: number;
  private readonly pages: Pages | undefined;
  /** The physical addresses of words that may differ. */
  private readonly unseen = new Set<number>();
  private progressed = false;
  /** A tick was forced since the mark, so some interleavings were never tried. */
  private hurried = false;
  private runsBase = 0;
  private lastStop: Stop = { reason: "budget" };

  constructor(
    private readonly machine: Machine,
    elf: Elf,
    private readonly envs: Envs | undefined,
  ) {
    this.switchAt = elf.symbol("env_pop_tf")?.address ?? 0;
    this.pages = Pages.of(machine.ram, elf);
    machine.onDiskWrite = (): void => void (this.progressed = true);
    const fields = UNSEEN_FIELDS.map((it) => `env_tf.${it}`).filter((it) => envs?.struct.has(it));
    for (const { address } of envs?.live() ?? []) {
      for (const field of fields) this.unseen.add(address + envs!.struct.offset(field) - KSEG0);
    }
  }

  find(): Cycle | undefined {
    if (!this.envs?.current() || !this.toSwitch()) return this.kernelLoop();
    if (!this.repeats(0)) return this.lastStop.reason === "idle" ? this.kernelLoop() : undefined;
    this.runsBase = MANY_RUNS;
    if (!this.repeats(CONFIRMING_INSTRUCTIONS)) return undefined;
    return { waitsForKey: this.takesKey(), inKernel: false };
  }

  private kernelLoop(): Cycle | undefined {
    const { machine } = this;
    if (this.progressed) return undefined;
    machine.setBreakpoints([]);
    const stop = this.lastStop.reason === "idle"
      ? this.lastStop
      : machine.run(KERNEL_LOOP_INSTRUCTIONS);
    if (stop.reason !== "idle" || machine.peekOutput().length > 0) return undefined;
    return { waitsForKey: stop.waitingFor === "input", inKernel: true };
  }

  /** Brent's search for a cycle, over the states at switches after so many `instructions`. */
  private repeats(instructions: number): boolean {
    const { machine } = this;
    const notBefore = machine.instructions + instructions;
    while (machine.instructions < notBefore) if (!this.toSwitch()) return false;
    const limit = SWITCHES.first + SWITCHES.perEnv * this.envs!.live().length;
    for (let length = 4; length < limit; length *= 2) {
      const mark = machine.markRam();
      const current = this.envs!.current()?.index;
      this.hurried = false;
      try {
        for (let count = 0; count < length; count++) {
          if (!this.toSwitch()) return false;
          if (this.envs!.current()?.index === current && this.isBackAt(mark)) return true;
        }
      } finally {
        mark.dispose();
      }
    }
    return false;
  }

  /** Runs to the next `env_pop_tf`, where all that matters is in RAM. False if anything else came. */
  private toSwitch(): boolean {
    const { machine, envs, switchAt } = this;
    const env = envs!.current();
    const isAtSwitch = machine.getRegister("pc") === switchAt && env;
    const resumesAt = isAtSwitch && envs!.struct.has("env_tf.cp0_epc")
      ? [envs!.read(env.index, "env_tf.cp0_epc")]
      : [];
    const { pendingInput } = machine;
    machine.setBreakpoints([switchAt, ...resumesAt]);
    // A tick at the same place in each round brings a spinning env to the same state each time.
    let arrived = this.runToSwitch(LONGEST_TURN, VISITS_OF_A_ROUND);
    if (!arrived && this.lastStop.reason !== "idle") {
      this.hurried = true;
      machine.setBreakpoints([switchAt]);
      machine.forceTicks([machine.instructions]);
      arrived = this.runToSwitch(LONGEST_TURN, Infinity);
    }
    this.progressed ||= machine.peekOutput().length > 0 || machine.pendingInput !== pendingInput;
    if (arrived) this.boundRuns();
    return arrived && !this.progressed;
  }

  private runToSwitch(instructions: number, visits: number): boolean {
    const { machine } = this;
    const start = machine.instructions;
    while (visits > 0 && machine.instructions < start + instructions) {
      const { reason } = this.lastStop = machine.run(start + instructions - machine.instructions);
      if (reason === "halted" || reason === "crashed") this.progressed = true;
      if (reason !== "breakpoint" && reason !== "asleep") return false;
      if (reason === "asleep" || machine.instructions === start) continue;
      if (machine.getRegister("pc") === this.switchAt) return true;
      visits--;
    }
    return false;
  }

  /** `env_runs` must still change at each switch, as pipes rely on that, but not grow for ever. */
  private boundRuns(): void {
    const { envs } = this;
    const env = envs!.current();
    if (!env || !envs!.struct.has("env_runs")) return;
    envs!.write(env.index, "env_runs", this.runsBase + envs!.read(env.index, "env_runs") % 2);
  }

  private isBackAt(mark: RamMark): boolean {
    return mark.written().every(({ page, before }) => {
      if (page === KERNEL_STACK_PAGE) return true;
      // What is stored to a shared page and then taken back, another env might see after a real tick.
      if (this.hurried && this.isShared(page)) return false;
      const now = this.machine.ram.words(page);
      for (let index = 0; index < now.length; index++) {
        if (now[index] === before[index]) continue;
        if (!this.unseen.has(page * PAGE_SIZE + 4 * index)) return false;
      }
      return true;
    });
  }

  private isShared(page: number): boolean {
    const { base, count } = this.envs!;
    const holdsEnvs = page >= pageOfAddress(base) &&
      page <= pageOfAddress(this.envs!.addressOf(count));
    return !holdsEnvs && (this.pages?.ref(page) ?? 0) > 1;
  }

  /** Tries that on a copy, so that this machine stays in its cycle. */
  private takesKey(): boolean {
    const { machine } = this;
    using before = machine.snapshot();
    const { pendingInput } = machine;
    machine.type(ANY_KEY);
    for (let left = 2 * SWITCHES.perEnv + this.envs!.live().length; left > 0; left--) {
      if (!this.toSwitch()) break;
    }
    const isTaken = machine.pendingInput <= pendingInput;
    machine.restore(before);
    return isTaken;
  }
}
