import { curlCommand } from "../../client/curl.ts";
import { perform } from "../../model/actions.ts";
import { cursor, lists } from "./state.ts";
import { figures, pageAt, type PageKind } from "./page_map.ts";
import { canControl, sessionPath, violations } from "../../model/state.ts";
import { t } from "../../text/mod.ts";
import { button } from "../../ui/old/button.ts";
import { copy } from "../../ui/clipboard.ts";
import { type Child, h } from "../../ui/old/dom.ts";
import { closeUp } from "./close_up.ts";
import { pageGrid, paintPage } from "./page_grid.ts";
import { words } from "./words.ts";

const LEGEND: PageKind[] = ["free8", "free4", "used8", "used4"];

export function memoryView(): HTMLElement {
  return h(
    "div",
    { class: "memory" },
    closeUp(),
    pageGrid(),
    h("dl", { id: "figures" }, figureList),
    h(
      "div",
      { class: "free-lists" },
      h("h2", {}, () => words().freeLists),
      freeList(0),
      freeList(1),
    ),
    h("ul", { class: "legend" }, legend),
  );
}

export function allocationForm(): HTMLElement {
  const size = h("input", {
    id: "size",
    value: "4096",
    required: true,
    autocomplete: "off",
    "aria-label": () => words().size,
    title: () => words().size,
    disabled: () => !canControl.value,
  });
  const content = (): object => ({ size: /^\d+$/.test(size.value) ? +size.value : size.value });
  const submit = (event: Event): void => {
    event.preventDefault();
    perform("alloc", content());
  };
  return h(
    "form",
    { class: "row allocate", on: { submit } },
    size,
    h(
      "button",
      { id: "allocate", class: "button", disabled: () => !canControl.value },
      () => words().allocate,
    ),
    button({
      label: () => t().copyCurl,
      icon: "copy",
      look: "icon",
      unavailable: () => !canControl.value,
      action: () => copy(curlCommand(sessionPath("/alloc"), content())),
    }),
  );
}

function figureList(): Child {
  const now = lists.value && figures(lists.value);
  const figure = (name: string, value?: string, title?: string): HTMLElement =>
    h("div", { title }, h("dt", {}, name), h("dd", {}, value ?? "–"));
  return [
    figure(words().free, now && `${now.freeKib} KiB`),
    figure(words().used, now && `${now.usedKib} KiB`),
    figure(
      words().fragmented,
      now && `${(100 * now.fragmentation).toFixed(1)}%`,
      words().fragmentedHint,
    ),
  ];
}

function freeList(order: 0 | 1): HTMLElement {
  const addresses = (): string[] => lists.value?.freeLists[order] ?? [];
  const click = ({ target }: Event): void => {
    cursor.value = pageAt((target as HTMLElement).dataset.address) ?? cursor.value;
  };
  const title = (): string => words().listTitle(order);
  return h(
    "div",
    { class: "free-list", title },
    h(
      "h3",
      {},
      () => [`${4 << order} KiB`, h("span", { class: "muted" }, `×${addresses().length}`)],
    ),
    h(
      "ol",
      { id: `free-list-${order}`, tabindex: 0, "aria-label": title, on: { click } },
      () =>
        addresses().length === 0
          ? h("li", { class: "muted" }, words().emptyList)
          : addresses().map((address) => h("li", { "data-address": address }, address.slice(3))),
    ),
  );
}

function legend(): Child {
  const entry = (label: string, kind: PageKind, broken = false): HTMLElement => {
    const swatches = (kind.endsWith("8") ? [0, 1] : [0]).map((page) => {
      const swatch = h("span", { class: "page" });
      paintPage(swatch, page, { kind, block: 0, broken });
      return swatch;
    });
    return h("li", {}, h("span", { class: "swatch" }, swatches), label);
  };
  return [
    LEGEND.map((kind) => entry(words().kinds[kind], kind)),
    violations.value.length > 0 &&
    [entry(words().kinds.lost, "lost"), entry(words().broken, "lost", true)],
  ];
}
