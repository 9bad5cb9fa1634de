// A grade report, for any page that shows one.
import type { Failure, Graded, Point, Report } from "../../client/types.ts";
import { language, t } from "../../text/mod.ts";
import { type Child, h } from "./dom.ts";
import { failureCard } from "./failure_card.ts";
import { icon } from "./icons.ts";

type Card = (failure: Failure) => HTMLElement;

export function reportBody(report: Partial<Report>, card: Card = failureCard): Child {
  const { status, score, total, points = [], failure, graded } = report;
  const words = t().report;
  if (score === undefined) return h("p", { class: "notice" }, words.summary.withheld);
  const verdict = score === total ? "perfect" : points.length > 0 ? "failed" : "withheld";
  const summary = !status || status === "graded" ? verdict : status;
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
    failure && card(failure),
    h(
      "ol",
      { class: "points" },
      points.map((point) => pointRow(point, point === firstFailure, card)),
    ),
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

function pointRow(point: Point, open: boolean, card: Card): HTMLElement {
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
        card(point.failure),
      )
      : h("div", { class: "point" }, heading),
    point.note && h("p", { class: "muted point-note" }, point.note[language.value]),
  );
}
