const TICK_MS = 100;
const LATE_MS = 400;

/** Handing in work, and what an operator needs to see the trouble. */
const NEVER_SHED =
  /^https?:\/\/[^/]+\/(git\/|api\/assignments\/[^/]+\/submissions|healthz|metrics)/;

/** Notices when this thread itself is behind, so that a request waits long before it is read. */
export class Shedding implements Disposable {
  #tickedAt: number;
  #lateTicks = 0;
  readonly #timer = setInterval(() => this.tick(), TICK_MS);

  constructor(private readonly now: () => number = () => performance.now()) {
    this.#tickedAt = now();
  }

  /** One late tick is only a pause, after which the thread catches up by itself. */
  refuses(request: Request): boolean {
    return this.#lateTicks > 1 && !NEVER_SHED.test(request.url);
  }

  tick(): void {
    const now = this.now();
    this.#lateTicks = now - this.#tickedAt > TICK_MS + LATE_MS ? this.#lateTicks + 1 : 0;
    this.#tickedAt = now;
  }

  [Symbol.dispose](): void {
    clearInterval(this.#timer);
  }
}
