// The page exams' address spaces: a row for each page table, and a card for each mapped page.
import { computed } from "@preact/signals";
import { Fragment, type VNode } from "preact";
import type { View } from "../../client/types.ts";
import { view, violations } from "../../model/state.ts";
import { lastCall } from "../../model/timeline.ts";
import { translated } from "../../text/mod.ts";
import { hex } from "../../ui/format.ts";
import type { Picture } from "../picture.ts";

interface Place {
  space: string;
  va: string;
}

interface Mapping extends Place {
  pa: string;
  flags: string[];
  ref: number;
  /** In the TLB. */
  cached: boolean;
}

type Spaces = View & Partial<{ mappings: Mapping[]; tables: Place[] }>;

const PAGE_BYTES = 4096;
const TABLE_SHIFT = 22;

const words = translated({
  tab: "Mappings",
  none: "Nothing is mapped yet. Call map to add a page.",
  table: (space: string, va: string): string => `Space ${space}, the table for ${va}`,
  emptyTable: "no valid entry",
  unmapped: "not mapped",
  gap: (pages: number): string => `${pages} unmapped`,
  card: "virtual page → frame, its pp_ref, permissions",
  inRange: "In the last call's range",
  broken: "Rule broken",
}, {
  tab: "映射",
  none: "还没有任何映射。调用 map 即可添加一页。",
  table: (space, va) => `地址空间 ${space}，${va} 处的页表`,
  emptyTable: "没有有效的页表项",
  unmapped: "未映射",
  gap: (pages) => `${pages} 页未映射`,
  card: "虚拟页 → 物理页、其 pp_ref、权限位",
  inRange: "在上次调用的范围内",
  broken: "违反规则",
});

const broken = computed(() => new Set(violations.value.flatMap(({ pages }) => pages)));

export const mappingsPicture: Picture = {
  title: () => words().tab,
  View: () => (
    <div id="mappings" class="padded">
      <SpacesView />
    </div>
  ),
};

function SpacesView(): VNode {
  const { mappings = [], tables = [] } = (view.value ?? {}) as Spaces;
  if (tables.length === 0) return <p class="empty">{words().none}</p>;
  return (
    <>
      {tables.map((table) => <TableRow key={table.space + table.va} {...table} all={mappings} />)}
      <ul class="legend">
        <li>{words().card}</li>
        <li>
          <span class="mapping" data-in-range />
          {words().inRange}
        </li>
        {broken.value.size > 0 && (
          <li>
            <span class="mapping" data-broken />
            {words().broken}
          </li>
        )}
      </ul>
    </>
  );
}

function TableRow({ space, va: base, all }: Place & { all: Mapping[] }): VNode {
  const inTable = (va: string): boolean => +va >>> TABLE_SHIFT === +base >>> TABLE_SHIFT;
  const mapped = new Map(
    all.filter((one) => one.space === space && inTable(one.va)).map((one) => [one.va, one]),
  );
  // A page that was wrongly removed has no mapping left to mark.
  const blamed = concerns(space) ? [...broken.value].filter(inTable) : [];
  const pages = [...new Set([...mapped.keys(), ...blamed])].map(Number).sort((a, b) => a - b);
  const cards = pages.map((page, index) => {
    const va = hex(page);
    const gap = index && (page - pages[index - 1]) / PAGE_BYTES - 1;
    return (
      <Fragment key={va}>
        {gap > 0 && <li class="gap muted" title={words().gap(gap)}>⋯</li>}
        <Card space={space} va={va} mapping={mapped.get(va)} isBroken={blamed.includes(va)} />
      </Fragment>
    );
  });
  return (
    <section>
      <h3>{words().table(space, base)}</h3>
      <ol>{pages.length > 0 ? cards : <li class="muted">{words().emptyTable}</li>}</ol>
    </section>
  );
}

function Card(
  { space, va, mapping, isBroken }: Place & { mapping?: Mapping; isBroken: boolean },
): VNode {
  return (
    <li
      class="mapping"
      data-va={va}
      data-mapped={mapping && true}
      data-in-range={concerns(space) && isInRange(+va) || undefined}
      data-broken={isBroken || undefined}
    >
      <strong>{va.slice(2)}{mapping?.cached && <span class="tag">TLB</span>}</strong>
      {mapping && <span>{`→ ${mapping.pa.slice(3)} ×${mapping.ref}`}</span>}
      <span class="muted">{mapping ? mapping.flags.join(" ") : words().unmapped}</span>
    </li>
  );
}

function concerns(space: string): boolean {
  return (lastCall.value?.space ?? space) === space;
}

function isInRange(va: number): boolean {
  const call = lastCall.value;
  return va >= Number(call?.lower ?? call?.begin) && va < Number(call?.upper ?? call?.end);
}
