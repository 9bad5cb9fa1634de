import { session } from "../model/state.ts";
import { t } from "../text/mod.ts";
import { button } from "../ui/old/button.ts";
import { copy } from "../ui/clipboard.ts";
import { showDialog } from "../ui/old/dialog.ts";
import { h } from "../ui/old/dom.ts";

export function showShareDialog(): void {
  const { id, viewId, readOnly } = session.value!;
  const words = t().share;
  showDialog(words.title, () => [
    linkField(words.watch, words.watchHint, linkTo(viewId)),
    !readOnly && linkField(words.control, words.controlHint, linkTo(id)),
  ]);
}

function linkTo(key: string): string {
  return new URL(`#${key}`, location.href).href;
}

export function linkField(title: string, hint: string, url: string): HTMLElement {
  const field = h("input", {
    readonly: true,
    value: url,
    "aria-label": title,
    on: { focus: () => field.select() },
  });
  return h(
    "section",
    {},
    h("h3", {}, title),
    hint && h("p", { class: "muted" }, hint),
    h(
      "div",
      { class: "row" },
      field,
      button({ label: t().copy, icon: "copy", action: () => copy(url) }),
    ),
  );
}
