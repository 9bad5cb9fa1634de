// Who changed what, in the words of the page's own forms.
import type { VNode } from "preact";
import { api } from "../client/http.ts";
import type { AssignmentSettings, LogEntry, Mark, Person } from "../client/types.ts";
import { live } from "./live.ts";
import { Card, SearchBox, Table, Time, timeText } from "./parts.tsx";
import { describeSettings } from "./settings.ts";
import { isSearchedFor, isShown, labelOf, search } from "./staff_state.ts";
import { AssignmentChooser, listQuery, Older } from "./work.tsx";
import { words } from "./words.ts";

const page = live(() => isShown("log") && api("GET /api/admin/log", listQuery.value), () => 10);

export function LogView(): VNode {
  const w = words();
  return (
    <Card
      id="log"
      heading={w.tabs.log}
      actions={
        <>
          <SearchBox text={search} />
          <AssignmentChooser />
        </>
      }
    >
      <Table
        headers={[w.when, w.by, w.what, w.assignment, w.student, w.change]}
        rows={page.value?.log.filter(({ student }) => isSearchedFor(student))}
        keyOf={({ id }) => id}
        filter={JSON.stringify([search, listQuery])}
        whenEmpty={w.nothingMatches}
        cells={(it) => [
          <Time key="at" iso={it.at} />,
          it.by === "admin" ? w.roles.admin : labelOf(it.by),
          `${w.logActions[it.action]}${it.to === null ? w.wasRemoved : ""}`,
          it.assignment,
          it.student && labelOf(it.student),
          <div key="change" class="wrap typed">
            {changesIn(it).join(it.from && it.to ? "\n" : " · ")}
          </div>,
        ]}
      />
      <Older next={page.value?.next} />
    </Card>
  );
}

function changesIn({ action, from, to }: LogEntry): string[] {
  const [before, after] = [from, to].map((it) => new Map(it ? describe(action, it) : []));
  return [...(to ? after : before)].flatMap(([label, value]) => {
    if (!from || !to) return value ? words().labelled(label, value) : [];
    const old = before.get(label);
    return old === value ? [] : words().labelled(label, `${old || "–"} → ${value || "–"}`);
  });
}

function describe(action: LogEntry["action"], value: unknown): [string, string][] {
  const w = words();
  const fields = value as Record<string, string>;
  switch (action) {
    case "assignment":
      return describeSettings(value as AssignmentSettings);
    case "mark":
      return [[w.score, String((value as Mark).score)], [w.reason, fields.reason]];
    case "extension":
      return [[w.due, timeText(fields.dueAt)]];
    case "person":
      return [[w.name, fields.name], [w.group, fields.group], [
        w.role,
        w.roles[(value as Person).role],
      ]];
    case "starter":
      return [[w.commit, fields.commit.slice(0, 7)]];
    case "update":
      return [[w.starter, fields.starter?.slice(0, 7)], [w.basedOn, fields.basedOn]];
    case "regrade":
      return [[w.tabs.submissions, String(fields.queued)]];
    case "import":
      return Object.entries(fields).map((
        [ref, commit],
      ) => [ref.replace("refs/heads/", ""), commit?.slice(0, 7)]);
    case "announcement":
      return [[w.text, fields.text]];
    case "token":
      return [];
  }
}
