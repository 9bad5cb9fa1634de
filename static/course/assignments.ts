// Assignments as staff set them: their settings, extensions and regrades.
import { api, request } from "../client/http.ts";
import type { StaffAssignment } from "../client/types.ts";
import { language } from "../text/mod.ts";
import { button } from "../ui/old/button.ts";
import { h } from "../ui/old/dom.ts";
import { toast } from "../ui/toast.tsx";
import { account, isAdmin } from "./account.ts";
import { attempt } from "./live.ts";
import {
  action,
  card,
  copyable,
  facts,
  field,
  select,
  showForm,
  table,
  tag,
  time,
  timeInput,
} from "./parts.ts";
import { words } from "./words.ts";

export type Assignments = () => StaffAssignment[] | undefined;

export function assignmentsView(assignments: Assignments): HTMLElement {
  return h("div", { class: "stack" }, () => {
    const w = words();
    const create = button({
      label: w.newAssignment,
      icon: "plus",
      look: "primary",
      attributes: { "data-key": "new" },
      action: () => attempt(() => edit()),
    });
    const remote = account.value!.repository.replace(/[^/]*$/, "course.git").replace(
      "://",
      "://admin@",
    );
    const starters = h(
      "div",
      { class: "body" },
      h("p", { class: "muted" }, w.starterHint),
      copyable(`git push ${remote} HEAD:refs/heads/NAME`),
    );
    return [
      isAdmin() && card(w.tabs.assignments, create, starters),
      assignments()?.length === 0 && h("p", { class: "card empty" }, w.noAssignment),
      assignments()?.toReversed().map(assignmentCard),
    ];
  });
}

function assignmentCard(it: StaffAssignment): HTMLElement {
  const { name } = it;
  const w = words();
  const regrade = (): void =>
    showForm(`${w.regrade}: ${name}`, h("p", {}, w.regradeHint), w.regrade, async () => {
      const { queued } = await api("POST /api/admin/assignments/{name}/regrade", { name });
      toast("success", w.queued(queued));
    });
  const remove = (): void =>
    showForm(
      `${w.delete}: ${name}`,
      h("p", {}, w.deleteHint),
      w.delete,
      () => request("DELETE", `admin/assignments/${encodeURIComponent(name)}`),
    );
  const extensions = it.extensions.map(({ student, dueAt }) => {
    const takeBack = (): Promise<unknown> =>
      attempt(() =>
        api("DELETE /api/admin/assignments/{name}/extensions/{student}", { name, student })
      );
    return [
      student,
      time(dueAt),
      h("div", { class: "row end" }, action(w.takeBack, `back-${name}-${student}`, takeBack)),
    ];
  });
  const element = card(
    [name, " ", tag(w.states[it.state], it.state === "open" ? "good" : "muted")],
    [
      it.dueAt && action(w.extend, `extend-${name}`, () => attempt(() => extend(it))),
      isAdmin() && [
        action(w.edit, `edit-${name}`, () => attempt(() => edit(it))),
        action(w.regrade, `regrade-${name}`, regrade),
        action(w.delete, `delete-${name}`, remove),
      ],
    ],
    it.warnings.map((warning) => h("p", { class: "notice warning" }, warning)),
    h(
      "div",
      { class: "body" },
      facts([
        [w.exercise, it.exercise],
        [w.opens, it.opensAt ? time(it.opensAt) : w.atOnce],
        [w.due, it.dueAt ? time(it.dueAt) : w.never],
        [w.basedOn, it.basedOn],
        [w.starter, it.starter ? h("code", {}, it.starter.slice(0, 7)) : "–"],
        [w.counts, w.counting[it.counts]],
        [w.feedback, w.feedbacks[it.feedback]],
        [w.cooldown, it.cooldownSeconds > 0 && w.seconds(it.cooldownSeconds)],
      ]),
    ),
    extensions.length > 0 && table([w.extended, w.due, ""], extensions, ""),
  );
  element.dataset.assignment = name;
  return element;
}

async function edit(it?: StaffAssignment): Promise<void> {
  const w = words();
  const [{ exercises }, { assignments }] = await Promise.all([
    api("GET /api/exercises"),
    api("GET /api/admin/assignments"),
  ]);
  const name = h("input", { required: true, value: it?.name, disabled: !!it });
  name.addEventListener("input", () => {
    name.setCustomValidity(
      assignments.some((other) => other.name === name.value.trim()) ? w.nameTaken : "",
    );
  });
  const titles = new Map(
    exercises.map(({ id, title }) => [id, `${id} · ${title[language.value]}`]),
  );
  // Its exercise may not be loaded just now, and saving must not change it for another.
  if (it?.exercise && !titles.has(it.exercise)) titles.set(it.exercise, it.exercise);
  const exercise = select([...titles], it?.exercise ?? undefined);
  const opens = timeInput(it?.opensAt ?? null);
  const due = timeInput(it?.dueAt ?? null);
  const basedOn = h("input", { value: it?.basedOn ?? "" });
  const counts = select(Object.entries(w.counting), it?.counts);
  const feedback = select(Object.entries(w.feedbacks), it?.feedback);
  const cooldown = h("input", {
    type: "number",
    min: 0,
    step: "any",
    value: it?.cooldownSeconds ?? 0,
  });
  const fields = h(
    "div",
    { class: "pairs" },
    field(w.branch, name),
    field(w.exercise, exercise),
    field(w.opens, opens.input, w.emptyMeans(w.atOnce)),
    field(w.due, due.input, w.emptyMeans(w.never)),
    field(w.basedOn, basedOn, w.basedOnHint),
    field(w.cooldown, cooldown, w.cooldownHint),
    field(w.counts, counts),
    field(w.feedback, feedback),
  );
  showForm(
    it ? `${w.edit}: ${it.name}` : w.newAssignment,
    fields,
    w.save,
    () =>
      api("PUT /api/admin/assignments/{name}", { name: name.value.trim() }, {
        exercise: exercise.value,
        opensAt: opens.read(),
        dueAt: due.read(),
        basedOn: basedOn.value.trim() || null,
        counts: counts.value,
        feedback: feedback.value,
        cooldownSeconds: Number(cooldown.value),
      }),
  );
}

async function extend({ name, dueAt }: StaffAssignment): Promise<void> {
  const w = words();
  const { students: people } = await api("GET /api/admin/roster");
  const groups = [...new Set(people.flatMap(({ group }) => group ?? []))].sort();
  const students = h("input", { autofocus: true });
  const group = select([["", "–"], ...groups.map((it): [string, string] => [it, it])]);
  const due = timeInput(dueAt);
  due.input.required = true;
  const fields = [
    field(w.students, students, w.studentsHint),
    groups.length > 0 && field(w.orGroup, group),
    field(w.due, due.input),
  ];
  showForm(
    `${w.extend}: ${name}`,
    fields,
    w.save,
    () =>
      api("PUT /api/admin/assignments/{name}/extensions", { name }, {
        dueAt: due.read(),
        students: students.value.normalize("NFKC").split(/[\s,;、]+/).filter(Boolean),
        group: group.value || undefined,
      }),
  );
}
