import { Playback } from "../../debug/mod.ts";
import type { Elf, Machine, Stop } from "../../machine/mod.ts";
import { type CheckListener, KernelCheck } from "./kernel_check.ts";
import { CheckLoop } from "./check_loop.ts";

/** The watch seldom goes back, so it takes few snapshots. */
const CHECKPOINT_INTERVAL = 32_000_000;

/** Runs a freshly booted machine under the check. Its owner goes through `run` and `type` here. */
export class KernelWatch {
  private readonly playback: Playback;

  constructor(
    private readonly machine: Machine,
    elf: Elf,
    options: CheckListener & { output(bytes: Uint8Array): void },
  ) {
    const { search } = this.playback = new Playback(machine, {
      ...options,
      checkpointInterval: CHECKPOINT_INTERVAL,
    });
    this.playback.start(
      new CheckLoop(machine, elf, search, new KernelCheck(machine, elf, search, options)).run(),
    );
  }

  /** The machine shows an earlier moment, while a finding is traced. */
  get inPast(): boolean {
    return this.playback.history.inPast;
  }

  run(budget: number): Stop {
    return this.playback.running ? this.playback.run(budget) : this.machine.run(budget);
  }

  type(bytes: Uint8Array): void {
    this.playback.history.type(bytes);
  }

  [Symbol.dispose](): void {
    this.playback.dispose();
  }
}
