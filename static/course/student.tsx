// A student's announcements, assignments, deadlines, clone address and history.
import { signal } from "@preact/signals";
import { Fragment, type VNode } from "preact";
import {
  account,
  daysLate,
  isPastDeadline,
  isWaiting,
  loadAccount,
  millisecondsUntil,
} from "../assignment/state.ts";
import { api, classToken } from "../client/http.ts";
import type { OwnAssignment, SubmissionView } from "../client/types.ts";
import { Button, FileButton } from "../ui/button.tsx";
import { copy } from "../ui/clipboard.ts";
import { rescueFocus } from "../ui/focus.ts";
import { duration } from "../ui/format.ts";
import { Notice } from "../ui/notice.tsx";
import { toast } from "../ui/toast.tsx";
import { role } from "./account.ts";
import { AnnouncementList } from "./announcements.tsx";
import { asUpload, confirm } from "./forms.tsx";
import { Reasons, StatusTag } from "./grade.tsx";
import { attempt, live } from "./live.ts";
import { Card, Copyable, Facts, Link, Remarks, Tag, Time, timeZone } from "./parts.tsx";
import { showSubmission, SubmissionTable } from "./submission.tsx";
import { words } from "./words.ts";

const submissions = live(
  () =>
    role.value === "student" &&
    Promise.all([api("GET /api/submissions"), loadAccount()]).then(([own]) => own.submissions),
  (latest) => latest?.some(isWaiting) ? 2 : 10,
);

/** Whatever reads it follows the clock. */
const seconds = signal(0);
setInterval(() => seconds.value++, 1000);

export function StudentView(): VNode {
  const w = words();
  const { id, repository, assignments, announcements, total } = account.value!;
  const history = Map.groupBy(submissions.value ?? [], ({ assignment }) => assignment);
  return (
    <div class="stack">
      <div id="announcements" role="status">
        {announcements.length > 0 && (
          <Card heading={w.tabs.announcements}>
            <AnnouncementList announcements={announcements} />
          </Card>
        )}
      </div>
      {assignments.length === 0 && <p class="card empty">{w.nothingOpen}</p>}
      {assignments.toReversed().map((it) => (
        <AssignmentCard
          key={it.name}
          it={it}
          history={submissions.value && (history.get(it.name) ?? [])}
        />
      ))}
      {total !== null && (
        <Card heading={w.total}>
          <div class="body">
            <p>
              <strong id="total" class="own-score">{total}</strong> / 100
            </p>
            <p class="muted">{w.totalHint}</p>
          </div>
        </Card>
      )}
      <Card
        heading={w.repository}
        actions={
          <Button
            label={w.copyToken}
            icon="copy"
            onClick={() => copy(classToken.value!)}
          />
        }
      >
        <div class="body">
          <Copyable
            text={`git clone ${repository.replace("://", `://${encodeURIComponent(id)}@`)}`}
          />
          <p class="muted">{w.cloneHint}</p>
        </div>
      </Card>
      <p class="muted zone">{w.inZone(timeZone())}</p>
    </div>
  );
}

function AssignmentCard({ it, history }: { it: OwnAssignment; history?: SubmissionView[] }): VNode {
  const { name, dueAt, score, exercise, feedback, latePenalty, cooldownSeconds, reachable } = it;
  const w = words();
  void seconds.value;
  const state = stateOf(it);
  const takesWork = state !== "closed" && reachable;
  const counted = history?.findLast((one) => one.counts && one.commit === it.commit);
  const shownScore = <strong class="own-score">{score ?? "–"}</strong>;
  const handIn = ([file]: File[]): Promise<void> =>
    confirm(
      w.handIn,
      name,
      w.handInHint(file.name),
      () => api("POST /api/assignments/{name}/submissions", { name }, asUpload("source", file)),
    );
  return (
    <Card
      data-assignment={name}
      heading={
        <>
          {name} <Tag tone={STATE_TONES[state]}>{w.states[state]}</Tag>
        </>
      }
      actions={reachable && (
        <>
          {exercise === null && takesWork && <FileButton label={w.handInFile} onChoose={handIn} />}
          <a class="button" href={`./?assignment=${encodeURIComponent(name)}`}>{w.openInLab}</a>
        </>
      )}
    >
      {it.update && (
        <Notice
          tone="warning"
          actions={
            <Button
              label={w.takeUpdate}
              onClick={() => attempt(() => takeUpdate(name))}
            />
          }
        >
          {w.updateOffered}
        </Notice>
      )}
      <Remarks remarks={it.remarks.filter(({ code }) => code !== "update")} />
      <div class="body">
        <Facts
          entries={[
            [
              w.score,
              <Fragment key="score">
                {counted
                  ? <Link onClick={() => showSubmission(counted.id)}>{shownScore}</Link>
                  : shownScore}
                {` / ${it.outOf} `}
                {it.status !== "missing" && it.status !== "started" && <StatusTag grade={it} />}
              </Fragment>,
            ],
            [
              w.due,
              dueAt
                ? (
                  <>
                    <Time iso={dueAt} /> {it.extended && <Tag tone="good">{w.extended}</Tag>}
                    {countdown(dueAt)}
                  </>
                )
                : w.never,
            ],
            [w.lateWork, latePenalty && w.lateRule(latePenalty.percentPerDay, latePenalty.maxDays)],
            [w.counts, w.counting[exercise === null ? "last" : it.counts]],
            [w.weight, it.weight !== 1 && String(it.weight)],
            [w.feedback, takesWork && feedback !== "full" && w.feedbacks[feedback]],
            [
              w.cooldown,
              takesWork && cooldownSeconds > 0 && (
                <>{duration(1000 * cooldownSeconds)}{countdown(it.cooldownUntil)}</>
              ),
            ],
          ]}
        />
        <Reasons grade={it} />
        {takesWork && (
          <Copyable
            text={`git fetch && git checkout ${name}\ngit add -A && git commit -m "${name}" && git push`}
          />
        )}
      </div>
      {reachable && <SubmissionTable submissions={history} whenEmpty={w.nothingHandedIn} />}
    </Card>
  );
}

const STATE_TONES = { open: "good", late: "warning", closed: "muted" };

function stateOf(it: OwnAssignment): keyof typeof STATE_TONES {
  if (!isPastDeadline(it)) return "open";
  return daysLate(it) <= (it.latePenalty?.maxDays ?? 0) ? "late" : "closed";
}

function countdown(until: string | null): VNode | false {
  const left = millisecondsUntil(until);
  return left > 0 && <div class="muted">{words().left(duration(left))}</div>;
}

async function takeUpdate(name: string): Promise<void> {
  await api("POST /api/assignments/{name}/update", { name });
  await loadAccount();
  toast("success", words().updateTaken);
  rescueFocus(`[data-assignment="${name}"] a`);
}
