import type { Call } from "./commands.ts";
import type { BootMark, ConsoleOutput } from "./protocol.ts";
import { BACKLOG_POLL_MS, MAX_BACKLOG_BYTES, type Viewer } from "./viewer.ts";

/** Console bytes, with their offset when they do not follow on from the last ones sent. */
export interface ConsoleChunk {
  bytes: Uint8Array;
  jumpTo?: number;
  /** The epoch of the boot that starts with them. */
  boot?: number;
}

export type ConsoleViewer = Viewer<ConsoleChunk>;

interface Cursor {
  offset: number;
  started: boolean;
  catchingUp: boolean;
}

/**
 * Sends one session's console to its viewers. Nothing is queued for a viewer that is new, late or
 * slow: it reads the stored history from its own offset, as soon as it can take more.
 */
export class ConsoleFeed {
  readonly viewers = new Map<ConsoleViewer, Cursor>();
  #end = 0;

  constructor(private readonly call: Call) {}

  add(viewer: ConsoleViewer, from: number): void {
    const cursor = { offset: from, started: false, catchingUp: false };
    if (this.viewers.set(viewer, cursor).size === 1) this.#watch(true);
    this.#catchUp(viewer, cursor);
  }

  remove(viewer: ConsoleViewer): void {
    if (this.viewers.delete(viewer) && this.viewers.size === 0) this.#watch(false);
  }

  publish(chunk: ConsoleOutput): void {
    this.#end = chunk.offset + chunk.bytes.length;
    for (const [viewer, cursor] of this.viewers) {
      if (cursor.catchingUp) continue;
      if (cursor.offset === chunk.offset && viewer.backlog() < MAX_BACKLOG_BYTES) {
        deliver(viewer, cursor, chunk);
      } else this.#catchUp(viewer, cursor);
    }
  }

  /** Carries on with a new worker. */
  resume(): void {
    if (this.viewers.size > 0) this.#watch(true);
    for (const [viewer, cursor] of this.viewers) this.#catchUp(viewer, cursor);
  }

  #watch(on: boolean): void {
    // If this fails, so does the read that follows it, or a new worker is on its way.
    this.call("watch", "console", on).catch(() => {});
    // A guest that was running when it left memory goes on once someone is looking.
    if (on) this.call("load").catch(() => {});
  }

  async #catchUp(viewer: ConsoleViewer, cursor: Cursor): Promise<void> {
    if (cursor.catchingUp) return;
    cursor.catchingUp = true;
    try {
      do {
        if (viewer.backlog() < MAX_BACKLOG_BYTES) {
          deliver(viewer, cursor, await this.call("console", cursor.offset));
        } else await new Promise((resolve) => setTimeout(resolve, BACKLOG_POLL_MS));
      } while (cursor.offset < this.#end && this.viewers.has(viewer));
    } catch (error) {
      viewer.end(error as Error);
    }
    cursor.catchingUp = false;
  }
}

function deliver(viewer: ConsoleViewer, cursor: Cursor, output: ConsoleOutput): void {
  const { offset, bytes, boots = [] } = output;
  const until = (next?: BootMark): number => next ? next.offset - offset : bytes.length;
  const jumpTo = cursor.started && offset === cursor.offset ? undefined : offset;
  viewer.send({ bytes: bytes.subarray(0, until(boots[0])), jumpTo });
  for (const [i, boot] of boots.entries()) {
    viewer.send({ bytes: bytes.subarray(until(boot), until(boots[i + 1])), boot: boot.epoch });
  }
  cursor.started = true;
  cursor.offset = offset + bytes.length;
}
