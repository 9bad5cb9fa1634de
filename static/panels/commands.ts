// A form for any of the exercise's operations, drawn from the fields that the server lists.
import { signal } from "@preact/signals";
import { curlCommand } from "../client/curl.ts";
import type { Operation } from "../client/types.ts";
import { perform } from "../model/actions.ts";
import { canControl, sessionPath } from "../model/state.ts";
import { language, t } from "../text/mod.ts";
import { button } from "../ui/old/button.ts";
import { copy } from "../ui/clipboard.ts";
import { h } from "../ui/old/dom.ts";

export function commandForm(operations: Operation[]): HTMLElement {
  const chosen = signal(0);
  const inputs = operations.map(({ fields }) => fields.map(fieldInput));
  const content = (): object =>
    Object.fromEntries(operations[chosen.value].fields.map(({ name, kind }, index) => {
      const { value } = inputs[chosen.value][index];
      return [name, ["size", "integer"].includes(kind) && /^\d+$/.test(value) ? +value : value];
    }));
  const submit = (event: Event): void => {
    event.preventDefault();
    perform(operations[chosen.value].name, content());
  };
  const select = h("select", {
    id: "operation",
    "aria-label": () => t().commands.operation,
    title: () => operations[chosen.value].summary[language.value],
    on: { change: () => chosen.value = select.selectedIndex },
  }, operations.map(({ name }) => h("option", {}, name)));
  return h(
    "form",
    { id: "commands", on: { submit } },
    select,
    inputs.map((ofOperation, index) =>
      ofOperation.map((input) =>
        h("label", { hidden: () => chosen.value !== index }, h("span", {}, input.name), input)
      )
    ),
    h(
      "div",
      { class: "row" },
      h("button", { class: "button", disabled: () => !canControl.value }, () => t().commands.call),
      button({
        label: () => t().copyCurl,
        icon: "copy",
        look: "icon",
        unavailable: () => !canControl.value,
        action: () =>
          copy(curlCommand(sessionPath(`/${operations[chosen.value].name}`), content())),
      }),
    ),
  );
}

function fieldInput(field: Operation["fields"][number]): HTMLInputElement | HTMLSelectElement {
  const { name, example, description, choices } = field;
  const common = {
    name,
    title: () => description[language.value],
    disabled: () => !canControl.value,
  };
  if (choices) {
    const option = (choice: string): HTMLElement =>
      h("option", { selected: choice === example }, choice);
    return h("select", common, choices.map(option));
  }
  const characters = Math.min(Math.max(String(example).length, field.kind === "size" ? 7 : 4), 30);
  return h("input", {
    ...common,
    value: example,
    autocomplete: "off",
    spellcheck: "false",
    style: `width: calc(${characters}ch + 20px)`,
  });
}
