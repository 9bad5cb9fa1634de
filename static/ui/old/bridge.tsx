// Joins Preact and what is still built with dom.ts. This folder goes with its last user.
import { untracked } from "@preact/signals";
import { type ComponentChildren, render, type VNode } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";

/** Calls `draw` once. */
export function Drawn({ draw }: { draw: () => HTMLElement }): VNode {
  const box = useRef<HTMLDivElement>(null);
  useLayoutEffect(() => box.current!.append(untracked(draw)), []);
  return <div ref={box} style="display: contents" />;
}

export function toElement(content: ComponentChildren): HTMLElement {
  const box = document.createElement("span");
  box.style.display = "contents";
  untracked(() => render(content, box));
  return box;
}
