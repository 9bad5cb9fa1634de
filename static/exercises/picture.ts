import type { ComponentType } from "preact";
import type { Call, Step } from "../client/types.ts";
import type { FailureProps } from "../ui/failure_card.tsx";

/** How the page shows one exercise. What a picture leaves out, the page does in a general way. */
export interface Picture {
  /** The label of its tab. */
  title(): string;
  /** It follows the `view` signal. */
  View: ComponentType;
  /** A small form for the tab bar, in place of the general one for any operation. */
  Commands?: ComponentType;
  /** What the timeline says while it is empty. */
  firstCallHint?(): string;
  CallText?: ComponentType<{ call: Call }>;
  describeStep?(step: Step): string;
  /** A failure's `expected` beside its `found`. */
  Comparison?: ComponentType<FailureProps>;
}
