// A grade report, for any page that shows one.
import type { ComponentType, VNode } from "preact";
import type { Graded, Point, Report } from "../client/types.ts";
import { language, t } from "../text/mod.ts";
import { DiagnosticList } from "./diagnostics.tsx";
import { FailureCard, type FailureProps } from "./failure_card.tsx";
import { Icon } from "./icons.tsx";
import { Notice } from "./notice.tsx";

type Card = ComponentType<FailureProps>;

export const OUTCOME_ICONS = { passed: "check", failed: "close", blocked: "lock" } as const;

export function ReportBody(
  { report, Card = FailureCard }: { report: Partial<Report>; Card?: Card },
): VNode {
  const { status, score, total, points = [], diagnostics = [], failure, graded, rivals } = report;
  const words = t().report;
  if (score === undefined) return <Notice>{words.summary.withheld}</Notice>;
  const firstFailure = points.find((point) => point.failure);
  return (
    <>
      <div class="score" role="status">
        <p id="score">
          <strong class={score === total ? "good" : ""}>{score}</strong>
          {` / ${total}`}
        </p>
        <div class="score-bar" aria-hidden="true">
          {points.map((point) => (
            <span key={point.id} data-outcome={outcomeOf(point)} style={{ flex: point.max }} />
          ))}
        </div>
        <p class="muted">{summaryOf(report)}</p>
      </div>
      {graded?.form === "built-in" && <Notice tone="warning">{words.graded["built-in"]}</Notice>}
      {!!rivals?.length && graded && (
        <Notice id="rivals" tone="warning">
          {words.rivals(graded.files[0], rivals.join(", "))}
        </Notice>
      )}
      {status === "compile_error" && (
        <DiagnosticList diagnostics={diagnostics.filter(({ severity }) => severity === "error")} />
      )}
      {failure && <Card failure={failure} />}
      <ol class="points">
        {[...points, ...report.unscored ?? []].map((point) => (
          <PointRow key={point.id} point={point} open={point === firstFailure} Card={Card} />
        ))}
      </ol>
      {graded && graded.form !== "built-in" && <WhatWasGraded {...graded} />}
    </>
  );
}

function summaryOf({ status = "graded", score, total, points = [] }: Partial<Report>): string {
  const { summary } = t().report;
  if (status !== "graded") return summary[status];
  if (score === total) return summary.perfect;
  return points.length > 0 ? summary.failed : summary.withheld;
}

function WhatWasGraded({ form, files, sha256 }: Graded): VNode {
  return (
    <details id="graded" class="muted">
      <summary class="ellipsis">{t().report.graded[form]} · {files[0]}</summary>
      {files.length > 1 && <p>{files.join(", ")}</p>}
      <p>
        SHA-256 <code>{sha256}</code>
      </p>
    </details>
  );
}

function outcomeOf({ passed, failure }: Point): keyof typeof OUTCOME_ICONS {
  if (passed) return "passed";
  return failure ? "failed" : "blocked";
}

function PointRow({ point, open, Card }: { point: Point; open: boolean; Card: Card }): VNode {
  const outcome = outcomeOf(point);
  const heading = (
    <>
      <Icon name={OUTCOME_ICONS[outcome]} />
      <span class="visually-hidden">{t().report.outcome[outcome]}</span>
      <span class="grow">{`${point.id}. ${point.names?.[language.value] ?? point.name}`}</span>
      <span class="point-score">{`${point.score}/${point.max}`}</span>
    </>
  );
  return (
    <li data-outcome={outcome}>
      {point.failure
        ? (
          <details open={open}>
            <summary class="point">{heading}</summary>
            <Card failure={point.failure} />
          </details>
        )
        : <div class="point">{heading}</div>}
      {point.note && <p class="muted point-note">{point.note[language.value]}</p>}
    </li>
  );
}
