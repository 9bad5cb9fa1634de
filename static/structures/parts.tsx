import type { ComponentChildren, ComponentType, VNode } from "preact";
import { describeError } from "../model/errors.ts";
import type { Reading } from "../model/while_shown.ts";
import { t } from "../text/mod.ts";

export function Note({ children }: { children: ComponentChildren }): VNode {
  return <p class="muted">{children}</p>;
}

/** What the server has read, or why it has not. */
export function Shown<Value extends object>(
  { reading: { value, refusal }, View }: { reading: Reading<Value>; View: ComponentType<Value> },
): VNode {
  if (refusal) return <Note>{describeError(refusal)}</Note>;
  return value ? <View {...value} /> : <Note>…</Note>;
}

interface TableProps {
  columns: string[];
  rows: ComponentChildren[][];
  current?: number;
  /** How many rows there would be, if not all are given. */
  total?: number;
}

export function Table({ columns, rows, current, total = 0 }: TableProps): VNode {
  return (
    <>
      <table class="data">
        <tr>{columns.map((name) => <th key={name}>{name}</th>)}</tr>
        {rows.map((cells, row) => (
          <tr key={row} aria-current={row === current}>
            {cells.map((cell, column) => <td key={column}>{cell}</td>)}
          </tr>
        ))}
      </table>
      {total > rows.length && <Note>{t().more(total - rows.length)}</Note>}
    </>
  );
}
