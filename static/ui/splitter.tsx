import { useSignal, useSignalEffect } from "@preact/signals";
import type { TargetedPointerEvent, VNode } from "preact";
import { t } from "../text/mod.ts";
import { recall, remember } from "./storage.ts";

interface SplitterProps {
  /** The CSS variable that receives the pane's size, in percent of the splitter's parent. */
  variable: string;
  /** The side of the parent that the sized pane touches. */
  edge: "left" | "right" | "bottom";
  initial: number;
  min: number;
  max: number;
}

const KEY_STEPS: Record<SplitterProps["edge"], Record<string, number>> = {
  left: { ArrowLeft: -2, ArrowRight: 2 },
  right: { ArrowLeft: 2, ArrowRight: -2 },
  bottom: { ArrowUp: 2, ArrowDown: -2 },
};

/** A bar between two panes, moved by dragging or by the arrow keys. */
export function Splitter({ variable, edge, initial, min, max }: SplitterProps): VNode {
  const size = useSignal(Number(recall(variable)) || initial);
  useSignalEffect(() => document.documentElement.style.setProperty(variable, `${size.value}%`));
  const resize = (percent: number): void => {
    size.value = Math.min(max, Math.max(min, percent));
    remember(variable, String(size.value));
  };
  const drag = (event: TargetedPointerEvent<HTMLElement>): void => {
    if (!event.currentTarget.hasPointerCapture(event.pointerId)) return;
    const box = event.currentTarget.parentElement!.getBoundingClientRect();
    const distance = Math.abs((edge === "bottom" ? event.clientY : event.clientX) - box[edge]);
    resize(100 * distance / (edge === "bottom" ? box.height : box.width));
  };
  return (
    <div
      class={`splitter ${edge}`}
      role="separator"
      tabIndex={0}
      aria-label={t().resize}
      aria-orientation={edge === "bottom" ? "horizontal" : "vertical"}
      aria-valuenow={Math.round(size.value)}
      onPointerDown={(event) => event.currentTarget.setPointerCapture(event.pointerId)}
      onPointerMove={drag}
      onDblClick={() => resize(initial)}
      onKeyDown={({ key }) => resize(size.value + (KEY_STEPS[edge][key] ?? 0))}
    />
  );
}
