// Variables as a tree. Each that lies in memory can be asked who wrote it.
import type { Variable } from "../client/types.ts";
import { describeError } from "../model/errors.ts";
import { canControl } from "../model/state.ts";
import { button } from "../ui/old/button.ts";
import { type Child, h } from "../ui/old/dom.ts";
import { icon } from "../ui/old/icons.ts";
import { move } from "./state.ts";
import { opened, toggleOpen, values, watches } from "./values.ts";
import { words } from "./words.ts";

const OPTIMISED_AWAY = "<optimised away>";

export function variableList(variables: Variable[], outer: string[] = []): HTMLElement {
  if (variables.length === 0) return h("p", { class: "muted" }, words().none);
  return h("ul", { class: "variables" }, variables.map((one) => variableRow(one, outer)));
}

export function watchList(): HTMLElement {
  const row = (expression: string, index: number): Child => {
    const value = values.value.read.get(expression);
    const remove = button({
      label: words().remove,
      icon: "close",
      look: "icon",
      attributes: { "data-key": `remove ${index}` },
      action: () => watches.value = watches.value.filter((one) => one !== expression),
    });
    if (value && "children" in value) {
      return variableRow({ ...value, name: expression, expression }, [], remove);
    }
    const why = value && describeError(value);
    const text = h("span", { class: "grow" }, expression, " ", h("span", { class: "muted" }, why));
    return h("li", {}, h("div", { class: "variable" }, text, remove));
  };
  return h("ul", { class: "variables" }, watches.value.map(row));
}

/** `outer` has the expressions around it, so that a list which leads back to itself ends. */
function variableRow(variable: Variable, outer: string[], extra?: Child): HTMLElement {
  const { name, type, value, expression, address, expandable } = variable;
  const isOpen = expandable && opened.value.includes(expression) && !outer.includes(expression);
  const parts = isOpen ? values.value.read.get(expression) : undefined;
  const key = [...outer, expression].join(" ");
  const content = [
    h("span", { class: "name" }, name),
    h("span", { class: "muted" }, " = "),
    value === OPTIMISED_AWAY
      ? h("em", { class: "muted" }, words().optimisedAway)
      : h("span", { class: "value" }, value),
    " ",
    h("span", { class: "type muted" }, type),
  ];
  const label = expandable
    ? h(
      "button",
      {
        type: "button",
        class: "grow",
        title: address,
        "aria-expanded": isOpen,
        "data-key": key,
        on: { click: () => toggleOpen(expression) },
      },
      icon("forward"),
      content,
    )
    : h("span", { class: "grow", title: address }, content);
  const lastWrite = address && canControl.value && button({
    label: words().lastWrite,
    icon: "history",
    look: "icon",
    attributes: { "data-key": `wrote ${key}` },
    action: () => move("last-write", expression),
  });
  return h(
    "li",
    { "data-name": name },
    h("div", { class: "variable" }, label, lastWrite, extra),
    parts &&
      ("children" in parts
        ? variableList(parts.children, [...outer, expression])
        : h("p", { class: "muted" }, describeError(parts))),
  );
}
