import type { VNode } from "preact";
import { shownReport } from "../model/reports.ts";
import { workspace } from "../model/workspace.ts";
import { timeOfDay } from "../ui/format.ts";
import { Notice } from "../ui/notice.tsx";
import { remarkText } from "../ui/remark.ts";
import { ASSIGNMENT, isWaiting } from "./state.ts";
import { words } from "./words.ts";

/** Says whether the report on show is of a hand-in, and whether it counts. */
export function ReportKind(): VNode | null {
  if (!shownReport.value) return null;
  const { handIn } = shownReport.value;
  if (!handIn) {
    if (!ASSIGNMENT && !workspace.value.origin) return null;
    return <Notice id="practice" tone="warning">{words().practice}</Notice>;
  }
  const { id, commit, why, penalty, receivedAt } = handIn;
  return (
    <Notice id="handed-in" role="status" tone={why && "bad"}>
      <p>
        <strong>{why ? words().why[why.code] : words().counts}</strong>
      </p>
      {why?.code === "unreadable" && <p>{remarkText(why)}</p>}
      {penalty && <p>{words().costs(penalty.percent)}</p>}
      {isWaiting(handIn) && <p>{words().waiting}</p>}
      <a href={`course#submission=${id}`} title={words().onCoursePage}>
        {words().handedInAt(timeOfDay(Date.parse(receivedAt)), commit.slice(0, 7))}
      </a>
    </Notice>
  );
}
