// Lists of submissions, and one submission's report and code.
import { api } from "../client/http.ts";
import type { CommitFiles, Failure, Report, ShownReport, SubmissionView } from "../client/types.ts";
import { t } from "../text/mod.ts";
import { dataView } from "../ui/old/data_view.ts";
import { showDialog } from "../ui/old/dialog.ts";
import { type Child, h } from "../ui/old/dom.ts";
import { failureCard } from "../ui/old/failure_card.ts";
import { placeName } from "../ui/format.ts";
import { reportBody } from "../ui/old/report_view.ts";
import { attempt } from "./live.ts";
import { facts, link, select, table, tag, time } from "./parts.ts";
import { words } from "./words.ts";

const WAIT_SECONDS = 20;

export function isWaiting({ status }: SubmissionView): boolean {
  return status === "queued" || status === "grading";
}

export function submissionTable(
  submissions: SubmissionView[],
  { whenEmpty, ofAll = false }: { whenEmpty: string; ofAll?: boolean },
): HTMLElement {
  const w = words();
  const rows = submissions.map((it) => [
    link(`#${it.id}`, `submission-${it.id}`, () => showSubmission(it.id)),
    ...ofAll ? [it.student, it.assignment] : [],
    time(it.receivedAt),
    h("code", {}, it.commit.slice(0, 7)),
    scoreOf(it),
    remarks(it),
  ]);
  const headers = [
    w.submission,
    ...ofAll ? [w.student, w.assignment] : [],
    w.received,
    w.commit,
    w.score,
    "",
  ];
  return table(headers, rows, whenEmpty);
}

function scoreOf(submission: SubmissionView): Child {
  const { score, status, place } = submission;
  if (score !== null) return h("strong", { class: submission.counts ? "" : "muted" }, score);
  const text = status === "queued" && place ? words().place(place) : words().statuses[status];
  return h("span", { class: "muted" }, text);
}

function remarks({ why, fault }: SubmissionView): Child {
  return [
    why && tag(words().doesNotCount[why.code], "bad"),
    fault && h("span", { class: "bad wrap" }, ` ${words().fault} ${fault}`),
  ];
}

export function showSubmission(id: number): Promise<unknown> {
  return attempt(async () => {
    const values = { submission: id };
    const [first, files] = await Promise.all([
      api("GET /api/submissions/{submission}", values),
      api("GET /api/submissions/{submission}/files", values),
    ]);
    const summary = h("div", { class: "verdict" }, verdict(first));
    showDialog(
      `${words().submission} #${id}`,
      () => h("div", { class: "submission" }, summary, codeView(files, first.report)),
    );
    for (let now = first; isWaiting(now) && !now.fault && summary.isConnected;) {
      now = await api("GET /api/submissions/{submission}", { ...values, wait: WAIT_SECONDS });
      summary.replaceChildren(verdict(now));
    }
  });
}

function verdict(submission: SubmissionView): HTMLElement {
  const { student, assignment, receivedAt, why, report, feedback, earlierReports = [] } =
    submission;
  const w = words();
  return h(
    "div",
    {},
    h(
      "div",
      { class: "body" },
      facts([[w.student, student], [w.assignment, assignment], [w.received, time(receivedAt)], [
        w.score,
        !report?.points?.length && scoreOf(submission),
      ]]),
      h("p", {}, remarks(submission)),
      why && h("p", { class: "muted" }, why.message),
    ),
    feedback !== "full" && h("p", { class: "notice" }, w.heldBack),
    report && reportView(report),
    earlierReports.map(({ createdAt, report }) =>
      h(
        "details",
        { class: "earlier" },
        h(
          "summary",
          { class: "point" },
          `${w.earlierReport} ${report.score}/${report.total} · `,
          time(createdAt),
        ),
        reportView(report),
      )
    ),
  );
}

function reportView(report: ShownReport): Child {
  const errors = report.status === "compile_error" ? report.diagnostics ?? [] : [];
  const lines = errors.map((it) =>
    h("li", { class: it.severity === "error" ? "bad" : "muted" }, `${placeName(it)}: ${it.message}`)
  );
  return [
    !!report.points?.length &&
    reportBody(report as Report, (failure) => failureCard(failure, { compare })),
    lines.length > 0 && h("ul", { class: "diagnostics" }, lines),
  ];
}

/** Lists of hundreds of blocks would bury the next point. */
function compare({ expected, found }: Failure): Child {
  const { report } = t();
  const summary = h("summary", {}, `${report.expected} / ${report.found}`);
  return h(
    "details",
    {},
    summary,
    dataView({ [report.expected]: expected, [report.found]: found }),
  );
}

function codeView({ commit, files, omitted }: CommitFiles, report?: ShownReport): HTMLElement {
  const paths = Object.keys(files).sort();
  const first = [report?.graded?.files[0], "kern/pmap.c"].find((it) => it && it in files) ??
    paths.find((path) => path.endsWith(".c"));
  const chooser = select(paths.map((path) => [path, path]), first);
  const lines = h("ol", { class: "code", tabindex: 0 });
  const show = (): void => {
    const text = files[chooser.value] ?? "";
    lines.replaceChildren();
    for (const line of text.trimEnd().split(/\r?\n/)) lines.append(h("li", {}, line));
  };
  chooser.ariaLabel = words().file;
  chooser.addEventListener("change", show);
  show();
  return h(
    "div",
    { class: "files" },
    h("div", { class: "bar" }, chooser, h("code", { class: "muted ellipsis grow" }, commit)),
    lines,
    omitted.length > 0 &&
      h("p", { class: "muted ellipsis omitted" }, `${words().omitted} ${omitted.join(", ")}`),
  );
}
