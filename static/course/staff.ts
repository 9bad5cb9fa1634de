// The staff's page: a tab for each job. A tab asks the server only while it is shown.
import { signal } from "@preact/signals";
import { api } from "../client/http.ts";
import { h } from "../ui/old/dom.ts";
import { tabs } from "../ui/old/tabs.ts";
import { assignmentsView } from "./assignments.ts";
import { gradebookView } from "./gradebook.ts";
import { live } from "./live.ts";
import { rosterView } from "./roster.ts";
import { mistakesView, queueView, submissionsView } from "./work.ts";
import { words } from "./words.ts";

type Tab = keyof ReturnType<typeof words>["tabs"];

export function staffView(): HTMLElement {
  const selected = signal<Tab>("gradebook");
  const student = signal("");
  const listing = live(() => api("GET /api/admin/assignments"));
  const assignments = () => listing.value?.assignments;
  const showWorkOf = (id: string): void => {
    student.value = id;
    selected.value = "submissions";
  };
  const tab = (name: Tab, view: (isShown: () => boolean) => HTMLElement) => (
    { label: () => words().tabs[name], content: view(() => selected.value === name) }
  );
  const { list, panels } = tabs<Tab>(selected, {
    gradebook: tab("gradebook", (isShown) => gradebookView(isShown, showWorkOf)),
    assignments: tab("assignments", () => assignmentsView(assignments)),
    roster: tab("roster", rosterView),
    submissions: tab("submissions", (isShown) => submissionsView(isShown, assignments, student)),
    queue: tab("queue", queueView),
    mistakes: tab("mistakes", (isShown) => mistakesView(isShown, assignments)),
  });
  return h("div", { class: "stack" }, list, panels);
}
