// All physical pages by owner, in rows of 4 MiB with the lowest addresses first.
import type { VNode } from "preact";
import type { OsView, PageRun } from "../client/types.ts";
import { Table } from "../ui/data_view.tsx";
import { hex } from "../ui/format.ts";
import { Note } from "./parts.tsx";
import { env as chosenEnv } from "./state.ts";
import { words } from "./words.ts";

const PAGE_BYTES = 4096;
const ROW_PAGES = 1024;
/** Most of RAM is free and most of the rest is side by side, so what is in use gets a finer map. */
const CLOSE_UP_PAGES = 1024;
const RUNS_LISTED = 500;

export function PageOwners({ pages }: OsView): VNode {
  if (!pages) return <Note>{words().noPages}</Note>;
  const { runs } = pages;
  const env = chosenEnv.value;
  const closeUp = runs.filter(({ owner }) => ["table", "user", "shared"].includes(owner))
    .flatMap((run) => cut(run, 1)).slice(0, CLOSE_UP_PAGES);
  const rows = Map.groupBy(
    runs.flatMap((run) => cut(run, ROW_PAGES)),
    ({ first }) => Math.floor(+first / PAGE_BYTES / ROW_PAGES),
  );
  return (
    <>
      <div class="page-rows" aria-hidden>
        {[...rows].map(([row, pieces]) => (
          <div key={row}>
            <small>{row % 4 === 0 && hex(row * ROW_PAGES * PAGE_BYTES).slice(3)}</small>
            {pieces.map((run) => <Box key={run.first} run={run} flex={run.count} />)}
          </div>
        ))}
      </div>
      <div class="page-cells" aria-hidden>
        {closeUp.map((page) => <Box key={page.first} run={page} />)}
      </div>
      <ul class="legend">
        {[...Map.groupBy(runs, ({ owner }) => owner)].map(([owner, owned]) => (
          <li key={owner}>
            <Box run={{ owner }} />
            {words().owners[owner]} {owned.reduce((sum, { count }) => sum + count, 0)}
          </li>
        ))}
        {env && (
          <li>
            <Box run={{ owner: "user", env }} />
            {words().chosenEnv} {env}
          </li>
        )}
      </ul>
    </>
  );
}

export function PageRuns({ pages }: OsView): VNode {
  const used = pages?.runs.filter(({ owner }) => owner !== "free") ?? [];
  const rows = used.slice(0, RUNS_LISTED)
    .map(({ first, count, owner, env }) => [first, count, words().owners[owner], env]);
  return <Table columns={words().runColumns} rows={rows} total={used.length} />;
}

/** Cuts a run at every multiple of so many pages. */
function cut(run: PageRun, pages: number): PageRun[] {
  const pieces = [];
  const end = +run.first / PAGE_BYTES + run.count;
  for (let page = end - run.count; page < end;) {
    const count = Math.min(end - page, pages - page % pages);
    pieces.push({ ...run, first: hex(page * PAGE_BYTES), count });
    page += count;
  }
  return pieces;
}

function Box({ run, flex }: { run: Partial<PageRun>; flex?: number }): VNode {
  const { first, count, owner, env } = run;
  const title = [`${first} ×${count}`, words().owners[owner!], env].filter(Boolean).join(" · ");
  return (
    <span
      class="owned"
      style={{ flex }}
      data-owner={owner}
      data-chosen={env && env === chosenEnv.value || undefined}
      title={first && title}
    />
  );
}
