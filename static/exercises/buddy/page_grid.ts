// All 1,024 pages in pairs of buddies, with the highest addresses at the top.
import { effect } from "@preact/signals";
import { activatePage, cursor, describePage, pages } from "./state.ts";
import { addressOf, PAGE_COUNT, type PageState } from "./page_map.ts";
import { h, setAttribute } from "../../ui/old/dom.ts";
import { words } from "./words.ts";

const ROW_PAGES = 32;
const ROWS_PER_LABEL = 4;
const MOVES: Record<string, number> = {
  ArrowLeft: -1,
  ArrowRight: 1,
  ArrowUp: ROW_PAGES,
  ArrowDown: -ROW_PAGES,
  PageUp: 8 * ROW_PAGES,
  PageDown: -8 * ROW_PAGES,
};

export function pageGrid(): HTMLElement {
  const cells = Array.from(
    { length: PAGE_COUNT },
    (_, page) => h("span", { class: "page", "data-address": addressOf(page) }),
  );
  effect(() => cells.forEach((cell, page) => paintPage(cell, page, pages.value?.[page])));
  effect(() => {
    const cell = cells[cursor.value];
    cell.classList.add("cursor");
    return () => cell.classList.remove("cursor");
  });

  const withPage = (action: (page: number) => void) => (event: Event): void => {
    // The gaps between pairs are too thin to aim at, and belong to no page.
    const page = cells.indexOf(event.target as HTMLElement);
    if (page >= 0) action(page);
  };
  const rows = Array.from({ length: PAGE_COUNT / ROW_PAGES }, (_, row) => gridRow(cells, row));
  return h("div", {
    id: "map",
    role: "application",
    tabindex: 0,
    "aria-label": () => words().mapLabel,
    "aria-describedby": "cursor-description",
    on: {
      click: withPage(activatePage),
      mouseover: withPage((page) => cells[page].title = describePage(page)),
      keydown,
    },
  }, rows.reverse());
}

/** The stylesheet draws a page from these attributes. */
export function paintPage(cell: HTMLElement, page: number, state: PageState | undefined): void {
  const isDouble = state?.kind === "free8" || state?.kind === "used8";
  setAttribute(cell, "data-kind", state?.kind);
  setAttribute(cell, "data-half", isDouble && (state.block === page ? "low" : "high"));
  setAttribute(cell, "data-change", state?.change);
  setAttribute(cell, "data-broken", state?.broken);
}

function gridRow(cells: HTMLElement[], row: number): HTMLElement {
  const first = row * ROW_PAGES;
  const pairs = Array.from(
    { length: ROW_PAGES / 2 },
    (_, pair) => h("span", { class: "pair" }, cells.slice(first + 2 * pair, first + 2 * pair + 2)),
  );
  const label = row % ROWS_PER_LABEL === ROWS_PER_LABEL - 1 && addressOf(first).slice(3);
  return h("div", { class: "map-row", "aria-hidden": true }, h("small", {}, label), pairs);
}

function keydown(event: KeyboardEvent): void {
  if (event.key in MOVES) {
    const page = cursor.value + MOVES[event.key];
    if (page >= 0 && page < PAGE_COUNT) cursor.value = page;
  } else if (["Enter", " ", "Delete"].includes(event.key)) activatePage(cursor.value);
  else return;
  event.preventDefault();
}
