// The buttons and keys that move the machine. With Shift, each key goes backwards.
import { canControl } from "../model/state.ts";
import { button } from "../ui/old/button.ts";
import { h } from "../ui/old/dom.ts";
import { isDebugging, isStopped, move } from "./state.ts";
import { words } from "./words.ts";

const MOVES = [
  { action: "continue", key: "F8", icon: "play" },
  { action: "next", key: "F10", icon: "over" },
  { action: "step", key: "F11", icon: "into" },
  { action: "finish", key: "F7", icon: "out" },
  { action: "stepi", key: "F4", icon: "forward" },
] as const;

export function moveButtons(): HTMLElement {
  addEventListener("keydown", onKey, { capture: true });
  const row = (direction: "forwards" | "backwards"): HTMLElement => {
    const prefix = direction === "forwards" ? "" : "reverse-";
    const shift = direction === "forwards" ? "" : "Shift+";
    const buttons = MOVES.map(({ action, key, icon }) => {
      const label = (): string => words().moves[`${prefix}${action}`];
      return button({
        label,
        icon,
        look: "icon",
        unavailable: () => !isStopped.value || !canControl.value,
        attributes: {
          title: () => `${label()} (${shift}${key})`,
          "aria-keyshortcuts": shift + key,
        },
        action: () => move(prefix + action),
      });
    });
    const name = h("span", { class: "muted" }, () => words()[direction]);
    return h("div", { class: `row ${direction}` }, name, buttons);
  };
  return h("div", { class: "moves" }, row("forwards"), row("backwards"));
}

function onKey(event: KeyboardEvent): void {
  const found = MOVES.find(({ key }) => key === event.key);
  if (!found || !isDebugging.value || event.altKey || event.ctrlKey || event.metaKey) return;
  event.preventDefault();
  event.stopPropagation();
  if (isStopped.value) move((event.shiftKey ? "reverse-" : "") + found.action);
  else if (found.action === "continue") move("pause");
}
