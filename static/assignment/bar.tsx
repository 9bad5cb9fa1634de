// Under the top bar: the assignment's deadline and cool-down, what counts so far, and Hand in.
import { useSignal } from "@preact/signals";
import type { VNode } from "preact";
import { useEffect } from "preact/hooks";
import type { OwnAssignment } from "../client/types.ts";
import { canControl, readOnly, sessionKey, working } from "../model/state.ts";
import { hasCode, workspace } from "../model/workspace.ts";
import { Button } from "../ui/button.tsx";
import { duration, minuteOfDay } from "../ui/format.ts";
import { Notice } from "../ui/notice.tsx";
import { handIn, unanswered } from "./hand_in.tsx";
import { ASSIGNMENT, assignment, millisecondsUntil } from "./state.ts";
import { words } from "./words.ts";

const SOON_MILLISECONDS = 10 * 60_000;

export function AssignmentBar(): VNode | null {
  const terms = assignment.value;
  if (!terms) return <LinkToAssignment />;
  const button = (
    <Button
      label={unanswered.value ? words().retry : words().handIn}
      icon="upload"
      look="primary"
      unavailable={!canControl.value || !!working.value || !hasCode.value}
      aria-busy={working.value === "handIn"}
      onClick={handIn}
    />
  );
  return (
    <>
      <Notice id="assignment" actions={button}>
        <p class="facts">
          <strong>{terms.name}</strong>
          <span id="counted">{countedOf(terms)}</span>
          <Clocks terms={terms} />
        </p>
      </Notice>
      {unanswered.value && <Notice tone="warning" role="alert">{words().unanswered}</Notice>}
    </>
  );
}

function countedOf({ score, status, feedback }: OwnAssignment): string {
  if (score !== null) return words().counted(score);
  if (status === "unmarked") return words().unmarked;
  return feedback === "none" ? words().onlyHandIns : words().nothingCounts;
}

function Clocks(
  { terms: { dueAt, cooldownUntil, cooldownSeconds } }: { terms: OwnAssignment },
): VNode {
  const ticks = useSignal(0);
  useEffect(() => {
    const timer = setTimeout(() => ticks.value++, 1000);
    return () => clearTimeout(timer);
  }, [ticks.value]);
  const [left, cooling] = [dueAt, cooldownUntil].map(millisecondsUntil);
  const due = dueAt && minuteOfDay(Date.parse(dueAt));
  return (
    <>
      {due && (
        <span id="deadline" class={left < SOON_MILLISECONDS ? "bad" : undefined}>
          {left > 0 ? words().due(due, duration(left)) : words().closed(due)}
        </span>
      )}
      {cooldownSeconds > 0 && left >= 0 && (
        <span id="cooldown" class={cooling > 0 ? "bad" : undefined}>
          {cooling > 0
            ? words().cooling(duration(cooling))
            : words().cooldown(duration(cooldownSeconds * 1000))}
        </span>
      )}
    </>
  );
}

/** A session that was reached by its link may hold an assignment's code, but it hands in nothing. */
function LinkToAssignment(): VNode | null {
  const name = workspace.value.origin?.assignment;
  if (!name || ASSIGNMENT || readOnly.value) return null;
  const href = `?${new URLSearchParams({ assignment: name })}#${sessionKey.value}`;
  return (
    <Notice actions={<a class="button" href={href}>{words().takeAlong}</a>}>
      {words().cameFrom(name)}
    </Notice>
  );
}
