import type { Failure, FreeLists } from "../../client/types.ts";
import { t } from "../../text/mod.ts";
import { h } from "../../ui/old/dom.ts";
import { words } from "./words.ts";

const ADDRESSES_SHOWN = 4;

/** A list can hold 512 blocks, so each side shows its length and only what the other lacks. */
export function listComparison(failure: Failure): HTMLElement {
  const expected = failure.expected as FreeLists;
  const found = failure.found as FreeLists;
  const side = (list: string[], other: string[], look: string): HTMLElement => {
    const extra = without(list, other);
    return h(
      "td",
      {},
      words().blocks(list.length),
      extra.slice(0, ADDRESSES_SHOWN).map((address) => h("code", { class: look }, address)),
      extra.length > ADDRESSES_SHOWN && h("code", {}, `+${extra.length - ADDRESSES_SHOWN}`),
    );
  };
  return h(
    "table",
    { class: "comparison" },
    h("caption", {}, words().comparison),
    h("tr", {}, h("td"), h("th", {}, t().report.expected), h("th", {}, t().report.found)),
    ["4 KiB", "8 KiB"].map((size, order) =>
      h(
        "tr",
        {},
        h("th", { scope: "row" }, size),
        side(expected[order], found[order], "good"),
        side(found[order], expected[order], "bad"),
      )
    ),
  );
}

/** Counts repeats, so that a block listed twice shows. */
function without(list: string[], other: string[]): string[] {
  const unmatched = [...other];
  return list.filter((address) => {
    const match = unmatched.indexOf(address);
    if (match >= 0) unmatched.splice(match, 1);
    return match < 0;
  });
}
