import { Buffer } from "node:buffer";
import { LabError } from "../../errors.ts";
import {
  Bench,
  type Exercise,
  operationOf,
  parseStep,
  type SavedBench,
  type Step,
} from "../../judge/mod.ts";
import { type Elf, Machine, Snapshot, type Stop } from "../../machine/mod.ts";
import { bootImage } from "../../mos/boot.ts";
import { isRefusal } from "../errors.ts";
import type { Disks, StopAt } from "../protocol.ts";
import { releasedBench } from "../released.ts";

/**
 * Something done to a machine, and the instruction count at which it was done: keys in base64, or
 * an operation with the values of its fields.
 */
export type Input = [at: number, op: string, ...values: unknown[]];

const TYPE = "type";

/** What a computer runs, and the exercise that it is seen as. */
export interface Kernel {
  exercise: Exercise;
  elf: Elf;
}

interface Progress {
  /** Before the exercise's `init` returns, in the kernel's own test after that, or past both. */
  phase: "booting" | "testing" | "up";
  stopAt?: StopAt;
  /** Stopped at `stopAt` until something is typed. */
  held: boolean;
  hadInput: boolean;
  /** A debugger has the machine, so the guest's calls go unseen. */
  unwatched: boolean;
}

export interface SavedComputer {
  progress: Progress;
  bench?: SavedBench;
}

export interface Slice {
  stop: Stop;
  /** The calls so far are only the boot's, so the timeline should start afresh. */
  atOrigin?: boolean;
}

/** A machine on its exercise's bench: the part of a session that replay reproduces. */
export class Computer {
  #bench: Bench;
  #progress: Progress;
  /** How things stood when a debugger took the machine. */
  #loan?: { instructions: number; pendingInput: number; saved: SavedComputer };

  private constructor(readonly machine: Machine, readonly kernel: Kernel, saved: SavedComputer) {
    this.#progress = saved.progress;
    this.#bench = new Bench(
      kernel.exercise,
      machine,
      kernel.elf,
      saved.bench ?? releasedBench(saved),
    );
    if (saved.progress.unwatched) this.takeBack({ edited: true });
  }

  static boot(kernel: Kernel, disks?: Disks, stopAt?: StopAt): Computer {
    const held = stopAt === "entry";
    return new Computer(bootImage(kernel.elf, { disks }), kernel, {
      progress: { phase: "booting", stopAt, held, hadInput: false, unwatched: false },
    });
  }

  static from(snapshot: Snapshot, kernel: Kernel, saved: SavedComputer): Computer {
    return new Computer(Machine.from(snapshot), kernel, structuredClone(saved));
  }

  static fromBytes(bytes: Uint8Array, kernel: Kernel): Computer {
    const split = bytes.indexOf(0);
    const saved = JSON.parse(new TextDecoder().decode(bytes.subarray(0, split)));
    using snapshot = Snapshot.fromBytes(bytes.subarray(split + 1));
    return Computer.from(snapshot, kernel, saved);
  }

  get bench(): Bench {
    return this.#bench;
  }

  get held(): boolean {
    return this.#progress.held;
  }

  get ended(): boolean {
    return this.machine.halted || this.machine.crash !== undefined;
  }

  save(): SavedComputer {
    return { progress: { ...this.#progress }, bench: this.bench.save() };
  }

  /** `save()` as JSON, a zero byte, then the machine's snapshot. */
  toBytes(): Uint8Array {
    using snapshot = this.machine.snapshot();
    return Buffer.concat([Buffer.from(`${JSON.stringify(this.save())}\0`), snapshot.toBytes()]);
  }

  run(budget: number): Slice {
    const { phase, stopAt } = this.#progress;
    const toStart = phase === "booting" && stopAt !== undefined && stopAt !== "entry";
    const stop = toStart ? this.bench.runToInit(budget) : this.bench.run(budget);
    return { stop, atOrigin: phase !== "up" && this.#followBoot(stop) };
  }

  /** The input that types `keys` now. */
  typing(keys: Uint8Array): Input {
    return [this.machine.instructions, TYPE, keys.toBase64()];
  }

  /** The input that takes `step` now. */
  performing(step: Step): Input {
    return [
      this.machine.instructions,
      step.op,
      ...this.#fieldsOf(step.op).map((name) => step[name]),
    ];
  }

  /** The one way in, for a request and for its replay. A refusal is returned, not thrown. */
  apply([, op, ...values]: Input): object | LabError | void {
    this.#progress.hadInput = true;
    if (op === TYPE) {
      this.#progress.held = false;
      return this.machine.type(Uint8Array.fromBase64(values[0] as string));
    }
    const step: Step = { op };
    this.#fieldsOf(op).forEach((name, i) => step[name] = values[i]);
    try {
      return this.bench.perform(parseStep(this.kernel.exercise, step));
    } catch (error) {
      if (isRefusal(error)) return error;
      throw error;
    }
  }

  /** Lets a debugger have the machine, until `takeBack`. */
  lend(): void {
    const { instructions, pendingInput } = this.machine;
    this.#loan = { instructions, pendingInput, saved: structuredClone(this.save()) };
    Object.assign(this.#progress, { unwatched: true, held: false });
  }

  /** A machine that comes back as it went is still held, and its referee has missed nothing. */
  takeBack({ edited }: { edited: boolean }): void {
    const { machine, kernel } = this;
    const loan = this.#loan;
    this.#loan = undefined;
    if (
      !edited && loan?.instructions === machine.instructions &&
      loan.pendingInput === machine.pendingInput
    ) {
      this.#bench.dispose();
      this.#bench = new Bench(kernel.exercise, machine, kernel.elf, loan.saved.bench);
      this.#progress = loan.saved.progress;
    } else {
      this.#progress.unwatched = false;
      this.#bench.resync();
    }
  }

  dispose(): void {
    this.bench.dispose();
    this.machine.dispose();
  }

  #fieldsOf(op: string): string[] {
    return Object.keys(operationOf(this.kernel.exercise, op)?.fields ?? {});
  }

  /** Returns whether this is where the timeline should start. */
  #followBoot(stop: Stop): boolean {
    const progress = this.#progress;
    const bench = this.#bench;
    if (bench.status === "absent") {
      progress.phase = "up";
    } else if (progress.phase === "booting" && bench.status !== "booting") {
      Object.assign(progress, { phase: "testing", held: bench.held });
      return true;
    } else if (progress.phase === "testing" && stop.reason !== "budget") {
      progress.phase = "up";
      const tidy = bench.violations.length === 0 && bench.referee?.isTidy?.() !== false;
      return tidy && bench.status === "ready" && !progress.hadInput;
    }
    return false;
  }
}
