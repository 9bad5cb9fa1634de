import { setImmediate } from "node:timers";
import type { Outbox } from "./outbox.ts";
import type { Slot } from "./slot.ts";

const TURN_MS = 1;
/** How long new commands may keep all other work waiting. */
export const FRESH_ROUND_MS = 8;

/**
 * Shares one thread among many sessions. A round serves every new command, then gives one turn to
 * a session with longer work that someone is waiting for, and one to a guest that just keeps
 * running, or whose calls hang. So a new command waits for two turns, however many spin.
 */
export class Scheduler {
  readonly #fresh = new Set<Slot>();
  readonly #awaited = new Set<Slot>();
  readonly #spinning = new Set<Slot>();
  readonly #asleep = new Map<Slot, ReturnType<typeof setTimeout>>();
  #planned = false;
  #spinAgainAt = 0;
  #roundDueAt = 0;

  constructor(
    private readonly outbox: Outbox,
    private readonly unread: Int32Array,
    private readonly afterRound: () => void,
  ) {}

  /** Puts a slot in the queue that its state calls for, if any. */
  place(slot: Slot): void {
    this.remove(slot);
    const delay = slot.runner?.delay ?? Infinity;
    if (slot.hasJobs) this.#jobQueue(slot).add(slot);
    else if (delay === 0) this.#guestQueue(slot).add(slot);
    else if (delay < Infinity) this.#asleep.set(slot, setTimeout(() => this.#wake(slot), delay));
  }

  remove(slot: Slot): void {
    const timer = this.#asleep.get(slot);
    if (timer !== undefined) clearTimeout(timer);
    this.#asleep.delete(slot);
    this.#fresh.delete(slot);
    this.#awaited.delete(slot);
    this.#spinning.delete(slot);
  }

  /** Serves new commands at once, and leaves the rest to later rounds. */
  serve(): void {
    let now = performance.now();
    const end = now + FRESH_ROUND_MS;
    for (const slot of this.#fresh) {
      now = this.#turn(slot, now);
      if (now > end) break;
    }
    this.outbox.flush();
    this.#plan();
  }

  #round(): void {
    this.#planned = false;
    // Deno hands over one message between two rounds, so commands would queue up behind guests.
    const commandsWait = Atomics.load(this.unread, 0) > 0;
    if (commandsWait && performance.now() < this.#roundDueAt) return this.serve();
    const [[awaited], [spinning]] = [this.#awaited, this.#spinning];
    const now = awaited ? this.#turn(awaited, performance.now()) : performance.now();
    if (spinning && (!awaited || now >= this.#spinAgainAt)) {
      // A hung call overruns its turn many times over. Awaited work then gets as long.
      const end = this.#turn(spinning, now);
      this.#spinAgainAt = end + (end - now);
    }
    this.#roundDueAt = performance.now() + FRESH_ROUND_MS;
    this.serve();
  }

  #turn(slot: Slot, now: number): number {
    const end = slot.turn(now, now + TURN_MS);
    this.place(slot);
    return end;
  }

  #wake(slot: Slot): void {
    this.#asleep.delete(slot);
    this.#guestQueue(slot).add(slot);
    this.#plan();
  }

  #jobQueue(slot: Slot): Set<Slot> {
    return slot.runner?.hangs ? this.#spinning : slot.inLongJob ? this.#awaited : this.#fresh;
  }

  #guestQueue(slot: Slot): Set<Slot> {
    return slot.runner?.pace.interactive ? this.#awaited : this.#spinning;
  }

  #plan(): void {
    this.afterRound();
    const waiting = this.#fresh.size + this.#awaited.size + this.#spinning.size;
    if (this.#planned || (waiting === 0 && this.outbox.empty)) return;
    this.#planned = true;
    setImmediate(() => this.#round());
  }
}
