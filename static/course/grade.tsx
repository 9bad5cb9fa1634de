// A grade and its reasons, worded once for the student and for staff.
import type { ComponentChildren, VNode } from "preact";
import type { Grade, OwnAssignment } from "../client/types.ts";
import { remarkText } from "../ui/remark.ts";
import { Tag, timeText } from "./parts.tsx";
import { words } from "./words.ts";

type Explained = Pick<OwnAssignment | Grade, "status" | "judgeScore" | "penalty" | "mark" | "why">;

const TONES = {
  counted: "good",
  penalised: "warning",
  overridden: "accent",
  not_counted: "bad",
  unmarked: "accent",
  started: "muted",
  missing: "muted",
};

export function StatusTag({ grade }: { grade: Explained }): ComponentChildren {
  const { status, penalty, why } = grade;
  if (!status || status === "counted") return null;
  const w = words();
  let text = w.gradeStatuses[status];
  if (status === "penalised") text = w.lateBy(penalty!.percent);
  if (why) text = why.code === "late" ? w.tooLate : w.voided;
  return <Tag tone={TONES[status]}>{text}</Tag>;
}

export function Reasons({ grade }: { grade: Explained }): VNode {
  const { judgeScore, penalty, mark, why } = grade;
  const w = words();
  return (
    <div class="reasons">
      {mark && <p class="typed">{mark.reason}</p>}
      {mark && <p class="muted">{w.markedBy(mark.by, timeText(mark.at))}</p>}
      {(mark || penalty) && judgeScore !== null && <p>{w.judgeGave(judgeScore)}</p>}
      {penalty && <p>{w.penalty(penalty.days, penalty.percent)}</p>}
      {penalty && mark && <p>{w.markIsFinal}</p>}
      {why && <p>{remarkText(why)}</p>}
    </div>
  );
}
