// The class's work as staff watch it: all submissions, the queue, and the commonest mistakes.
import { computed, effect, signal } from "@preact/signals";
import { Fragment, type VNode } from "preact";
import { api } from "../client/http.ts";
import { explanation } from "../text/mod.ts";
import { live } from "./live.ts";
import { Action, Card, Chooser, Link, SearchBox, Table } from "./parts.tsx";
import {
  assignments,
  chosenAssignment,
  isSearchedFor,
  isShown,
  onlyMatch,
  search,
  tab,
} from "./staff_state.ts";
import { showSubmission, SubmissionTable } from "./submission.tsx";
import { words } from "./words.ts";

/** Where the list of submissions, or the log, begins. Undefined for the newest. */
const before = signal<number>();
effect(() => {
  void [tab.value, chosenAssignment.value, search.value];
  before.value = undefined;
});

export const listQuery = computed(() => ({
  assignment: chosenAssignment.value,
  student: onlyMatch.value,
  before: before.value,
}));

/** Only the judge finds mistakes. */
const judged = computed(() => assignments.value?.filter(({ exercise }) => exercise) ?? []);
const mistakesOf = computed(() =>
  (judged.value.find(({ name }) => name === chosenAssignment.value) ?? judged.value.at(-1))?.name
);

const page = live(() => isShown("submissions") && api("GET /api/submissions", listQuery.value));
const queue = live(() => isShown("queue") && api("GET /api/admin/queue"), () => 2);
const mistakes = live(
  () =>
    isShown("mistakes") && !!mistakesOf.value &&
    api("GET /api/admin/assignments/{name}/mistakes", { name: mistakesOf.value }),
  () => 10,
);

export function SubmissionsView(): VNode {
  const w = words();
  return (
    <Card
      id="submissions"
      heading={w.tabs.submissions}
      actions={
        <>
          <SearchBox text={search} />
          <AssignmentChooser />
        </>
      }
    >
      <SubmissionTable
        submissions={page.value?.submissions.filter(({ student }) => isSearchedFor(student))}
        whenEmpty={search.value ? w.nothingMatches : w.nothingHandedIn}
        filter={JSON.stringify([search, listQuery])}
        ofAll
      />
      <Older next={page.value?.next} />
    </Card>
  );
}

export function Older({ next }: { next?: number }): VNode | null {
  if (next === undefined && before.value === undefined) return null;
  return (
    <div class="row end pager">
      {before.value !== undefined && (
        <Action
          label={words().newest}
          onClick={() => before.value = undefined}
        />
      )}
      {next !== undefined && <Action label={words().older} onClick={() => before.value = next} />}
    </div>
  );
}

export function QueueView(): VNode {
  return (
    <Card id="queue" heading={`${words().tabs.queue} · ${queue.value?.total ?? ""}`}>
      <SubmissionTable submissions={queue.value?.queue} whenEmpty={words().queueEmpty} ofAll />
    </Card>
  );
}

export function MistakesView(): VNode {
  const w = words();
  const students = mistakes.value?.students;
  return (
    <Card
      id="mistakes"
      heading={w.tabs.mistakes}
      actions={mistakesOf.value && <AssignmentChooser oneJudged />}
    >
      <Table
        headers={[w.students, w.rule, w.function, w.example, ""]}
        rows={mistakesOf.value ? mistakes.value?.mistakes : []}
        keyOf={(it) => `${it.rule} ${it.function}`}
        whenEmpty={w.noMistake}
        cells={(it) => [
          <Fragment key="students">
            <progress value={it.students} max={students} />
            {` ${it.students} / ${students}`}
          </Fragment>,
          <code key="rule">{it.rule}</code>,
          <code key="function">{it.function}</code>,
          <Link key="example" onClick={() => showSubmission(it.submission)}>#{it.submission}</Link>,
          <div key="message" class="wrap">{explanation(it)}</div>,
        ]}
      />
    </Card>
  );
}

/** The newest comes first. */
export function AssignmentChooser({ oneJudged }: { oneJudged?: boolean }): VNode {
  const offered = oneJudged ? judged.value : assignments.value ?? [];
  const options = offered.toReversed().map(({ name }): [string, string] => [name, name]);
  if (!oneJudged) options.unshift(["", words().allAssignments]);
  return <Chooser label={words().assignment} chosen={chosenAssignment} options={options} />;
}
