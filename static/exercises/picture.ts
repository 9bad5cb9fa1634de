import type { Call, Failure, Step } from "../client/types.ts";
import type { Child } from "../ui/old/dom.ts";

/** How the page shows one exercise. What a picture leaves out, the page does in a general way. */
export interface Picture {
  /** The label of its tab. */
  title(): string;
  /** Called once. It follows the `view` signal from then on. */
  draw(): HTMLElement;
  /** A small form for the tab bar, in place of the general one for any operation. */
  commands?(): HTMLElement;
  /** What the timeline says while it is empty. */
  firstCallHint?(): string;
  describeCall?(call: Call): Child;
  describeStep?(step: Step): string;
  /** A failure's `expected` beside its `found`. */
  compare?(failure: Failure): Child;
  /** A translation of an error that only this exercise gives. */
  error?(code: string): string | undefined;
}
