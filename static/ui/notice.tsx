import type { ComponentChildren, HTMLAttributes, VNode } from "preact";

interface NoticeProps extends HTMLAttributes<HTMLDivElement> {
  tone?: "warning" | "bad";
  /** Buttons, after the text. */
  actions?: ComponentChildren;
}

export function Notice({ tone, actions, children, ...attributes }: NoticeProps): VNode {
  return (
    <div class={tone ? `notice ${tone}` : "notice"} {...attributes}>
      <div class="grow">{children}</div>
      {actions}
    </div>
  );
}
