// JSON of any shape, for people to read.
import { t } from "../../text/mod.ts";
import { type Child, h } from "./dom.ts";

const ITEMS_SHOWN = 200;

type Fields = Record<string, unknown>;

/** Values that are in `marked` stand out. */
export function dataView(value: unknown, marked: Set<unknown> = new Set()): Child {
  const show = (part: unknown): Child => dataView(part, marked);
  if (Array.isArray(value)) {
    if (value.length === 0) return h("span", { class: "muted" }, t().state.empty);
    const shown = value.slice(0, ITEMS_SHOWN);
    const items = shown.every(hasFields)
      ? table(shown, show)
      : h("ol", { class: "data-list" }, shown.map((item) => h("li", {}, show(item))));
    const more = value.length - shown.length;
    return [items, more > 0 && h("p", { class: "muted" }, t().more(more))];
  }
  if (!hasFields(value)) {
    return h("code", { class: marked.has(value) ? "bad" : undefined }, String(value ?? "–"));
  }
  const field = ([name, part]: [string, unknown]): HTMLElement =>
    h(
      "div",
      { class: typeof part === "object" && part ? "nested" : undefined },
      h("dt", {}, name, Array.isArray(part) && part.length > 1 && ` ×${part.length}`),
      h("dd", {}, show(part)),
    );
  return h("dl", { class: "data-fields" }, Object.entries(value).map(field));
}

function table(rows: Fields[], show: (part: unknown) => Child): HTMLElement {
  const columns = [...new Set(rows.flatMap(Object.keys))];
  return h(
    "table",
    { class: "data" },
    h("tr", {}, columns.map((name) => h("th", {}, name))),
    rows.map((row) => h("tr", {}, columns.map((name) => h("td", {}, show(row[name]))))),
  );
}

function hasFields(value: unknown): value is Fields {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}
