const WINDOW_MS = 1000;
const SESSIONS = { least: 500, most: 3200, forEachMs: 400 };

/**
 * Counts the sessions that have sent a command lately. A message and a commit cost as much as several
 * commands, so when many are active, their commands wait a moment for each other. One client that
 * sends as fast as it is answered never waits.
 */
export class ActiveSessions {
  readonly #active = new Set<number>();
  #since = 0;
  #lastSize = 0;

  /** Notes a session's command, and returns how many milliseconds it may wait for others. */
  patienceFor(session: number): number {
    const now = performance.now();
    if (now - this.#since > WINDOW_MS) {
      this.#lastSize = now - this.#since < 2 * WINDOW_MS ? this.#active.size : 0;
      this.#active.clear();
      this.#since = now;
    }
    if (this.#active.size < SESSIONS.most) this.#active.add(session);
    const size = Math.max(this.#lastSize, this.#active.size);
    return size < SESSIONS.least ? 0 : size / SESSIONS.forEachMs;
  }
}
