import type { ComponentChildren, ComponentType, VNode } from "preact";
import { describeError } from "../model/errors.ts";
import type { Reading } from "../model/while_shown.ts";

export function Note({ children }: { children: ComponentChildren }): VNode {
  return <p class="muted">{children}</p>;
}

/** What the server has read, or why it has not. */
export function Shown<Value extends object>(
  { reading: { value, refusal }, View }: { reading: Reading<Value>; View: ComponentType<Value> },
): VNode {
  if (refusal) return <Note>{describeError(refusal)}</Note>;
  return value ? <View {...value} /> : <Note>…</Note>;
}
