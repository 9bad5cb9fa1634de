import { signal } from "@preact/signals";
import { api } from "../client/http.ts";
import type { Grade, GradeTable } from "../client/types.ts";
import { type Child, h } from "../ui/old/dom.ts";
import { live } from "./live.ts";
import { card, exportButton, link, matches, searchBox, table, tag } from "./parts.ts";
import { showSubmission } from "./submission.ts";
import { words } from "./words.ts";

export function gradebookView(
  isShown: () => boolean,
  showWorkOf: (id: string) => void,
): HTMLElement {
  const book = live(() => isShown() && api("GET /api/admin/gradebook"));
  const search = signal("");
  return card(
    h("span", {}, () => words().tabs.gradebook),
    [searchBox(search), exportButton("gradebook")],
    h("div", { id: "gradebook" }, () => book.value && sheet(book.value, search.value, showWorkOf)),
  );
}

function sheet(
  { students, assignments, grades }: GradeTable,
  search: string,
  showWorkOf: (id: string) => void,
): HTMLElement {
  const w = words();
  const byStudent = Map.groupBy(grades, ({ student }) => student);
  const rows = students.filter((person) => matches(person, search)).map(({ id, name, group }) => [
    link(id, `work-${id}`, () => showWorkOf(id)),
    name,
    group,
    ...assignments.map((name) => cell(byStudent.get(id)?.find((it) => it.assignment === name))),
  ]);
  const headers = assignments.map((name) => {
    const scores = grades.flatMap((it) => it.assignment === name ? it.score ?? [] : []);
    const mean = scores.length > 0
      ? (scores.reduce((sum, it) => sum + it) / scores.length).toFixed(1)
      : "–";
    return [
      h("strong", {}, name),
      h("div", {}, w.columnSummary(scores.length, students.length, mean)),
    ];
  });
  return table(
    [w.id, w.name, w.group, ...headers],
    rows,
    students.length > 0 ? w.nobodyMatches : w.nobodyYet,
  );
}

function cell(grade?: Grade): Child {
  const { score = null, submission, pending } = grade ?? {};
  return [
    score === null || !submission
      ? h("span", { class: "muted" }, "–")
      : link(h("strong", {}, score), `grade-${submission}`, () => showSubmission(submission)),
    pending && [" ", tag(words().statuses.grading)],
  ];
}
