// Each of the kernel's structures, drawn from what the server read.
import type {
  CheckResult,
  EnvView,
  OsView,
  PageTableView,
  TranslationView,
} from "../client/types.ts";
import { pathOf } from "../model/project.ts";
import { locationLink } from "../ui/old/code.tsx";
import { language, t } from "../text/mod.ts";
import { type Child, h } from "../ui/old/dom.ts";
import * as state from "./state.ts";
import { words } from "./words.ts";

const RUNS_LISTED = 500;

export function note(text: string): HTMLElement {
  return h("p", { class: "muted" }, text);
}

function table(
  columns: string[],
  rows: Child[][],
  isCurrent?: (row: number) => boolean,
): HTMLElement {
  return h(
    "table",
    { class: "data" },
    h("tr", {}, columns.map((name) => h("th", {}, name))),
    rows.map((cells, row) =>
      h("tr", { "aria-current": isCurrent?.(row) }, cells.map((cell) => h("td", {}, cell)))
    ),
  );
}

export function envTable({ envs = [], runQueue }: OsView): Child {
  const link = (id: string, key: string): HTMLElement => {
    const click = (): void => {
      state.chosenEnv.value = id;
      state.showsPageTable.value = true;
    };
    const attributes = {
      type: "button",
      class: "link",
      "data-key": key + id,
      on: { click },
    };
    return h("button", attributes, id.replace(/0x0+(?=.)/, "0x"));
  };
  const row = (env: EnvView): Child[] => [
    link(env.id, "env"),
    env.program,
    env.current
      ? words().running
      : env.receiving
      ? words().receiving
      : words().statuses[env.status],
    env.runs,
    env.pages,
    env.pc?.slice(2),
  ];
  const chosen = envs.find(({ id }) => id === state.env.value);
  const { parent = "–", priority = "–" } = chosen ?? {};
  return [
    envs.length === 0
      ? note(words().noEnvs)
      : table(words().envColumns, envs.map(row), (index) => envs[index].id === state.env.value),
    chosen && note(
      `${chosen.id}: ${words().parent} ${parent} · ${words().priority} ${priority} · ASID ${chosen.asid}`,
    ),
    runQueue && h(
      "p",
      { id: "run-queue" },
      h("span", { class: "muted" }, words().runQueue, " "),
      runQueue.length > 0
        ? runQueue.map((id, index) => [index > 0 && " → ", link(id, "queue")])
        : words().empty,
    ),
  ];
}

export function mappings({ mappings, total }: PageTableView): Child {
  const rows = mappings.map(({ va, physical, flags, ref }) => [va, physical, flags.join(" "), ref]);
  return [
    table(words().mappingColumns, rows),
    total > mappings.length && note(t().more(total - mappings.length)),
  ];
}

export function pageRuns({ pages }: OsView): Child {
  const used = pages?.runs.filter(({ owner }) => owner !== "free") ?? [];
  const rows = used.slice(0, RUNS_LISTED)
    .map(({ first, count, owner, env }) => [first, count, words().owners[owner], env]);
  return [
    table(words().runColumns, rows),
    used.length > rows.length && note(t().more(used.length - rows.length)),
  ];
}

export function tlb({ tlb }: OsView): Child {
  const rows = tlb.filter(({ valid }) => valid)
    .map(({ index, va, asid, physical, flags }) => [index, va, asid, physical, flags.join(" ")]);
  return rows.length > 0 ? table(words().tlbColumns, rows) : note(words().noTlb);
}

export function translationSteps(view: TranslationView): Child {
  const { segment, directoryIndex, tableIndex, offset, steps, physical } = view;
  const step = ({ step, at, entry, flags, valid }: TranslationView["steps"][number]): Child => [
    words().steps[step],
    " ",
    h("code", {}, at && `[${at}] = `, entry, " ", flags.join(" ")),
    !valid && [" ", h("span", { class: "tag bad" }, entry ? words().invalid : words().miss)],
  ];
  const items = [
    directoryIndex === undefined
      ? words().direct(segment)
      : words().split(directoryIndex, tableIndex!, `0x${offset!.toString(16)}`),
    ...steps.map(step),
    h("strong", {}, physical ? [words().physical, " ", h("code", {}, physical)] : words().unmapped),
  ];
  return h("ol", {}, items.map((item) => h("li", {}, item)));
}

export function findings({ checked, findings, off }: CheckResult): Child {
  const finding = ({ message, culprit }: CheckResult["findings"][number]): HTMLElement =>
    h(
      "div",
      { class: "notice bad" },
      h(
        "div",
        {},
        h("p", {}, message[language.value]),
        // The message names the line already, so this is only for the link.
        culprit && pathOf(culprit) &&
          h("p", {}, words().brokenAt, " ", locationLink({ ...culprit, symbol: culprit.function })),
      ),
    );
  return [
    findings.map(finding),
    findings.length === 0 &&
    (checked ? h("p", { class: "good" }, words().sound) : note(words().unchecked)),
    off.map(({ checks, reason }) =>
      note(`${words().off}: ${checks.join(", ")}. ${reason[language.value]}`)
    ),
  ];
}
