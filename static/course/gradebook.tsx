import { computed } from "@preact/signals";
import { type ComponentChildren, Fragment, type VNode } from "preact";
import { api } from "../client/http.ts";
import type { Grade, GradeStatus } from "../client/types.ts";
import { Button } from "../ui/button.tsx";
import { extend, hasDeadline } from "./extensions.tsx";
import { Field, filled, showForm } from "./forms.tsx";
import { Reasons, StatusTag } from "./grade.tsx";
import { attempt, live } from "./live.ts";
import { Card, Chooser, ExportButton, Facts, Link, SearchBox, Table, Tag, Time } from "./parts.tsx";
import {
  assignments,
  chosenAssignment,
  chosenStatus,
  isShown,
  labelOf,
  matches,
  search,
  showTab,
} from "./staff_state.ts";
import { showSubmission } from "./submission.tsx";
import { AssignmentChooser } from "./work.tsx";
import { words } from "./words.ts";

/** A whole term of a large class is megabytes, and is asked for less often. */
const GRADES_PER_SECOND = 2000;

const book = live(
  () => isShown("gradebook") && api("GET /api/admin/gradebook"),
  (latest) => Math.max(3, (latest?.grades.length ?? 0) / GRADES_PER_SECOND),
);

/** By assignment, then by student. */
const columns = computed(() => {
  const all = new Map(book.value?.assignments.map((name) => [name, new Map<string, Grade>()]));
  for (const grade of book.value?.grades ?? []) {
    all.get(grade.assignment)!.set(grade.student, grade);
  }
  return all;
});

export function GradebookView(): VNode {
  const w = words();
  const { students, totals = [] } = book.value ?? {};
  const totalOf = new Map(totals.map(({ student, total }) => [student, total]));
  const settings = new Map(assignments.value?.map((it) => [it.name, it]));
  const all = [...columns.value.keys()];
  const names = all.includes(chosenAssignment.value) ? [chosenAssignment.value] : all;
  // Nobody is missing from an assignment that is yet to open.
  const opened = names.filter((name) => settings.get(name)?.state !== "scheduled");
  const has = (id: string, status: string): boolean =>
    opened.some((name) => columns.value.get(name)!.get(id)?.status === status);
  const found = students?.filter((person) => matches(person));
  const statuses = (Object.keys(w.statusFilters) as GradeStatus[]).map((
    status,
  ): [string, string] => [
    status,
    `${w.statusFilters[status]} (${found?.filter(({ id }) => has(id, status)).length ?? 0})`,
  ]);
  const headers = names.map((name) => (
    <ColumnHeader key={name} name={name} weight={settings.get(name)?.weight} />
  ));
  return (
    <Card
      id="gradebook"
      heading={w.tabs.gradebook}
      actions={
        <>
          <SearchBox text={search} />
          <AssignmentChooser />
          <Chooser
            label={w.status}
            chosen={chosenStatus}
            options={[["", w.anyStatus], ...statuses]}
          />
          <ExportButton what="gradebook" />
        </>
      }
    >
      <Table
        headers={[w.id, w.name, w.group, w.total, ...headers]}
        rows={found?.filter(({ id }) => !chosenStatus.value || has(id, chosenStatus.value))}
        keyOf={({ id }) => id}
        filter={`${search} ${chosenAssignment} ${chosenStatus}`}
        whenEmpty={students?.length ? w.nobodyMatches : w.nobodyYet}
        cells={({ id, name, group }) => [
          <Link key="id" onClick={() => showTab("submissions", { student: labelOf(id) })}>
            {id}
          </Link>,
          name,
          group,
          <strong key="total">{totalOf.get(id) ?? "–"}</strong>,
          ...names.map((name) => cell(columns.value.get(name)!.get(id), opened.includes(name))),
        ]}
      />
    </Card>
  );
}

function ColumnHeader({ name, weight = 1 }: { name: string; weight?: number }): VNode {
  const grades = [...columns.value.get(name)?.values() ?? []];
  const scores = grades.flatMap(({ score }) => score ?? []);
  const mean = scores.length > 0
    ? (scores.reduce((a, b) => a + b) / scores.length).toFixed(1)
    : "–";
  return (
    <>
      <strong>{name}</strong>
      {weight !== 1 && <span title={words().weight}>{` ×${weight}`}</span>}
      <div>{words().columnSummary(scores.length, grades.length, mean)}</div>
    </>
  );
}

function cell(grade: Grade | undefined, hasOpened: boolean): ComponentChildren {
  const w = words();
  if (!grade) return <span class="muted">{w.notAssigned}</span>;
  const { score, pending, status, student, assignment } = grade;
  if (!hasOpened && status === "missing") return <span class="muted">–</span>;
  return (
    <button
      type="button"
      class="grade"
      title={`${student} · ${assignment}`}
      onClick={() => showGrade(grade)}
    >
      {score !== null && <strong>{score}</strong>}
      {!(pending && status === "unmarked") && <StatusTag grade={grade} />}
      {pending && <Tag>{w.statuses.grading}</Tag>}
    </button>
  );
}

function showGrade(first: Grade): Promise<void> {
  const { student, assignment: name } = first;
  const w = words();
  const Fields = ({ close }: { close: () => void }): VNode => {
    const grade = columns.value.get(name)?.get(student) ?? first;
    const { score, submission, receivedAt, mark } = grade;
    const settings = assignments.value?.find((it) => it.name === name);
    const outOf = settings?.outOf;
    const takeBack = async (): Promise<void> => {
      await api("DELETE /api/admin/assignments/{name}/marks/{student}", { name, student });
      close();
    };
    const showAll = (): void => {
      close();
      showTab("submissions", { student: labelOf(student), assignment: name });
    };
    return (
      <>
        <Facts
          entries={[
            [
              w.score,
              <Fragment key="score">
                <strong class="own-score">{score ?? "–"}</strong>
                {outOf && ` / ${outOf} `}
                <StatusTag grade={grade} />
              </Fragment>,
            ],
            [
              w.submission,
              submission && (
                <Link key="id" onClick={() => showSubmission(submission)}>#{submission}</Link>
              ),
            ],
            [w.received, receivedAt && <Time key="received" iso={receivedAt} />],
          ]}
        />
        <Reasons grade={grade} />
        <div class="row wrapping">
          <Button label={w.allSubmissions} onClick={showAll} />
          {settings && hasDeadline(settings) && (
            <Button
              label={w.extend}
              onClick={() => extend(settings, student)}
            />
          )}
          {mark && <Button label={w.takeMarkBack} onClick={() => attempt(takeBack)} />}
        </div>
        <Field
          label={w.mark}
          hint={w.markHint}
          name="score"
          type="number"
          min={0}
          max={outOf}
          step="any"
          required
          autofocus
          defaultValue={String(first.mark?.score ?? "")}
        />
        <Field label={w.reason} hint={w.reasonHint}>
          <textarea
            name="reason"
            required
            maxLength={2000}
            rows={3}
            defaultValue={first.mark?.reason}
          />
        </Field>
      </>
    );
  };
  return showForm(
    `${labelOf(student)} · ${name}`,
    w.saveMark,
    Fields,
    ({ score, reason }) =>
      api("PUT /api/admin/assignments/{name}/marks/{student}", { name, student }, {
        score: Number(score),
        reason: filled(reason, w.reason),
      }),
  );
}
