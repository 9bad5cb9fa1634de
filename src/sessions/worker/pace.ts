import type { Stop } from "../../machine/mod.ts";
import { LIMITS } from "../limits.ts";
import { TokenBucket } from "../token_bucket.ts";

/** A guest that has used more than this since its last input is no longer thought interactive. */
const INTERACTIVE_CPU_MS = 500;
/**
 * A guest that has slept this long without a key or any output has probably finished, and only its
 * scheduler still ticks. It is then woken seldom, which it cannot tell.
 */
const QUIET_SLEEP_MS = 300;
const QUIET_WAKE_MS = 50;

/** When a guest should run next, given why it stopped and how much it has run and printed. */
export class Pace {
  #stop: Stop = { reason: "budget" };
  #cpuSinceInput = 0;
  #quietSleep = 0;
  #wakings = 0;
  readonly #outputRate = new TokenBucket(LIMITS.outputBurstBytes, LIMITS.outputBytesPerSecond);

  constructor(readonly cpuLimitMs: number) {}

  /** Why the guest last stopped. `budget` means that it has more to do. */
  get stop(): Stop {
    return this.#stop;
  }

  get wakings(): number {
    return this.#wakings;
  }

  /** Whether the guest goes round without waiting for a key. */
  get spins(): boolean {
    const stop = this.#stop;
    if (stop.reason === "idle") return stop.waitingFor === "nothing";
    return stop.reason === "asleep" ? !stop.polling : stop.reason === "budget" && !this.interactive;
  }

  get overCpuLimit(): boolean {
    return this.#cpuSinceInput > this.cpuLimitMs;
  }

  get interactive(): boolean {
    return this.#cpuSinceInput < INTERACTIVE_CPU_MS;
  }

  /** In milliseconds; infinite while the guest is parked. */
  get delay(): number {
    const stop = this.#stop;
    if (this.overCpuLimit) return Infinity;
    if (stop.reason === "budget") return this.#outputRate.waitFor(0);
    if (stop.reason !== "asleep") return Infinity;
    const least = this.#quietSleep > QUIET_SLEEP_MS ? QUIET_WAKE_MS : 1;
    return Math.max(least, stop.milliseconds, this.#outputRate.waitFor(0));
  }

  stopped(stop: Stop, outputBytes: number): void {
    this.#stop = stop;
    if (stop.reason === "asleep") this.#quietSleep += stop.milliseconds;
    if (outputBytes === 0) return;
    this.#outputRate.take(outputBytes);
    this.#quietSleep = 0;
  }

  spent(milliseconds: number): void {
    this.#cpuSinceInput += milliseconds;
  }

  /** Gives a parked or paused guest a reason to run. */
  wake(): void {
    this.#wakings++;
    this.#cpuSinceInput = this.#quietSleep = 0;
    this.#stop = { reason: "budget" };
  }
}
