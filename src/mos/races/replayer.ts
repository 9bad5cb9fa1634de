// Runs one test again and again, each time from some moment of its plain run.
import { Buffer } from "node:buffer";
import { type Elf, Machine, type Snapshot, type Stop } from "../../machine/mod.ts";
import { HangWatch } from "../hang/mod.ts";
import type { Run } from "./run.ts";

const SLICE_INSTRUCTIONS = 500_000;
/** What a restore or a stop costs, in instructions that the guest could have run meanwhile. */
const COST = { restore: 100_000, stop: 1_000 };
const FIRST_CHECKPOINT_INTERVAL = 2_000_000;
const MAX_CHECKPOINTS = 32;
const MAX_CONSOLE_BYTES = 1 << 20;

/** Work that yields now and then. */
export type Work<Result = void> = Generator<void, Result, void>;

interface Checkpoint {
  snapshot: Snapshot;
  printed: string;
}

export interface RunLimits {
  /** The time at which the run is cut. */
  until(): number;
  /** From this time on, it is worth asking whether the machine hangs. */
  hangsFrom: number;
  /** In place of the machine's own `run`. */
  run?(budget: number): Stop;
}

export class Replayer {
  readonly machine: Machine;
  /** All the work so far, in instructions. */
  spent = 0;
  /** The console, with one character for each byte. */
  private printed = "";
  private checkpoints: Checkpoint[] = [];
  private interval = FIRST_CHECKPOINT_INTERVAL;
  /** Where each of those who seek was last, since each moves forward in small steps. */
  private readonly cursors = new Map<string, Checkpoint>();

  /** Works on a copy of `original`. */
  constructor(original: Machine, readonly elf: Elf) {
    const snapshot = original.snapshot();
    this.checkpoints.push({ snapshot, printed: "" });
    this.machine = Machine.from(snapshot);
  }

  /** The time at which every run begins. */
  get start(): number {
    return this.checkpoints[0].snapshot.instructions;
  }

  /** Call during the plain run, as often as you like. */
  remember(): void {
    const { machine, printed } = this;
    if (machine.instructions < this.checkpoints.at(-1)!.snapshot.instructions + this.interval) {
      return;
    }
    if (this.checkpoints.push({ snapshot: machine.snapshot(), printed }) <= MAX_CHECKPOINTS) return;
    for (const [index, { snapshot }] of this.checkpoints.entries()) {
      if (index % 2 === 1) snapshot.dispose();
    }
    this.checkpoints = this.checkpoints.filter((_, index) => index % 2 === 0);
    this.interval *= 2;
  }

  /** Goes to the plain run's state at `time`. */
  *seek(time: number, seeker: string): Work {
    const { machine, cursors } = this;
    const { snapshot, printed } = [...this.checkpoints, ...cursors.values()]
      .filter(({ snapshot }) => snapshot.instructions <= time)
      .reduce((a, b) => b.snapshot.instructions > a.snapshot.instructions ? b : a);
    machine.restore(snapshot);
    machine.dropOutput();
    this.printed = printed;
    this.spent += COST.restore;
    yield* this.runTo(time);
    cursors.get(seeker)?.snapshot.dispose();
    cursors.set(seeker, { snapshot: machine.snapshot(), printed: this.printed });
  }

  /** The machine must be known to get that far. */
  *runTo(time: number): Work {
    const { machine } = this;
    while (machine.instructions < time && !machine.halted && !machine.crash) {
      this.step(time - machine.instructions);
      yield;
    }
  }

  *runToEnd({ until, hangsFrom, run }: RunLimits): Work<Run> {
    const { machine, elf } = this;
    const hangs = new HangWatch(machine, elf, { eager: hangsFrom > 0 });
    const ended = (end: Run["end"]): Run => (
      { end, console: Buffer.from(this.printed, "latin1").toString() }
    );
    for (let yieldedAt = this.spent;;) {
      const left = until() - machine.instructions;
      if (left <= 0 || this.printed.length > MAX_CONSOLE_BYTES) return ended("cut");
      const stop = this.step(left, run);
      if (stop.reason === "halted") return ended("halt");
      if (stop.reason === "crashed") return ended("crash");
      const mayHang = stop.reason === "idle" || machine.instructions >= hangsFrom;
      const hang = mayHang ? hangs.after(stop) : undefined;
      if (hang) return { ...ended(hang.waitsForKey ? "key" : "hang"), hang };
      if (this.spent - yieldedAt < SLICE_INSTRUCTIONS) continue;
      yieldedAt = this.spent;
      yield;
    }
  }

  step(budget: number, run = (slice: number): Stop => this.machine.run(slice)): Stop {
    const { machine } = this;
    const before = machine.instructions;
    const stop = run(Math.min(budget, SLICE_INSTRUCTIONS));
    this.spent += machine.instructions - before + COST.stop;
    const output = machine.takeOutput();
    if (output.length > 0) this.printed += Buffer.from(output).toString("latin1");
    return stop;
  }

  [Symbol.dispose](): void {
    for (const { snapshot } of [...this.checkpoints, ...this.cursors.values()]) snapshot.dispose();
    this.machine.dispose();
  }
}
