import type { Signal } from "@preact/signals";
import type { ComponentChildren, VNode } from "preact";

interface SectionProps {
  id?: string;
  title: string;
  /** For a section that starts closed, and whose content is read only while it is open. */
  isOpen?: Signal<boolean>;
  children: ComponentChildren;
}

/** A part of a panel that folds. */
export function Section({ id, title, isOpen, children }: SectionProps): VNode {
  return (
    <details
      id={id}
      class="section"
      open={isOpen?.value ?? true}
      onToggle={({ currentTarget }) => isOpen && (isOpen.value = currentTarget.open)}
    >
      <summary>{title}</summary>
      <div>{isOpen?.value !== false && children}</div>
    </details>
  );
}
