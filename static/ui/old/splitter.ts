import { effect, signal } from "@preact/signals";
import { t } from "../../text/mod.ts";
import { h } from "./dom.ts";
import { recall, remember } from "../storage.ts";

interface SplitterOptions {
  /** The CSS variable that receives the pane's size, in percent of the splitter's parent. */
  variable: string;
  /** The side of the parent that the sized pane touches. */
  edge: "left" | "right" | "bottom";
  initial: number;
  min: number;
  max: number;
}

const KEY_STEPS: Record<SplitterOptions["edge"], Record<string, number>> = {
  left: { ArrowLeft: -2, ArrowRight: 2 },
  right: { ArrowLeft: 2, ArrowRight: -2 },
  bottom: { ArrowUp: 2, ArrowDown: -2 },
};

/** A bar between two panes, moved by dragging or by the arrow keys. */
export function splitter({ variable, edge, initial, min, max }: SplitterOptions): HTMLElement {
  const size = signal(Number(recall(variable)) || initial);
  const resize = (percent: number): void => {
    size.value = Math.min(max, Math.max(min, percent));
    remember(variable, String(size.value));
  };
  const drag = (event: PointerEvent): void => {
    if (!element.hasPointerCapture(event.pointerId)) return;
    const box = element.parentElement!.getBoundingClientRect();
    const distance = Math.abs((edge === "bottom" ? event.clientY : event.clientX) - box[edge]);
    resize(100 * distance / (edge === "bottom" ? box.height : box.width));
  };
  const element = h("div", {
    class: `splitter ${edge}`,
    role: "separator",
    tabindex: 0,
    "aria-label": () => t().resize,
    "aria-orientation": edge === "bottom" ? "horizontal" : "vertical",
    "aria-valuenow": () => Math.round(size.value),
    on: {
      pointerdown: (event) => element.setPointerCapture(event.pointerId),
      pointermove: drag,
      dblclick: () => resize(initial),
      keydown: (event) => resize(size.value + (KEY_STEPS[edge][event.key] ?? 0)),
    },
  });
  effect(() => document.documentElement.style.setProperty(variable, `${size.value}%`));
  return element;
}
