import type { Graded, Point, Report } from "../client/types.ts";
import { reportIsStale } from "../model/actions.ts";
import { info, readOnly, report, working } from "../model/state.ts";
import { setStudent, student } from "../model/student.ts";
import { language, t } from "../text/mod.ts";
import { type Child, h } from "../ui/dom.ts";
import { icon } from "../ui/icons.ts";
import { failureCard } from "./failure.ts";

export function reportView(): HTMLElement {
  const attributes = { id: "report", "aria-busy": () => working.value === "grade" };
  return h(
    "div",
    {},
    studentField(),
    h(
      "p",
      { id: "stale", class: "notice", hidden: () => !reportIsStale.value },
      () => t().report.stale,
    ),
    h("div", attributes, () => report.value ? reportBody(report.value) : placeholder()),
  );
}

/** Only a class's server has a teacher who collects the grades. */
function studentField(): HTMLElement {
  const input = h("input", {
    class: "grow",
    value: student.peek(),
    maxlength: 200,
    placeholder: () => t().report.studentHint,
    on: { input: () => setStudent(input.value) },
  });
  const hidden = (): boolean => !info.value?.tokenRequired || readOnly.value;
  return h(
    "label",
    { class: "row student", hidden },
    h("span", {}, () => t().report.student),
    input,
  );
}

export function reportTabLabel(): Child {
  const { score, total } = report.value ?? {};
  const badge = h("span", { class: `badge ${score === total ? "good" : "bad"}` }, score);
  return [t().report.tab, report.value && badge];
}

function placeholder(): HTMLElement {
  const text = working.value === "grade" ? t().report.grading : t().report.none;
  return h("div", { class: "empty" }, icon("grade"), h("p", {}, text));
}

function reportBody({ status, score, total, points, failure, graded }: Report): Child {
  const words = t().report;
  const summary = status === "graded" ? (score === total ? "perfect" : "failed") : status;
  const firstFailure = points.find((point) => point.failure);
  return [
    h(
      "div",
      { class: "score", role: "status" },
      h(
        "p",
        { id: "score" },
        h("strong", { class: score === total ? "good" : "" }, score),
        ` / ${total}`,
      ),
      h("div", { class: "score-bar", "aria-hidden": true }, points.map(scoreSegment)),
      h("p", { class: "muted" }, words.summary[summary]),
    ),
    graded?.form === "built-in" && h("p", { class: "notice warning" }, words.graded[graded.form]),
    failure && failureCard(failure),
    h("ol", { class: "points" }, points.map((point) => pointRow(point, point === firstFailure))),
    graded && graded.form !== "built-in" && whatWasGraded(graded),
  ];
}

function whatWasGraded({ form, files, sha256 }: Graded): HTMLElement {
  return h(
    "details",
    { id: "graded", class: "muted" },
    h("summary", { class: "ellipsis" }, t().report.graded[form], " · ", files[0]),
    files.length > 1 && h("p", {}, files.join(", ")),
    h("p", {}, "SHA-256 ", h("code", {}, sha256)),
  );
}

function outcome({ passed, failure }: Point): "passed" | "failed" | "blocked" {
  return passed ? "passed" : failure ? "failed" : "blocked";
}

function scoreSegment(point: Point): HTMLElement {
  return h("span", { "data-outcome": outcome(point), style: `flex: ${point.max}` });
}

function pointRow(point: Point, open: boolean): HTMLElement {
  const result = outcome(point);
  const heading = [
    icon(({ passed: "check", failed: "close", blocked: "lock" } as const)[result]),
    h("span", { class: "visually-hidden" }, t().report.outcome[result]),
    h("span", { class: "grow" }, `${point.id}. ${point.names?.[language.value] ?? point.name}`),
    h("span", { class: "point-score" }, `${point.score}/${point.max}`),
  ];
  return h(
    "li",
    { "data-outcome": result },
    point.failure
      ? h(
        "details",
        { open },
        h("summary", { class: "point" }, heading),
        failureCard(point.failure),
      )
      : h("div", { class: "point" }, heading),
    point.note && h("p", { class: "muted point-note" }, point.note[language.value]),
  );
}
