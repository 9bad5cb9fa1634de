const SESSIONS = 500;
const WINDOW_MS = 1000;

/** Tells a whole class at work from one client that sends as fast as it is answered. */
export class Crowd {
  readonly #active = new Set<number>();
  #since = 0;
  #wasThere = false;

  /** Returns whether many different sessions have sent commands in the last second or two. */
  note(session: number): boolean {
    const now = performance.now();
    if (now - this.#since > WINDOW_MS) {
      this.#wasThere = this.#active.size === SESSIONS && now - this.#since < 2 * WINDOW_MS;
      this.#active.clear();
      this.#since = now;
    }
    if (this.#active.size < SESSIONS) this.#active.add(session);
    return this.#wasThere || this.#active.size === SESSIONS;
  }
}
