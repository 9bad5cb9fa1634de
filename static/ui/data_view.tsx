// JSON of any shape, for people to read.
import type { ComponentChildren, VNode } from "preact";
import { t } from "../text/mod.ts";

const ITEMS_SHOWN = 200;

type Fields = Record<string, unknown>;

interface DataProps<Value> {
  value: Value;
  /** These values stand out. */
  marked?: Set<unknown>;
}

export function DataView({ value, marked }: DataProps<unknown>): VNode {
  if (Array.isArray(value)) return <Items value={value} marked={marked} />;
  if (!hasFields(value)) {
    return <code class={marked?.has(value) ? "bad" : undefined}>{String(value ?? "–")}</code>;
  }
  return (
    <dl class="data-fields">
      {Object.entries(value).map(([name, part]) => (
        <div key={name} class={typeof part === "object" && part ? "nested" : undefined}>
          <dt>{name}{Array.isArray(part) && part.length > 1 && ` ×${part.length}`}</dt>
          <dd>
            <DataView value={part} marked={marked} />
          </dd>
        </div>
      ))}
    </dl>
  );
}

function Items({ value, marked }: DataProps<unknown[]>): VNode {
  if (value.length === 0) return <span class="muted">{t().state.empty}</span>;
  const shown = value.slice(0, ITEMS_SHOWN);
  const more = value.length - shown.length;
  return (
    <>
      {shown.every(hasFields) ? <Records value={shown} marked={marked} /> : (
        <ol class="data-list">
          {shown.map((item, at) => (
            <li key={at}>
              <DataView value={item} marked={marked} />
            </li>
          ))}
        </ol>
      )}
      {more > 0 && <p class="muted">{t().more(more)}</p>}
    </>
  );
}

function Records({ value: records, marked }: DataProps<Fields[]>): VNode {
  const columns = [...new Set(records.flatMap(Object.keys))];
  const rows = records.map((record) =>
    columns.map((name) => <DataView key={name} value={record[name]} marked={marked} />)
  );
  return <Table columns={columns} rows={rows} />;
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
      {total > rows.length && <p class="muted">{t().more(total - rows.length)}</p>}
    </>
  );
}

function hasFields(value: unknown): value is Fields {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}
