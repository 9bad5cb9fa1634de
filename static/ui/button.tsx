import type { ButtonHTMLAttributes, VNode } from "preact";
import { Icon, type IconName } from "./icons.tsx";

interface ButtonProps extends Omit<ButtonHTMLAttributes<HTMLButtonElement>, "onClick" | "type"> {
  label: string;
  icon?: IconName;
  /** An "icon" button shows its label only as a tooltip. */
  look?: "plain" | "primary" | "quiet" | "icon";
  /** Unlike `disabled`, this keeps the keyboard focus on the button. */
  unavailable?: boolean;
  /** Without it, the button submits its form. */
  onClick?: () => unknown;
}

export function Button(props: ButtonProps): VNode {
  const { label, icon, look = "plain", unavailable, onClick, ...attributes } = props;
  return (
    <button
      type={onClick ? "button" : "submit"}
      class={`button ${look}-look`}
      title={label}
      aria-label={label}
      aria-disabled={unavailable}
      onClick={(event) => unavailable ? event.preventDefault() : onClick?.()}
      {...attributes}
    >
      {icon && <Icon name={icon} />}
      {look !== "icon" && <span>{label}</span>}
    </button>
  );
}
