// The pieces that the course's views share.
import type { Signal } from "@preact/signals";
import { request } from "../client/http.ts";
import type { Person } from "../client/types.ts";
import { language, t } from "../text/mod.ts";
import { button } from "../ui/old/button.ts";
import { copy } from "../ui/clipboard.ts";
import { showDialog } from "../ui/old/dialog.ts";
import { type Child, h } from "../ui/old/dom.ts";
import { attempt } from "./live.ts";
import { words } from "./words.ts";

export function card(title: Child, actions: Child, ...content: Child[]): HTMLElement {
  const bar = h("div", { class: "bar" }, h("h2", { class: "grow" }, title), actions);
  return h("section", { class: "card" }, bar, content);
}

export function table(headers: Child[], rows: Child[][], whenEmpty: string): HTMLElement {
  if (rows.length === 0) return h("p", { class: "empty" }, whenEmpty);
  const head = h("tr", {}, headers.map((header) => h("th", { scope: "col" }, header)));
  const body = rows.map((cells) => h("tr", {}, cells.map((cell) => h("td", {}, cell))));
  const sheet = h("table", { class: "sheet" }, h("thead", {}, head), h("tbody", {}, body));
  return h("div", { class: "scroll" }, sheet);
}

export function facts(entries: [string, Child][]): HTMLElement {
  const shown = entries.filter(([, value]) => value);
  return h(
    "dl",
    { class: "facts" },
    shown.map(([name, value]) => h("div", {}, h("dt", {}, name), h("dd", {}, value))),
  );
}

export function tag(text: string, tone = "muted"): HTMLElement {
  return h("span", { class: `tag ${tone}` }, text);
}

/** `key` keeps the keyboard's place when the view is drawn again. */
export function link(content: Child, key: string, action: () => unknown): HTMLElement {
  return h(
    "button",
    { type: "button", class: "link", "data-key": key, on: { click: action } },
    content,
  );
}

export function action(label: string, key: string, run: () => unknown): HTMLElement {
  return button({ label, look: "quiet", attributes: { "data-key": key }, action: run });
}

export function copyable(text: string): HTMLElement {
  const copier = button({ label: t().copy, icon: "copy", look: "icon", action: () => copy(text) });
  return h("div", { class: "copyable" }, h("pre", { class: "grow" }, text), copier);
}

export function time(iso: string): HTMLElement {
  const locale = language.value === "zh" ? "zh-CN" : "en-GB";
  const date = new Date(iso);
  const text = date.toLocaleString(locale, { dateStyle: "medium", timeStyle: "medium" });
  return h(
    "time",
    { datetime: iso, title: date.toLocaleString(locale, { timeZoneName: "short" }) },
    text,
  );
}

export function field(label: string, input: HTMLElement, hint?: string): HTMLElement {
  return h(
    "label",
    { class: "field" },
    h("span", {}, label),
    input,
    hint && h("small", { class: "muted" }, hint),
  );
}

export function select(
  options: [value: string, label: string][],
  chosen?: string | null,
): HTMLSelectElement {
  return h(
    "select",
    {},
    options.map(([value, label]) => h("option", { value, selected: value === chosen }, label)),
  );
}

/** Takes a time in the browser's zone. One that is left as it was keeps its exact value. */
export function timeInput(iso: string | null): { input: HTMLInputElement; read(): string | null } {
  const date = iso ? new Date(iso) : undefined;
  const local = date &&
    new Date(+date - date.getTimezoneOffset() * 60_000).toISOString().slice(0, 16);
  const input = h("input", { type: "datetime-local", value: local });
  const read = (): string | null =>
    input.value === "" ? null : input.value === local ? iso : new Date(input.value).toISOString();
  return { input, read };
}

/** A dialog that stays open, with what was typed, until `submit` goes through. */
export function showForm(
  title: string,
  content: Child,
  label: string,
  submit: () => Promise<unknown>,
): void {
  showDialog(title, (close) => {
    const confirm = h("button", { class: "button primary-look" }, label);
    const send = async (event: Event): Promise<void> => {
      event.preventDefault();
      confirm.disabled = true;
      if (await attempt(submit)) close();
      confirm.disabled = false;
    };
    const buttons = h(
      "div",
      { class: "row end" },
      button({ label: t().cancel, action: () => close() }),
      confirm,
    );
    return h("form", { class: "form", on: { submit: send } }, content, buttons);
  });
}

export function searchBox(text: Signal<string>, label = (): string => words().search): HTMLElement {
  const input = h("input", {
    type: "search",
    placeholder: label,
    "aria-label": label,
    on: { input: () => text.value = input.value },
  });
  text.subscribe((value) => input.value === value || (input.value = value));
  return input;
}

export function matches({ id, name, group }: Person, search: string): boolean {
  return `${id} ${name} ${group ?? ""}`.toLowerCase().includes(search.trim().toLowerCase());
}

export function save(name: string, content: Blob): void {
  const href = URL.createObjectURL(content);
  h("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

export function exportButton(what: "roster" | "gradebook"): HTMLElement {
  const download = async (): Promise<void> =>
    save(`${what}.csv`, await (await request("GET", `admin/${what}?format=csv`)).blob());
  return button({
    label: () => words().exportCsv,
    icon: "download",
    action: () => attempt(download),
  });
}
