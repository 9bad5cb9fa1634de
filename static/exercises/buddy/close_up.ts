// The pages around the cursor, large enough to read and to tap.
import { activatePage, cursor, describePage, pages } from "./state.ts";
import { addressOf } from "./page_map.ts";
import { h } from "../../ui/old/dom.ts";
import { paintPage } from "./page_grid.ts";
import { words } from "./words.ts";

const PAIRS = 4;

export function closeUp(): HTMLElement {
  return h(
    "div",
    { id: "close-up", role: "group", "aria-label": () => words().closeUp },
    h("div", { class: "pairs" }, () => {
      const first = cursor.value - cursor.value % (2 * PAIRS);
      return Array.from({ length: PAIRS }, (_, index) => pair(first + 2 * index));
    }),
    h(
      "p",
      { id: "cursor-description", class: "visually-hidden", "aria-live": "polite" },
      () => describePage(cursor.value),
    ),
  );
}

function pair(low: number): HTMLElement {
  const change = pages.value?.[low].change;
  const label = change && change !== "plain" && words().changes[change];
  return h(
    "div",
    { class: "pair" },
    pageButton(low),
    pageButton(low + 1),
    label && h("span", { class: "change-label" }, label),
  );
}

function pageButton(page: number): HTMLElement {
  const description = describePage(page);
  const element = h("button", {
    type: "button",
    class: page === cursor.value ? "page cursor" : "page",
    title: description,
    "aria-label": description,
    "data-key": `page-${page}`,
    on: { click: () => activatePage(page) },
  }, h("span", {}, addressOf(page).slice(3)));
  paintPage(element, page, pages.value?.[page]);
  return element;
}
