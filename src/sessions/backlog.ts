import { LabError } from "../errors.ts";

/** Fewer sessions than this that wait for long have their own guests to blame. */
export const LATE_SESSIONS = 64;

export interface BacklogLimits {
  patienceMs: number;
  /** Past this many in all, a session may have only one command waiting. */
  commands: number;
}

/** The sessions that wait for one kind of work from a worker, and whether they are too many. */
export class Backlog {
  /** The one that has gone longest without an answer comes first. */
  readonly #waiting = new Map<number, { since: number; commands: number }>();
  #commands = 0;
  /** No change to the queue can make it late sooner than this. */
  #lateAfter = -Infinity;

  constructor(
    private readonly limits: BacklogLimits,
    private readonly now: () => number,
  ) {}

  get isLate(): boolean {
    if (this.#waiting.size < LATE_SESSIONS) return false;
    const now = this.now();
    if (now <= this.#lateAfter) return false;
    const [{ since }] = this.#waiting.values().drop(LATE_SESSIONS - 1);
    return now > (this.#lateAfter = since + this.limits.patienceMs);
  }

  has(session: number): boolean {
    return this.#waiting.has(session);
  }

  /** Throws if the worker is past its capacity. Otherwise, call `leave` at the answer. */
  enter(session: number): void {
    const waiting = this.#waiting.get(session);
    if (this.isLate || (waiting && this.#commands >= this.limits.commands)) throw OVERLOADED;
    this.#commands++;
    if (waiting) waiting.commands++;
    else this.#waiting.set(session, { since: this.now(), commands: 1 });
  }

  leave(session: number): void {
    const commands = this.#waiting.get(session)!.commands - 1;
    this.#commands--;
    this.#waiting.delete(session);
    if (commands > 0) this.#waiting.set(session, { since: this.now(), commands });
  }
}

/** Made once: taking a stack trace for each refusal would add to the load. */
export const OVERLOADED: LabError = new LabError(
  "unavailable",
  "overloaded",
  {
    en:
      "The server is past its capacity, so this request was not carried out. Try again in a moment.",
    zh: "服务器已超出负荷，这个请求没有执行。请稍后再试。",
  },
  { retryAfter: 2 },
);
