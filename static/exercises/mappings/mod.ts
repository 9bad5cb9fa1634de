// The page exams' address spaces: a row for each page table, and a card for each mapped page.
import { computed } from "@preact/signals";
import type { View } from "../../client/types.ts";
import { view, violations } from "../../model/state.ts";
import { lastCall } from "../../model/timeline.ts";
import { translated } from "../../text/mod.ts";
import { type Child, h } from "../../ui/old/dom.ts";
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
  draw: () => h("div", { id: "mappings", class: "padded" }, drawSpaces),
};

function drawSpaces(): Child {
  const { mappings = [], tables = [] } = (view.value ?? {}) as Spaces;
  if (tables.length === 0) return h("p", { class: "empty" }, words().none);
  const swatch = (attribute: string, label: string): HTMLElement =>
    h("li", {}, h("span", { class: "mapping", [attribute]: true }), label);
  return [
    tables.map((table) => tableRow(table, mappings)),
    h(
      "ul",
      { class: "legend" },
      h("li", {}, words().card),
      swatch("data-in-range", words().inRange),
      broken.value.size > 0 && swatch("data-broken", words().broken),
    ),
  ];
}

function tableRow({ space, va: base }: Place, all: Mapping[]): HTMLElement {
  const inTable = (va: string): boolean => +va >>> TABLE_SHIFT === +base >>> TABLE_SHIFT;
  const mapped = new Map(
    all.filter((one) => one.space === space && inTable(one.va)).map((one) => [one.va, one]),
  );
  // A page that was wrongly removed has no mapping left to mark.
  const blamed = concerns(space) ? [...broken.value].filter(inTable) : [];
  const pages = [...new Set([...mapped.keys(), ...blamed])].map(Number).sort((a, b) => a - b);
  const cards = pages.map((va, index) => {
    const gap = index && (va - pages[index - 1]) / PAGE_BYTES - 1;
    return [
      gap > 0 && h("li", { class: "gap muted", title: words().gap(gap) }, "⋯"),
      card({ space, va: hex(va) }, mapped.get(hex(va)), blamed.includes(hex(va))),
    ];
  });
  return h(
    "section",
    {},
    h("h3", {}, words().table(space, base)),
    h("ol", {}, pages.length > 0 ? cards : h("li", { class: "muted" }, words().emptyTable)),
  );
}

function card({ space, va }: Place, mapping: Mapping | undefined, isBroken: boolean): HTMLElement {
  return h(
    "li",
    {
      class: "mapping",
      "data-va": va,
      "data-mapped": !!mapping,
      "data-in-range": concerns(space) && isInRange(+va),
      "data-broken": isBroken,
    },
    h("strong", {}, va.slice(2), mapping?.cached && h("span", { class: "tag" }, "TLB")),
    mapping
      ? [
        h("span", {}, `→ ${mapping.pa.slice(3)} ×${mapping.ref}`),
        h("span", { class: "muted" }, mapping.flags.join(" ")),
      ]
      : h("span", { class: "muted" }, words().unmapped),
  );
}

function concerns(space: string): boolean {
  return (lastCall.value?.space ?? space) === space;
}

function isInRange(va: number): boolean {
  const call = lastCall.value;
  return va >= Number(call?.lower ?? call?.begin) && va < Number(call?.upper ?? call?.end);
}
