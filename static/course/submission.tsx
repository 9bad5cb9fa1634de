// Lists of submissions, and one submission's report and code.
import { signal } from "@preact/signals";
import type { VNode } from "preact";
import { isWaiting, WAIT_SECONDS } from "../assignment/state.ts";
import { api } from "../client/http.ts";
import type { CommitFiles, SubmissionView } from "../client/types.ts";
import { t } from "../text/mod.ts";
import { showDialog } from "../ui/dialog.tsx";
import { FailureCard, type FailureProps, PlainComparison } from "../ui/failure_card.tsx";
import { Notice } from "../ui/notice.tsx";
import { remarkText } from "../ui/remark.ts";
import { ReportBody } from "../ui/report_view.tsx";
import { CodeView } from "./code_view.tsx";
import { attempt } from "./live.ts";
import { Facts, Link, saveAnswer, Table, Tag, Time } from "./parts.tsx";
import { labelOf } from "./staff_state.ts";
import { words } from "./words.ts";

interface TableProps {
  submissions: SubmissionView[] | undefined;
  whenEmpty?: string;
  filter?: string;
  /** Whether they are of several students and assignments. */
  ofAll?: boolean;
}

export function SubmissionTable({ submissions, ofAll, ...table }: TableProps): VNode {
  const w = words();
  return (
    <Table
      headers={[
        w.submission,
        ...ofAll ? [w.student, w.assignment] : [],
        submissions?.every(({ score }) => score === null) ? w.status : w.judgeScore,
        w.received,
        w.commit,
      ]}
      rows={submissions}
      keyOf={({ id }) => id}
      cells={(it) => [
        <Link key="id" onClick={() => showSubmission(it.id)}>#{it.id}</Link>,
        ...ofAll ? [labelOf(it.student), it.assignment] : [],
        <Outcome key="outcome" submission={it} />,
        <Time key="received" iso={it.receivedAt} />,
        <code key="commit">{it.commit.slice(0, 7)}</code>,
      ]}
      {...table}
    />
  );
}

function Outcome({ submission }: { submission: SubmissionView }): VNode {
  const { score, status, place, counts, why, penalty, fault } = submission;
  const w = words();
  const progress = status === "queued" && place ? w.place(place) : w.statuses[status];
  return (
    <>
      {score === null
        ? <span class="muted">{progress}</span>
        : <strong class={counts ? "" : "muted"}>{score}</strong>}{" "}
      {penalty && <Tag tone="warning">{w.lateBy(penalty.percent)}</Tag>}
      {why && <Tag tone="bad">{w.doesNotCount[why.code]}</Tag>}
      {fault && <div class="bad wrap">{w.fault} {fault}</div>}
    </>
  );
}

export function showSubmission(id: number): Promise<unknown> {
  return attempt(async () => {
    const values = { submission: id };
    const [first, code] = await Promise.all([
      api("GET /api/submissions/{submission}", values),
      api("GET /api/submissions/{submission}/files", values),
    ]);
    const latest = signal(first);
    let isOpen = true;
    showDialog(`${words().submission} #${id}`, () => (
      <div class="large split">
        <Verdict submission={latest.value} />
        <CodeView
          code={code}
          first={mainFile(first, code)}
          onDownload={(path) => save(first, path)}
        />
      </div>
    )).then(() => isOpen = false);
    while (isOpen && isWaiting(latest.value) && !latest.value.fault) {
      latest.value = await api("GET /api/submissions/{submission}", {
        ...values,
        wait: WAIT_SECONDS,
      });
    }
  });
}

/** What was graded, or else the document that staff are to mark. */
function mainFile({ report, status }: SubmissionView, code: CommitFiles): string | undefined {
  if (status !== "collected") return report?.graded?.files[0];
  return [...code.omitted, ...Object.keys(code.files)].find((it) => /\.(pdf|docx?)$/i.test(it));
}

function save({ id, student }: SubmissionView, path: string): Promise<unknown> {
  const name = `${student}-${path.split("/").at(-1)}`;
  return attempt(() => saveAnswer(`submissions/${id}/file?${new URLSearchParams({ path })}`, name));
}

function Verdict({ submission }: { submission: SubmissionView }): VNode {
  const { student, assignment, receivedAt, why, penalty, report, feedback, earlierReports = [] } =
    submission;
  const w = words();
  return (
    <div class="verdict" tabIndex={0}>
      <div class="body">
        <Facts
          entries={[
            [w.student, labelOf(student)],
            [w.assignment, assignment],
            [w.received, <Time key="received" iso={receivedAt} />],
            [
              submission.score === null ? w.status : w.judgeScore,
              <Outcome key="outcome" submission={submission} />,
            ],
          ]}
        />
        {penalty && <p>{w.penalty(penalty.days, penalty.percent)}</p>}
        {why && <p>{remarkText(why)}</p>}
      </div>
      {report && feedback !== "full" && <Notice>{w.heldBack}</Notice>}
      {report?.score !== undefined && <ReportBody report={report} Card={FoldedCard} />}
      {earlierReports.map(({ createdAt, report }, at) => (
        <details key={at} class="earlier">
          <summary class="point">
            {`${w.earlierReport} ${report.score}/${report.total} · `}
            <Time iso={createdAt} />
          </summary>
          <ReportBody report={report} Card={FoldedCard} />
        </details>
      ))}
    </div>
  );
}

function FoldedCard({ failure }: FailureProps): VNode {
  return <FailureCard failure={failure} Comparison={FoldedComparison} />;
}

/** Lists of hundreds of blocks would bury the next point. */
function FoldedComparison(props: FailureProps): VNode {
  const { report } = t();
  return (
    <details>
      <summary>{report.expected} / {report.found}</summary>
      <PlainComparison {...props} />
    </details>
  );
}
