// The class's work as staff watch it: all submissions, the queue, and the commonest mistakes.
import { computed, type Signal, signal } from "@preact/signals";
import { api } from "../client/http.ts";
import { h } from "../ui/old/dom.ts";
import type { Assignments } from "./assignments.ts";
import { live } from "./live.ts";
import { action, card, link, searchBox, table } from "./parts.ts";
import { showSubmission, submissionTable } from "./submission.ts";
import { words } from "./words.ts";

export function submissionsView(
  isShown: () => boolean,
  assignments: Assignments,
  student: Signal<string>,
): HTMLElement {
  const assignment = signal("");
  const before = signal<number | undefined>();
  computed(() => [assignment.value, student.value]).subscribe(() => before.value = undefined);
  const page = live(() =>
    isShown() &&
    api("GET /api/submissions", {
      assignment: assignment.value,
      student: student.value.trim(),
      before: before.value,
    })
  );
  return card(
    h("span", {}, () => words().tabs.submissions),
    [
      searchBox(student, () => words().id),
      assignmentChooser(assignments, assignment, () => words().allAssignments),
    ],
    h("div", { id: "submissions" }, () => {
      const w = words();
      const { submissions, next } = page.value ?? { submissions: undefined, next: undefined };
      const paging = [
        before.value !== undefined && action(w.newest, "newest", () => before.value = undefined),
        next !== undefined && action(w.older, "older", () => before.value = next),
      ].filter(Boolean);
      return submissions && [
        submissionTable(submissions, { whenEmpty: w.nothingHandedIn, ofAll: true }),
        paging.length > 0 && h("div", { class: "row end body" }, paging),
      ];
    }),
  );
}

export function queueView(isShown: () => boolean): HTMLElement {
  const queue = live(() => isShown() && api("GET /api/admin/queue"), () => 2);
  return card(
    h("span", {}, () => `${words().tabs.queue} · ${queue.value?.total ?? ""}`),
    false,
    h(
      "div",
      { id: "queue" },
      () =>
        queue.value &&
        submissionTable(queue.value.queue, { whenEmpty: words().queueEmpty, ofAll: true }),
    ),
  );
}

export function mistakesView(isShown: () => boolean, assignments: Assignments): HTMLElement {
  const chosen = signal("");
  const name = computed(() => chosen.value || assignments()?.at(-1)?.name || "");
  const answer = live(
    () =>
      isShown() && !!name.value &&
      api("GET /api/admin/assignments/{name}/mistakes", { name: name.value }),
    () => 10,
  );
  return card(
    h("span", {}, () => words().tabs.mistakes),
    assignmentChooser(assignments, chosen),
    h("div", { id: "mistakes" }, () => {
      const w = words();
      const { students, mistakes } = answer.value ?? { students: 0, mistakes: [] };
      const rows = mistakes.map((it) => [
        [h("progress", { value: it.students, max: students }), ` ${it.students} / ${students}`],
        h("code", {}, it.rule),
        h("code", {}, it.function),
        link(
          `#${it.submission}`,
          `example-${it.rule}-${it.function}`,
          () => showSubmission(it.submission),
        ),
        h("span", { class: "wrap" }, it.message),
      ]);
      return table([w.students, w.rule, w.function, w.example, ""], rows, w.noMistake);
    }),
  );
}

/** The newest comes first, after the choice of `all` if there is one. */
function assignmentChooser(
  assignments: Assignments,
  chosen: Signal<string>,
  all?: () => string,
): HTMLElement {
  const element = h("select", {
    "aria-label": () => words().assignment,
    on: { change: () => chosen.value = element.value },
  }, () => [
    all && h("option", { value: "" }, all()),
    assignments()?.toReversed().map(({ name }) =>
      h("option", { value: name, selected: name === chosen.peek() }, name)
    ),
  ]);
  return element;
}
