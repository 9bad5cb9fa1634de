// All physical pages by owner, in rows of 4 MiB with the lowest addresses first.
import type { PageRun } from "../client/types.ts";
import { type Child, h } from "../ui/old/dom.ts";
import { hex } from "../ui/format.ts";
import { words } from "./words.ts";

const PAGE_BYTES = 4096;
const ROW_PAGES = 1024;
/** Most of RAM is free and most of the rest is side by side, so what is in use gets a finer map. */
const CLOSE_UP_PAGES = 1024;

export function pageOwners(runs: PageRun[], env: string | undefined): Child {
  const counts = Object.entries(Object.groupBy(runs, ({ owner }) => owner))
    .map(([owner, ofOwner]) => [owner as PageRun["owner"], total(ofOwner)] as const);
  const entry = (run: Partial<PageRun>, label: string): HTMLElement =>
    h("li", {}, box(run, env), label);
  return [
    h("div", { class: "page-rows", "aria-hidden": true }, rows(runs, env)),
    closeUp(runs.filter(({ owner }) => ["table", "user", "shared"].includes(owner)), env),
    h(
      "ul",
      { class: "legend" },
      counts.map(([owner, count]) => entry({ owner }, `${words().owners[owner]} ${count}`)),
      env && entry({ owner: "user", env }, `${words().chosenEnv} ${env}`),
    ),
  ];
}

function rows(runs: PageRun[], env: string | undefined): Child {
  const all: HTMLElement[] = [];
  for (const run of runs) {
    const first = +run.first / PAGE_BYTES;
    for (let page = first; page < first + run.count;) {
      const row = Math.floor(page / ROW_PAGES);
      const count = Math.min(first + run.count, (row + 1) * ROW_PAGES) - page;
      all[row] ??= h("div", {}, h("small", {}, row % 4 === 0 && hex(page * PAGE_BYTES).slice(3)));
      all[row].appendChild(box(run, env)).style.flex = String(count);
      page += count;
    }
  }
  return all;
}

function closeUp(runs: PageRun[], env: string | undefined): Child {
  const pages = runs.flatMap((run) =>
    Array.from(
      { length: run.count },
      (_, index) => ({ ...run, first: hex(+run.first + index * PAGE_BYTES), count: 1 }),
    )
  );
  const shown = pages.slice(0, CLOSE_UP_PAGES).map((page) => box(page, env));
  return pages.length > 0 && h("div", { class: "page-cells", "aria-hidden": true }, shown);
}

function box({ first, count, owner, env }: Partial<PageRun>, chosen?: string): HTMLElement {
  return h("span", {
    class: "owned",
    "data-owner": owner,
    "data-chosen": env !== undefined && env === chosen,
    title: first && [`${first} ×${count}`, words().owners[owner!], env].filter(Boolean).join(" · "),
  });
}

function total(runs: PageRun[]): number {
  return runs.reduce((sum, { count }) => sum + count, 0);
}
