import { useSignal } from "@preact/signals";
import type { VNode } from "preact";
import { perform } from "../../model/actions.ts";
import { canControl, violations } from "../../model/state.ts";
import { CopyAsCurl } from "../../panels/commands.tsx";
import { Button } from "../../ui/button.tsx";
import { Form } from "../../ui/form.tsx";
import { CloseUp } from "./close_up.tsx";
import { lookOf, PageGrid } from "./page_grid.tsx";
import { figures, pageAt, type PageKind } from "./page_map.ts";
import { cursor, lists } from "./state.ts";
import { words } from "./words.ts";

const LEGEND: PageKind[] = ["free8", "free4", "used8", "used4"];

export function MemoryView(): VNode {
  return (
    <div class="memory">
      <CloseUp />
      <PageGrid />
      <Figures />
      <div class="free-lists">
        <h2>{words().freeLists}</h2>
        <FreeList order={0} />
        <FreeList order={1} />
      </div>
      <ul class="legend">
        {LEGEND.map((kind) => <LegendEntry key={kind} kind={kind} />)}
        {violations.value.length > 0 && (
          <>
            <LegendEntry kind="lost" />
            <LegendEntry kind="lost" broken />
          </>
        )}
      </ul>
    </div>
  );
}

export function AllocationForm(): VNode {
  const size = useSignal("4096");
  const content = { size: /^\d+$/.test(size.value) ? Number(size.value) : size.value };
  return (
    <Form class="row allocate" onSubmit={() => perform("alloc", content)}>
      <input
        id="size"
        value={size.value}
        required
        autocomplete="off"
        aria-label={words().size}
        title={words().size}
        disabled={!canControl.value}
        onInput={({ currentTarget }) => size.value = currentTarget.value}
      />
      <Button id="allocate" label={words().allocate} disabled={!canControl.value} />
      <CopyAsCurl op="alloc" content={content} />
    </Form>
  );
}

function Figures(): VNode {
  const now = lists.value && figures(lists.value);
  return (
    <dl id="figures">
      <div>
        <dt>{words().free}</dt>
        <dd>{now ? `${now.freeKib} KiB` : "–"}</dd>
      </div>
      <div>
        <dt>{words().used}</dt>
        <dd>{now ? `${now.usedKib} KiB` : "–"}</dd>
      </div>
      <div title={words().fragmentedHint}>
        <dt>{words().fragmented}</dt>
        <dd>{now ? `${(100 * now.fragmentation).toFixed(1)}%` : "–"}</dd>
      </div>
    </dl>
  );
}

function FreeList({ order }: { order: 0 | 1 }): VNode {
  const addresses = lists.value?.freeLists[order] ?? [];
  const click = ({ target }: Event): void => {
    cursor.value = pageAt((target as HTMLElement).dataset.address) ?? cursor.value;
  };
  const title = words().listTitle(order);
  return (
    <div class="free-list" title={title}>
      <h3>
        {`${4 << order} KiB`}
        <span class="muted">{`×${addresses.length}`}</span>
      </h3>
      <ol id={`free-list-${order}`} tabIndex={0} aria-label={title} onClick={click}>
        {addresses.length === 0 && <li class="muted">{words().emptyList}</li>}
        {addresses.map((address, at) => <li key={at} data-address={address}>{address.slice(3)}
        </li>)}
      </ol>
    </div>
  );
}

function LegendEntry({ kind, broken }: { kind: PageKind; broken?: boolean }): VNode {
  return (
    <li>
      <span class="swatch">
        {(kind.endsWith("8") ? [0, 1] : [0]).map((page) => (
          <span key={page} class="page" {...lookOf(page, { kind, block: 0, broken })} />
        ))}
      </span>
      {broken ? words().broken : words().kinds[kind]}
    </li>
  );
}
