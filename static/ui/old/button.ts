import { type Attributes, h, type Live } from "./dom.ts";
import { icon, type IconName } from "./icons.ts";

interface ButtonOptions {
  label: Live<string>;
  icon?: IconName;
  /** An "icon" button shows its label only as a tooltip. */
  look?: "plain" | "primary" | "quiet" | "icon";
  /** Unlike `disabled`, this keeps the keyboard focus on the button. */
  unavailable?: Live<boolean>;
  attributes?: Attributes;
  action: () => unknown;
}

export function button(options: ButtonOptions): HTMLButtonElement {
  const { label, look = "plain", unavailable, action } = options;
  const element = h(
    "button",
    {
      type: "button",
      class: `button ${look}-look`,
      title: label,
      "aria-label": label,
      "aria-disabled": unavailable,
      on: { click: () => element.ariaDisabled === "true" || action() },
      ...options.attributes,
    },
    options.icon && icon(options.icon),
    look !== "icon" && h("span", {}, ...[label] as [string] | [() => string]),
  );
  return element;
}
