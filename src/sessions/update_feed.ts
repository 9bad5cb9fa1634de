import type { Call } from "./commands.ts";
import { MAX_BACKLOG_BYTES, type Viewer } from "./viewer.ts";
import type { Update } from "./worker/commands/state.ts";

/** An update holds the whole view, so a busy session sends at most one in this time. */
const MIN_INTERVAL_MS = 50;

export type UpdateViewer = Viewer<Update>;

/** Tells a session's viewers its whole state whenever that has changed. */
export class UpdateFeed {
  /** Each viewer, and whether it has missed a change. */
  readonly viewers = new Map<UpdateViewer, boolean>();
  #sending = false;

  constructor(private readonly call: Call) {}

  add(viewer: UpdateViewer): void {
    if (this.viewers.set(viewer, true).size === 1) this.#watch(true);
    this.#send();
  }

  remove(viewer: UpdateViewer): void {
    if (this.viewers.delete(viewer) && this.viewers.size === 0) this.#watch(false);
  }

  changed(): void {
    for (const viewer of this.viewers.keys()) this.viewers.set(viewer, true);
    this.#send();
  }

  /** Carries on with a new worker. */
  resume(): void {
    if (this.viewers.size > 0) this.#watch(true);
    this.changed();
  }

  #watch(on: boolean): void {
    // If this fails, so does the update that follows it, or a new worker is on its way.
    this.call("watch", "changed", on).catch(() => {});
  }

  async #send(): Promise<void> {
    if (this.#sending) return;
    this.#sending = true;
    while (this.viewers.values().some(Boolean)) {
      const ready = [...this.viewers.keys()]
        .filter((viewer) => this.viewers.get(viewer) && viewer.backlog() < MAX_BACKLOG_BYTES);
      for (const viewer of ready) this.viewers.set(viewer, false);
      if (ready.length > 0) await this.#sendTo(ready);
      await new Promise((resolve) => setTimeout(resolve, MIN_INTERVAL_MS));
    }
    this.#sending = false;
  }

  async #sendTo(viewers: UpdateViewer[]): Promise<void> {
    try {
      const update = await this.call("update");
      for (const viewer of viewers) viewer.send(update);
    } catch (error) {
      for (const viewer of viewers) viewer.end(error as Error);
    }
  }
}
