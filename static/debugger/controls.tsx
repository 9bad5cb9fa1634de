// The buttons and keys that move the machine. With Shift, each key goes backwards.
import type { VNode } from "preact";
import { canControl } from "../model/state.ts";
import { Button } from "../ui/button.tsx";
import { isDebugging, isStopped, move } from "./state.ts";
import { words } from "./words.ts";

const MOVES = [
  { action: "continue", key: "F8", icon: "play" },
  { action: "next", key: "F10", icon: "over" },
  { action: "step", key: "F11", icon: "into" },
  { action: "finish", key: "F7", icon: "out" },
  { action: "stepi", key: "F4", icon: "forward" },
] as const;

export function MoveButtons({ direction }: { direction: "forwards" | "backwards" }): VNode {
  const [prefix, shift] = direction === "forwards"
    ? ["", ""] as const
    : ["reverse-", "Shift+"] as const;
  return (
    <div class={`row ${direction}`}>
      <span class="muted">{words()[direction]}</span>
      {MOVES.map(({ action, key, icon }) => {
        const label = words().moves[`${prefix}${action}`];
        return (
          <Button
            key={key}
            label={label}
            title={`${label} (${shift}${key})`}
            aria-keyshortcuts={shift + key}
            icon={icon}
            look="icon"
            unavailable={!isStopped.value || !canControl.value}
            onClick={() => move(prefix + action)}
          />
        );
      })}
    </div>
  );
}

addEventListener("keydown", (event) => {
  const found = MOVES.find(({ key }) => key === event.key);
  if (!found || !isDebugging.value || event.altKey || event.ctrlKey || event.metaKey) return;
  event.preventDefault();
  event.stopPropagation();
  if (isStopped.value) move((event.shiftKey ? "reverse-" : "") + found.action);
  else if (found.action === "continue") move("pause");
}, { capture: true });
