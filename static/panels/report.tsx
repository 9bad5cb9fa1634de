import type { VNode } from "preact";
import { ReportKind } from "../assignment/report_kind.tsx";
import { hasJudge } from "../assignment/state.ts";
import { words as debugWords } from "../debugger/words.ts";
import { run } from "../model/actions.ts";
import { picture } from "../model/picture.ts";
import { replay } from "../model/replay.ts";
import { report, reportIsStale, showLatestReport, shownReport } from "../model/reports.ts";
import { signedInToken } from "../model/sign_in.ts";
import { canControl, info, readOnly, working } from "../model/state.ts";
import { setStudent, student } from "../model/student.ts";
import { afterGrading } from "../model/work.ts";
import { t } from "../text/mod.ts";
import { Button } from "../ui/button.tsx";
import { FailureCard, type FailureProps } from "../ui/failure_card.tsx";
import { timeOfDay } from "../ui/format.ts";
import { Icon } from "../ui/icons.tsx";
import { Notice } from "../ui/notice.tsx";
import { ReportBody } from "../ui/report_view.tsx";

export function ReportView(): VNode {
  const words = t().report;
  const earlierAt = shownReport.value?.earlierAt;
  const isGrading = working.value === "grade";
  return (
    <>
      <StudentField />
      <ReportKind />
      {earlierAt && (
        <Notice
          id="earlier-report"
          tone="warning"
          actions={<Button label={words.latest} onClick={showLatestReport} />}
        >
          {words.earlier(timeOfDay(earlierAt))}
        </Notice>
      )}
      {reportIsStale.value && <Notice id="stale">{words.stale}</Notice>}
      <div id="report" aria-busy={isGrading}>
        {report.value && <ReportBody report={report.value} Card={Card} />}
        {!shownReport.value && hasJudge.value && (
          <div class="empty">
            <Icon name="grade" />
            <p>{isGrading ? words.grading : words.none}</p>
          </div>
        )}
      </div>
    </>
  );
}

/** Only a class's server has a teacher who collects the grades. */
function StudentField(): VNode | null {
  if (!info.value?.tokenRequired || readOnly.value || signedInToken()) return null;
  return (
    <label class="row student">
      <span>{t().report.student}</span>
      <input
        class="grow"
        maxLength={200}
        placeholder={t().report.studentHint}
        value={student.value}
        onInput={({ currentTarget }) => setStudent(currentTarget.value)}
      />
    </label>
  );
}

export function ReportTabLabel(): VNode {
  const { score, total } = report.value ?? {};
  const tone = score === total ? "good" : "bad";
  return (
    <>
      {t().report.tab}
      {score !== undefined && (
        <span class={`badge ${reportIsStale.value ? "muted" : tone}`}>{score}</span>
      )}
    </>
  );
}

function Card({ failure }: FailureProps): VNode {
  const { describeStep, Comparison } = picture.value;
  const hasSteps = failure.steps.length > 0;
  const actions = (canControl.value || readOnly.value) && (
    <>
      {failure.test && canControl.value && (
        <Button
          label={t().tests.runThis}
          icon="play"
          look="primary"
          onClick={() => afterGrading().then(() => run(failure.test))}
        />
      )}
      {hasSteps && (
        <Button
          label={t().report.replay}
          icon="play"
          look="primary"
          onClick={() => replay(failure, "timeline")}
        />
      )}
      {(hasSteps || (failure.function && !failure.test)) && failure.rule !== "not_written" && (
        <Button
          label={debugWords().failingCall}
          icon="bug"
          onClick={() => replay(failure, "debugger")}
        />
      )}
    </>
  );
  return (
    <FailureCard
      failure={failure}
      actions={actions}
      describeStep={describeStep}
      Comparison={Comparison}
    />
  );
}
