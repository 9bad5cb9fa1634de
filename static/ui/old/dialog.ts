import { t } from "../../text/mod.ts";
import { button } from "./button.ts";
import { type Child, h } from "./dom.ts";

/** Shows a modal dialog. Resolves to what `content` passes to `close`, or undefined if dismissed. */
export function showDialog<T>(
  title: string,
  content: (close: (answer?: T) => void) => Child,
): Promise<T | undefined> {
  return new Promise((resolve) => {
    const close = (answer?: T): void => {
      resolve(answer);
      dialog.close();
      dialog.remove();
    };
    const dialog = h(
      "dialog",
      { class: "dialog", "aria-label": title, on: { close: () => close() } },
      h("h2", {}, title),
      content(close),
      button({ label: t().close, icon: "close", look: "icon", action: () => close() }),
    );
    document.body.append(dialog);
    dialog.showModal();
  });
}
