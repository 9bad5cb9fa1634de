import { render } from "preact";
import { t } from "../text/mod.ts";
import { Button } from "./button.tsx";
import { Icon } from "./icons.tsx";

const VISIBLE_MILLISECONDS = { success: 4000, error: 12000 };

const element = document.body.appendChild(document.createElement("div"));
element.className = "toast";
element.role = "status";
// A popover lies above open dialogs too.
element.popover = "manual";
let timer: number | undefined;

export function toast(kind: "success" | "error", message: string, detail?: string): void {
  hideToast();
  element.dataset.kind = kind;
  element.showPopover();
  render(
    <>
      <Icon name={kind === "error" ? "warning" : "check"} />
      <div>
        <p>{message}</p>
        {detail && <p class="muted">{detail}</p>}
      </div>
      <Button label={t().close} icon="close" look="icon" onClick={hideToast} />
    </>,
    element,
  );
  timer = setTimeout(hideToast, VISIBLE_MILLISECONDS[kind]);
}

export function hideToast(): void {
  clearTimeout(timer);
  element.hidePopover();
}
