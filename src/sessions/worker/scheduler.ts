import { setImmediate } from "node:timers";
import type { Outbox } from "./outbox.ts";
import type { Slot } from "./slot.ts";

const TURN_MS = 1;
/** How long new commands may keep all other work waiting. */
export const FRESH_ROUND_MS = 8;
/** The HTTP thread and the network need cores too: about this many times a worker's time in all. */
const COMMAND_COST = 3;
const LEAST_GUEST_SHARE = 0.05;
const LOAD_WINDOW_MS = 200;

/**
 * Shares one thread among many sessions. A round serves every new command, then gives one turn to
 * a session with longer work that someone is waiting for, and one to a guest that just keeps
 * running, or whose calls hang. So a new command waits for two turns, however many spin.
 * The more time commands take, the longer the thread rests after the guests' own turns.
 */
export class Scheduler {
  readonly #fresh = new Set<Slot>();
  readonly #awaited = new Set<Slot>();
  readonly #spinning = new Set<Slot>();
  readonly #asleep = new Map<Slot, ReturnType<typeof setTimeout>>();
  #planned = false;
  #spinAgainAt = 0;
  #roundDueAt = 0;
  #restUntil = 0;
  #restTimer?: ReturnType<typeof setTimeout>;
  #window = { start: 0, commandMs: 0, guestShare: 1 };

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
    const started = performance.now();
    const hasCommands = this.#fresh.size > 0;
    let now = started;
    for (const slot of this.#fresh) {
      now = this.#turn(slot, now);
      if (now > started + FRESH_ROUND_MS) break;
    }
    this.outbox.flush();
    if (hasCommands) this.#window.commandMs += performance.now() - started;
    this.#plan();
  }

  #round(): void {
    this.#planned = false;
    // Deno hands over one message between two rounds, so commands would queue up behind guests.
    const commandsWait = Atomics.load(this.unread, 0) > 0;
    if (commandsWait && performance.now() < this.#roundDueAt) return this.serve();
    const started = performance.now();
    const resting = started < this.#restUntil;
    const [awaited] = resting ? this.#longJobs() : this.#awaited;
    const [spinning] = resting ? [] : this.#spinning;
    const forGuest = awaited?.hasJobs === false;
    const now = awaited ? this.#turn(awaited, started) : started;
    let guestMs = forGuest ? now - started : 0;
    if (spinning && (!awaited || now >= this.#spinAgainAt)) {
      // A hung call overruns its turn many times over. Awaited work then gets as long.
      const end = this.#turn(spinning, now);
      this.#spinAgainAt = end + (end - now);
      guestMs += end - now;
    }
    if (guestMs > 0) {
      this.#restUntil = started + Math.min(guestMs, FRESH_ROUND_MS) / this.#guestShare(now);
    }
    this.#roundDueAt = performance.now() + FRESH_ROUND_MS;
    this.serve();
  }

  #longJobs(): IteratorObject<Slot> {
    return this.#awaited.values().filter((slot) => slot.hasJobs);
  }

  #guestShare(now: number): number {
    const { start, commandMs } = this.#window;
    if (now - start > LOAD_WINDOW_MS) {
      const share = Math.max(LEAST_GUEST_SHARE, 1 - COMMAND_COST * commandMs / (now - start));
      this.#window = { start: now, commandMs: 0, guestShare: share };
    }
    return this.#window.guestShare;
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
    const urgent = this.#fresh.size > 0 || !this.outbox.empty || !this.#longJobs().next().done;
    if (this.#planned || (!urgent && this.#awaited.size + this.#spinning.size === 0)) return;
    const rest = urgent ? 0 : this.#restUntil - performance.now();
    if (rest >= TURN_MS / 2) {
      this.#restTimer ??= setTimeout(() => {
        this.#restTimer = undefined;
        this.#plan();
      }, rest);
      return;
    }
    this.#planned = true;
    setImmediate(() => this.#round());
  }
}
