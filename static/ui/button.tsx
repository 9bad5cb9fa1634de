import type { ButtonHTMLAttributes, VNode } from "preact";
import { useRef } from "preact/hooks";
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

interface FileButtonProps {
  label: string;
  accept?: string;
  isFolder?: boolean;
  multiple?: boolean;
  look?: "plain" | "primary" | "quiet";
  onChoose: (files: File[]) => unknown;
}

export function FileButton(
  { label, accept, isFolder, multiple, look, onChoose }: FileButtonProps,
): VNode {
  const input = useRef<HTMLInputElement>(null);
  const chosen = (): void => {
    const files = [...input.current!.files!];
    input.current!.value = "";
    if (files.length > 0) onChoose(files);
  };
  return (
    <>
      <Button label={label} icon="upload" look={look} onClick={() => input.current!.click()} />
      <input
        ref={input}
        type="file"
        hidden
        accept={accept}
        multiple={multiple}
        onChange={chosen}
        {...isFolder && { webkitdirectory: true }}
      />
    </>
  );
}
