// The pages around the cursor, large enough to read and to tap.
import type { VNode } from "preact";
import { lookOf } from "./page_grid.tsx";
import { addressOf } from "./page_map.ts";
import { activatePage, cursor, describePage, pages } from "./state.ts";
import { words } from "./words.ts";

const PAIRS = 4;

export function CloseUp(): VNode {
  const first = cursor.value - cursor.value % (2 * PAIRS);
  return (
    <div id="close-up" role="group" aria-label={words().closeUp}>
      <div class="pairs">
        {Array.from({ length: PAIRS }, (_, at) => <Pair key={at} low={first + 2 * at} />)}
      </div>
      <p id="cursor-description" class="visually-hidden" aria-live="polite">
        {describePage(cursor.value)}
      </p>
    </div>
  );
}

function Pair({ low }: { low: number }): VNode {
  const change = pages.value?.[low].change;
  return (
    <div class="pair">
      {[low, low + 1].map((page) => (
        <button
          key={page}
          type="button"
          class={page === cursor.value ? "page cursor" : "page"}
          title={describePage(page)}
          aria-label={describePage(page)}
          onClick={() => activatePage(page)}
          {...lookOf(page, pages.value?.[page])}
        >
          <span>{addressOf(page).slice(3)}</span>
        </button>
      ))}
      {change && change !== "plain" && <span class="change-label">{words().changes[change]}</span>}
    </div>
  );
}
