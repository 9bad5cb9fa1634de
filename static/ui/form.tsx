import type { FormHTMLAttributes, VNode } from "preact";

interface FormProps extends Omit<FormHTMLAttributes<HTMLFormElement>, "onSubmit"> {
  /** Gets the values of the fields that have a name. */
  onSubmit: (values: Record<string, string>) => unknown;
}

/** A form that the page handles itself. */
export function Form({ onSubmit, ...attributes }: FormProps): VNode {
  return (
    <form
      {...attributes}
      onSubmit={(event) => {
        event.preventDefault();
        onSubmit(Object.fromEntries(new FormData(event.currentTarget)) as Record<string, string>);
      }}
    />
  );
}
