import type { Revision } from "../revision.ts";

/** What the devices know of the machine around them. */
export interface BoardHost {
  readonly revision: Revision;
  readonly clock: { readonly now: number };
  halt(): void;
  /** A device changed its state. */
  changed(): void;
  /** The guest looked for a key and found none. */
  polled(): void;
}
