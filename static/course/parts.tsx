// The pieces that the course's views share.
import { type Signal, useSignal } from "@preact/signals";
import type { ComponentChildren, HTMLAttributes, VNode } from "preact";
import { useLayoutEffect } from "preact/hooks";
import { request } from "../client/http.ts";
import type { Remark } from "../client/types.ts";
import { language, t } from "../text/mod.ts";
import { Button } from "../ui/button.tsx";
import { copy } from "../ui/clipboard.ts";
import { download } from "../ui/download.ts";
import { Notice } from "../ui/notice.tsx";
import { remarkText } from "../ui/remark.ts";
import { attempt } from "./live.ts";
import { words } from "./words.ts";

type Children = ComponentChildren;

const PAGE_ROWS = 100;
const TIME_FORMATS = new Map<string, Intl.DateTimeFormat>();

interface CardProps extends HTMLAttributes<HTMLElement> {
  heading: Children;
  actions?: Children;
}

export function Card({ heading, actions, children, ...attributes }: CardProps): VNode {
  return (
    <section class="card" {...attributes}>
      <div class="bar">
        <h2 class="grow">{heading}</h2>
        {actions}
      </div>
      {children}
    </section>
  );
}

interface TableProps<Row> {
  headers: Children[];
  /** Undefined until they have arrived. */
  rows: Row[] | undefined;
  keyOf: (row: Row) => string | number;
  cells: (row: Row) => Children[];
  whenEmpty?: string;
  /** It goes back to its first page when this changes. */
  filter?: string;
}

/** A page of rows at a time. A row keeps its elements, so the scroll and the focus stay put. */
export function Table<Row>(props: TableProps<Row>): VNode | null {
  const { headers, rows, keyOf, cells, whenEmpty, filter } = props;
  const page = useSignal(0);
  useLayoutEffect(() => void (page.value = 0), [filter]);
  if (!rows) return <p class="empty">{words().loading}</p>;
  if (rows.length === 0) return whenEmpty ? <p class="empty">{whenEmpty}</p> : null;
  const lastPage = Math.ceil(rows.length / PAGE_ROWS) - 1;
  const shown = Math.min(page.value, lastPage);
  const [start, end] = [shown * PAGE_ROWS, Math.min(rows.length, (shown + 1) * PAGE_ROWS)];
  return (
    <>
      {lastPage > 0 && (
        <div class="row end pager">
          <span class="muted" role="status">{words().rows(start + 1, end, rows.length)}</span>
          <Button
            label={words().previous}
            icon="back"
            look="icon"
            unavailable={shown === 0}
            onClick={() => page.value = shown - 1}
          />
          <Button
            label={words().next}
            icon="forward"
            look="icon"
            unavailable={shown === lastPage}
            onClick={() => page.value = shown + 1}
          />
        </div>
      )}
      <div key={shown} class="scroll" tabIndex={0} onKeyDown={moveInColumn}>
        <table class="sheet">
          <thead>
            <tr>{headers.map((header, at) => <th key={at} scope="col">{header}</th>)}</tr>
          </thead>
          <tbody>
            {rows.slice(start, end).map((row) => (
              <tr key={keyOf(row)}>{cells(row).map((cell, at) => <td key={at}>{cell}</td>)}</tr>
            ))}
          </tbody>
        </table>
      </div>
    </>
  );
}

function moveInColumn(event: KeyboardEvent): void {
  const step = { ArrowUp: -1, ArrowDown: 1 }[event.key];
  const cell = (event.target as HTMLElement).closest("td");
  if (!step || !cell) return;
  event.preventDefault();
  const { rows } = cell.closest("table")!;
  for (let at = cell.closest("tr")!.rowIndex + step; rows[at]; at += step) {
    const button = rows[at].cells[cell.cellIndex].querySelector("button");
    if (button) return button.focus();
  }
}

/** Those without a value are left out. */
export function Facts({ entries }: { entries: [string, Children][] }): VNode {
  return (
    <dl class="facts">
      {entries.filter(([, value]) => value || value === 0).map(([name, value]) => (
        <div key={name}>
          <dt>{name}</dt>
          <dd>{value}</dd>
        </div>
      ))}
    </dl>
  );
}

export function Tag({ tone = "muted", children }: { tone?: string; children: Children }): VNode {
  return <span class={`tag ${tone}`}>{children}</span>;
}

export function Link(props: { onClick: () => unknown; title?: string; children: Children }): VNode {
  return <button type="button" class="link" {...props} />;
}

export function Action(props: { label: string; onClick: () => unknown }): VNode {
  return <Button look="quiet" {...props} />;
}

export function Copyable({ text }: { text: string }): VNode {
  return (
    <div class="copyable">
      <pre class="grow">{text}</pre>
      <Button label={t().copy} icon="copy" look="icon" onClick={() => copy(text)} />
    </div>
  );
}

export function Remarks({ remarks }: { remarks: Remark[] }): VNode {
  return (
    <>{remarks.map((it) => <Notice key={it.message} tone="warning">{remarkText(it)}</Notice>)}</>
  );
}

/** In the reader's zone and language. */
export function timeText(iso: string): string {
  const date = new Date(iso);
  const second = date.getSeconds() > 0 ? "2-digit" : undefined;
  const key = `${language.value} ${second}`;
  if (!TIME_FORMATS.has(key)) {
    const day = { year: "numeric", month: "short", day: "numeric" } as const;
    const time = { hour: "2-digit", minute: "2-digit", second, hourCycle: "h23" } as const;
    TIME_FORMATS.set(key, new Intl.DateTimeFormat(language.value, { ...day, ...time }));
  }
  return TIME_FORMATS.get(key)!.format(date);
}

export function Time({ iso }: { iso: string }): VNode {
  return <time dateTime={iso}>{timeText(iso)}</time>;
}

export function timeZone(): string {
  return Intl.DateTimeFormat().resolvedOptions().timeZone;
}

export function SearchBox({ text }: { text: Signal<string> }): VNode {
  return (
    <input
      type="search"
      placeholder={words().search}
      aria-label={words().search}
      value={text.value}
      onInput={(event) => text.value = event.currentTarget.value}
    />
  );
}

export function Chooser<Value extends string>(
  { label, chosen, options }: { label: string; chosen: Signal<Value>; options: [string, string][] },
): VNode {
  const isOffered = options.some(([value]) => value === chosen.value);
  return (
    <select
      aria-label={label}
      value={isOffered ? chosen.value : options[0]?.[0]}
      onChange={(event) => chosen.value = event.currentTarget.value as Value}
    >
      {options.map(([value, label]) => <option key={value} value={value}>{label}</option>)}
    </select>
  );
}

export async function saveAnswer(path: string, name: string): Promise<void> {
  download(name, await (await request("GET", path)).blob());
}

export function ExportButton({ what }: { what: "roster" | "gradebook" }): VNode {
  const save = (): Promise<void> => saveAnswer(`admin/${what}?format=csv`, `${what}.csv`);
  return <Button label={words().exportCsv} icon="download" onClick={() => attempt(save)} />;
}
