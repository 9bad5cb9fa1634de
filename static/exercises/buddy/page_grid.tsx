// All 1,024 pages in pairs of buddies, with the highest addresses at the top.
import type { VNode } from "preact";
import { addressOf, PAGE_COUNT, pageAt, type PageState } from "./page_map.ts";
import { activatePage, cursor, describePage, pages } from "./state.ts";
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

export function PageGrid(): VNode {
  const withPage = (action: (page: number, cell: HTMLElement) => void) => (event: Event): void => {
    const cell = event.target as HTMLElement;
    // The gaps between pairs are too thin to aim at, and belong to no page.
    const page = pageAt(cell.dataset.address);
    if (page !== undefined) action(page, cell);
  };
  const rows = Array.from(
    { length: PAGE_COUNT / ROW_PAGES },
    (_, row) => <Row key={row} row={row} />,
  );
  return (
    <div
      id="map"
      role="application"
      tabIndex={0}
      aria-label={words().mapLabel}
      aria-describedby="cursor-description"
      onClick={withPage(activatePage)}
      onMouseOver={withPage((page, cell) => cell.title = describePage(page))}
      onKeyDown={keydown}
    >
      {rows.reverse()}
    </div>
  );
}

/** The stylesheet draws a page from these attributes. */
export function lookOf(page: number, state?: PageState): Record<string, unknown> {
  const isDouble = state?.kind === "free8" || state?.kind === "used8";
  const half = state?.block === page ? "low" : "high";
  return {
    "data-kind": state?.kind,
    "data-half": isDouble ? half : undefined,
    "data-change": state?.change,
    "data-broken": state?.broken || undefined,
  };
}

function Row({ row }: { row: number }): VNode {
  const first = row * ROW_PAGES;
  const cell = (page: number): VNode => (
    <span
      class={page === cursor.value ? "page cursor" : "page"}
      data-address={addressOf(page)}
      {...lookOf(page, pages.value?.[page])}
    />
  );
  return (
    <div class="map-row" aria-hidden="true">
      <small>{row % ROWS_PER_LABEL === ROWS_PER_LABEL - 1 && addressOf(first).slice(3)}</small>
      {Array.from(
        { length: ROW_PAGES / 2 },
        (_, pair) => (
          <span key={pair} class="pair">{cell(first + 2 * pair)}{cell(first + 2 * pair + 1)}</span>
        ),
      )}
    </div>
  );
}

function keydown(event: KeyboardEvent): void {
  if (event.key in MOVES) {
    const page = cursor.value + MOVES[event.key];
    if (page >= 0 && page < PAGE_COUNT) cursor.value = page;
  } else if (["Enter", " ", "Delete"].includes(event.key)) activatePage(cursor.value);
  else return;
  event.preventDefault();
}
