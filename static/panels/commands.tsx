// A form for any of the exercise's operations, drawn from the fields that the server lists.
import { useSignal } from "@preact/signals";
import type { VNode } from "preact";
import { curlCommand } from "../client/curl.ts";
import type { Operation } from "../client/types.ts";
import { perform } from "../model/actions.ts";
import { canControl, sessionPath } from "../model/state.ts";
import { language, t } from "../text/mod.ts";
import { Button } from "../ui/button.tsx";
import { copy } from "../ui/clipboard.ts";
import { Form } from "../ui/form.tsx";

type Field = Operation["fields"][number];

export function CommandForm({ operations }: { operations: Operation[] }): VNode {
  const chosen = useSignal(0);
  /** By operation and field. */
  const typed = useSignal<Record<string, string>>({});
  const { name: op, fields, summary } = operations[chosen.value];
  const valueOf = ({ name, example }: Field): string =>
    typed.value[`${op} ${name}`] ?? String(example);
  const content = Object.fromEntries(fields.map((field) => {
    const value = valueOf(field);
    const isNumber = ["size", "integer"].includes(field.kind) && /^\d+$/.test(value);
    return [field.name, isNumber ? Number(value) : value];
  }));
  return (
    <Form id="commands" onSubmit={() => perform(op, content)}>
      <select
        id="operation"
        aria-label={t().commands.operation}
        title={summary[language.value]}
        onChange={({ currentTarget }) => chosen.value = currentTarget.selectedIndex}
      >
        {operations.map(({ name }) => <option key={name}>{name}</option>)}
      </select>
      {fields.map((field) => (
        <label key={`${op} ${field.name}`}>
          <span>{field.name}</span>
          <FieldInput
            field={field}
            value={valueOf(field)}
            onInput={(value) => typed.value = { ...typed.value, [`${op} ${field.name}`]: value }}
          />
        </label>
      ))}
      <div class="row">
        <Button label={t().commands.call} disabled={!canControl.value} />
        <CopyAsCurl op={op} content={content} />
      </div>
    </Form>
  );
}

export function CopyAsCurl(
  { op, content, tabIndex }: { op: string; content: object; tabIndex?: number },
): VNode {
  return (
    <Button
      label={t().copyCurl}
      icon="copy"
      look="icon"
      unavailable={!canControl.value}
      tabIndex={tabIndex}
      onClick={() => copy(curlCommand(sessionPath(`/${op}`), content))}
    />
  );
}

function FieldInput(
  { field, value, onInput }: { field: Field; value: string; onInput(value: string): void },
): VNode {
  const { name, kind, example, description, choices } = field;
  const common = {
    name,
    value,
    title: description[language.value],
    disabled: !canControl.value,
    onInput: ({ target }: Event) => onInput((target as HTMLInputElement).value),
  };
  if (choices) {
    return <select {...common}>{choices.map((one) => <option key={one}>{one}</option>)}</select>;
  }
  const characters = Math.min(Math.max(String(example).length, kind === "size" ? 7 : 4), 30);
  return (
    <input
      {...common}
      autocomplete="off"
      spellcheck={false}
      style={{ width: `calc(${characters}ch + 20px)` }}
    />
  );
}
