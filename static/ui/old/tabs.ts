import type { Signal } from "@preact/signals";
import { type Child, h } from "./dom.ts";

interface Tab {
  label: () => Child;
  content: HTMLElement;
  hidden?: () => boolean;
}

/** A tab list, and the panels that it switches between. */
export function tabs<Name extends string>(
  selected: Signal<Name>,
  byName: Record<Name, Tab>,
): { list: HTMLElement; panels: HTMLElement[] } {
  const names = Object.keys(byName) as Name[];
  const buttons = names.map((name) =>
    h("button", {
      type: "button",
      role: "tab",
      hidden: byName[name].hidden,
      id: `${name}-tab`,
      "aria-controls": `${name}-view`,
      "aria-selected": () => selected.value === name,
      tabindex: () => selected.value === name ? 0 : -1,
      on: { click: () => selected.value = name },
    }, byName[name].label)
  );
  const keydown = (event: KeyboardEvent): void => {
    const step = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    if (!step) return;
    const shown = names.filter((_, index) => buttons[index].checkVisibility());
    selected.value = shown[(shown.indexOf(selected.value) + step + shown.length) % shown.length];
    buttons[names.indexOf(selected.value)].focus();
  };
  const panels = names.map((name) =>
    h("div", {
      role: "tabpanel",
      id: `${name}-view`,
      class: "tab-panel",
      tabindex: 0,
      "aria-labelledby": `${name}-tab`,
      hidden: () => selected.value !== name,
    }, byName[name].content)
  );
  return { list: h("div", { role: "tablist", class: "tabs", on: { keydown } }, buttons), panels };
}
