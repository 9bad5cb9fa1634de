// Forms in dialogs, and their fields.
import { useSignal } from "@preact/signals";
import type { ComponentChildren, InputHTMLAttributes, VNode } from "preact";
import { useRef } from "preact/hooks";
import { ApiError } from "../client/http.ts";
import { t } from "../text/mod.ts";
import { Button } from "../ui/button.tsx";
import { showDialog } from "../ui/dialog.tsx";
import { rescueFocus } from "../ui/focus.ts";
import { Form } from "../ui/form.tsx";
import { Notice } from "../ui/notice.tsx";
import { explainError } from "./errors.ts";
import { refresh } from "./live.ts";
import { words } from "./words.ts";

export type Values = Record<string, string>;

/** What the page itself finds wrong with a form. */
export class Refusal extends Error {}

/**
 * A dialog that stays open, with what was typed, until `submit` goes through without giving false.
 * `fields` is drawn as a component.
 */
export async function showForm(
  title: string,
  label: string,
  Fields: (props: { close: () => void }) => ComponentChildren,
  submit: (values: Values) => Promise<unknown>,
): Promise<void> {
  await showDialog(title, (close) => {
    const isBusy = useSignal(false);
    const problem = useSignal("");
    const send = async (values: Values): Promise<void> => {
      if (isBusy.value) return;
      [isBusy.value, problem.value] = [true, ""];
      try {
        if (await submit(values) !== false) close();
      } catch (error) {
        if (error instanceof ApiError) problem.value = explainError(error);
        else if (error instanceof Refusal) problem.value = error.message;
        else throw error;
      } finally {
        isBusy.value = false;
        refresh();
      }
    };
    return (
      <Form class="form" onSubmit={send}>
        <Fields close={() => close()} />
        <div class="form-end">
          {problem.value && <Notice tone="bad" role="alert">{problem.value}</Notice>}
          <div class="row end">
            <Button label={t().cancel} onClick={() => close()} />
            <Button label={label} look="primary" unavailable={isBusy.value} />
          </div>
        </div>
      </Form>
    );
  });
  rescueFocus("[role=tabpanel]:not([hidden])");
}

/** Says what `action` does, and asks first. */
export function confirm(
  label: string,
  subject: string,
  hint: string,
  action: () => Promise<unknown>,
): Promise<void> {
  return showForm(words().labelled(label, subject), label, () => <p>{hint}</p>, action);
}

interface FieldProps {
  label: string;
  hint?: string;
  children?: ComponentChildren;
}

/** An input with these attributes, unless it is given another control. */
export function Field(
  { label, hint, children, ...input }: FieldProps & InputHTMLAttributes<HTMLInputElement>,
): VNode {
  return (
    <div class="field">
      <label>
        <span>{label}</span>
        {children ?? <input autocomplete="off" {...input} />}
      </label>
      {hint && <small class="muted">{hint}</small>}
    </div>
  );
}

export function Select(
  { name, options, chosen }: { name: string; options: [string, string][]; chosen?: string | null },
): VNode {
  // Set once, so that drawing the form again leaves the user's choice alone.
  const isSet = useRef(false);
  const preset = (select: HTMLSelectElement | null): void => {
    if (select && !isSet.current && typeof chosen === "string") select.value = chosen;
    isSet.current = true;
  };
  return (
    <select name={name} ref={preset}>
      {options.map(([value, label]) => <option key={value} value={value}>{label}</option>)}
    </select>
  );
}

/** Takes a time in the browser's zone. */
export function TimeField(
  { iso, ...field }: FieldProps & { name: string; iso?: string | null; required?: boolean },
): VNode {
  return (
    <Field type="datetime-local" max="9999-12-31T23:59" defaultValue={localTime(iso)} {...field} />
  );
}

/** One that was left as it was keeps its exact value. */
export function readTime(typed: string, before?: string | null): string | null {
  if (!typed) return null;
  return typed === localTime(before) ? before! : new Date(typed).toISOString();
}

function localTime(iso?: string | null): string {
  if (!iso) return "";
  const date = new Date(iso);
  return new Date(+date - date.getTimezoneOffset() * 60_000).toISOString().slice(0, 16);
}

export function readList(typed: string): string[] {
  return typed.normalize("NFKC").split(/[\s,;、]+/).filter(Boolean);
}

export function asUpload(field: string, file: File): FormData {
  const form = new FormData();
  form.set(field, file);
  return form;
}

/** To the browser, a required field that holds only spaces is filled in. */
export function filled(typed: string, label: string): string {
  if (!typed.trim()) throw new Refusal(words().fillIn(label));
  return typed.trim();
}
