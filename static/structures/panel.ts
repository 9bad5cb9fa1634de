// The Kernel tab.
import type { Signal } from "@preact/signals";
import type { OsView } from "../client/types.ts";
import { describeError } from "../model/errors.ts";
import type { Reading } from "../model/while_shown.ts";
import { type Child, h } from "../ui/old/dom.ts";
import { pageOwners } from "./pages.ts";
import * as state from "./state.ts";
import { envTable, findings, mappings, note, pageRuns, tlb, translationSteps } from "./views.ts";
import { words } from "./words.ts";

export function structuresView(): HTMLElement {
  const { os, env } = state;
  const envs = section("envs", () => words().envs, () => shown(os.value, envTable));
  const tableTitle = (): string => env.value ? words().pageTableOf(env.value) : words().pageTable;
  const pages = ({ pages }: OsView): Child =>
    pages ? pageOwners(pages.runs, env.value) : note(words().noPages);
  const translation = section(
    "translation",
    () => words().translation,
    () => state.address.value && shown(state.translation.value, translationSteps),
  );
  translation.firstChild!.after(addressForm());
  return h(
    "div",
    { id: "structures" },
    section(
      "check",
      () => words().check,
      () => shown(state.check.value, findings),
      state.showsCheck,
    ),
    h("div", { hidden: () => !os.value.value?.envs }, envs),
    section(
      "page-table",
      tableTitle,
      () => shown(state.pageTable.value, mappings),
      state.showsPageTable,
    ),
    section("page-owners", () => words().pages, () => shown(os.value, pages)),
    section(
      "page-runs",
      () => words().runs,
      () => state.showsRuns.value && shown(os.value, pageRuns),
      state.showsRuns,
    ),
    translation,
    section("tlb-entries", () => "TLB", () => shown(os.value, tlb)),
  );
}

/** One with a signal starts closed, and is read only while it is open. */
function section(
  id: string,
  title: () => string,
  content: () => Child,
  isOpen?: Signal<boolean>,
): HTMLElement {
  const details = h(
    "details",
    {
      id,
      open: () => isOpen?.value ?? true,
      on: { toggle: () => isOpen && (isOpen.value = details.open) },
    },
    h("summary", {}, title),
    h("div", {}, content),
  );
  return details;
}

function shown<Value>({ value, refusal }: Reading<Value>, draw: (value: Value) => Child): Child {
  if (refusal) return note(describeError(refusal));
  return value ? draw(value) : note("…");
}

function addressForm(): HTMLElement {
  const input = h("input", {
    value: "0x00400000",
    "aria-label": () => words().address,
    spellcheck: "false",
  });
  const submit = (event: Event): void => {
    event.preventDefault();
    state.address.value = input.value.trim();
  };
  const translate = h("button", { class: "button" }, () => words().translate);
  return h("form", { class: "row", on: { submit } }, input, translate);
}
