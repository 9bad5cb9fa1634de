import type { VNode } from "preact";
import type { FreeLists } from "../../client/types.ts";
import { t } from "../../text/mod.ts";
import type { FailureProps } from "../../ui/failure_card.tsx";
import { words } from "./words.ts";

const ADDRESSES_SHOWN = 4;

/** A list can hold 512 blocks, so each side shows its length and only what the other lacks. */
export function ListComparison({ failure }: FailureProps): VNode {
  const expected = failure.expected as FreeLists;
  const found = failure.found as FreeLists;
  return (
    <table class="comparison">
      <caption>{words().comparison}</caption>
      <tr>
        <td />
        <th>{t().report.expected}</th>
        <th>{t().report.found}</th>
      </tr>
      {["4 KiB", "8 KiB"].map((size, order) => (
        <tr key={size}>
          <th scope="row">{size}</th>
          <Side list={expected[order]} other={found[order]} look="good" />
          <Side list={found[order]} other={expected[order]} look="bad" />
        </tr>
      ))}
    </table>
  );
}

function Side({ list, other, look }: { list: string[]; other: string[]; look: string }): VNode {
  const extra = without(list, other);
  return (
    <td>
      {words().blocks(list.length)}
      {extra.slice(0, ADDRESSES_SHOWN).map((address, at) => (
        <code key={at} class={look}>{address}</code>
      ))}
      {extra.length > ADDRESSES_SHOWN && <code>+{extra.length - ADDRESSES_SHOWN}</code>}
    </td>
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
