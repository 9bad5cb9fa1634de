import { computed } from "@preact/signals";
import type { ComponentChildren, VNode } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";
import type { Call } from "../client/types.ts";
import { debugCall } from "../debugger/state.ts";
import { words as debugWords } from "../debugger/words.ts";
import { picture } from "../model/picture.ts";
import { walk } from "../model/replay.ts";
import { canControl, epoch, session } from "../model/state.ts";
import { fieldsOf, nearbyCalls, seek, shownPosition, timeline } from "../model/timeline.ts";
import { t } from "../text/mod.ts";
import { Button } from "../ui/button.tsx";
import { Notice } from "../ui/notice.tsx";
import { CopyAsCurl } from "./commands.tsx";
import { Violations } from "./violations.tsx";

/** What a call of any exercise has. */
const CALL_FIELDS = ["index", "op", "origin", "call", "error", "violations"];

const canSeek = computed(() => canControl.value && !session.value?.debugging);
const canCall = computed(() => canControl.value && session.value?.bench === "ready");

export function TimelinePanel(): VNode {
  const words = t().timeline;
  const { start, position, length } = timeline.value;
  const breaksAt = walk.value && walk.value.epoch === epoch.value ? walk.value.breaksAt : 0;
  // On a small screen this also scrolls the timeline into view.
  useLayoutEffect(() => {
    if (walk.value) document.getElementById("step-forward")!.focus();
  }, [walk.value]);
  return (
    <section class="panel timeline-panel" aria-labelledby="timeline-title">
      <div class="bar">
        <h2 id="timeline-title">{words.title}</h2>
        <StepButton name="first" end={start} to={() => start} />
        <StepButton name="back" end={start} to={() => shownPosition.value - 1} />
        <StepButton name="forward" end={length} to={() => shownPosition.value + 1} />
        <StepButton name="last" end={length} to={() => length} />
        <input
          type="range"
          class="grow"
          aria-label={words.position}
          disabled={!canSeek.value || length === 0}
          min={start}
          max={length}
          value={shownPosition.value}
          onInput={({ currentTarget }) => seek(currentTarget.valueAsNumber)}
        />
        <output id="position">{`${position} / ${length}`}</output>
      </div>
      <div id="walk">
        {breaksAt > position && breaksAt <= length && (
          <Notice>{words.walk(breaksAt - position)}</Notice>
        )}
      </div>
      <div id="violations" role="alert">
        <Violations />
      </div>
      <Calls />
    </section>
  );
}

interface StepProps {
  name: "first" | "back" | "forward" | "last";
  /** Where it can go no further. */
  end: number;
  to(): number;
}

function StepButton({ name, end, to }: StepProps): VNode {
  return (
    <Button
      id={`step-${name}`}
      label={t().timeline[name]}
      icon={name}
      look="icon"
      unavailable={!canSeek.value || shownPosition.value === end}
      onClick={() => seek(to())}
    />
  );
}

function Calls(): VNode {
  const list = useRef<HTMLOListElement>(null);
  useLayoutEffect(() => {
    const observer = new ResizeObserver(() => keepCurrentInView(list.current!));
    observer.observe(list.current!);
    return () => observer.disconnect();
  }, []);
  useLayoutEffect(() => keepCurrentInView(list.current!), [nearbyCalls.value]);
  const { start, length } = timeline.value;
  const { firstCallHint, CallText = PlainCall } = picture.value;
  const showsStart = length > 0 && (nearbyCalls.value[0]?.index ?? start) === start;
  return (
    <ol id="calls" ref={list}>
      {length === 0 && canCall.value && (
        <li class="empty">{firstCallHint?.() ?? t().timeline.empty}</li>
      )}
      {showsStart && (
        <Row position={start}>
          <span class="muted">{t().timeline.start}</span>
        </Row>
      )}
      {nearbyCalls.value.map((call) => (
        <Row key={call.index} position={call.index + 1} call={call}>
          <CallText call={call} />
          {!!call.violations?.length && <span class="tag bad">{t().timeline.breaksRule}</span>}
        </Row>
      ))}
    </ol>
  );
}

function Row(
  { position, call, children }: { position: number; call?: Call; children: ComponentChildren },
): VNode {
  const now = timeline.value.position;
  const tabIndex = position === now ? 0 : -1;
  return (
    <li class={position > now ? "future" : undefined} aria-current={position === now && "step"}>
      {/* The slider reaches every position from the keyboard. */}
      <button
        type="button"
        class="call"
        tabIndex={-1}
        disabled={!canSeek.value}
        onClick={() =>
          seek(position)}
      >
        <span class="number muted">{position}</span>
        {children}
      </button>
      {call && canControl.value && (
        <>
          <Button
            label={debugWords().thisCall}
            icon="bug"
            look="icon"
            tabIndex={tabIndex}
            onClick={() => debugCall(position)}
          />
          <CopyAsCurl op={call.op} content={fieldsOf(call)} tabIndex={tabIndex} />
        </>
      )}
    </li>
  );
}

function PlainCall({ call }: { call: Call }): VNode {
  const known = [...CALL_FIELDS, ...Object.keys(fieldsOf(call))];
  const results = Object.entries(call).filter(([name]) => !known.includes(name));
  const result = results.map(([name, value]) => {
    const text = typeof value === "object" ? JSON.stringify(value) : value;
    return results.length === 1 ? text : `${name} ${text}`;
  }).join(", ");
  const made = call.call ?? call.op;
  return (
    <>
      <code class="ellipsis" title={made}>{made}</code>
      {result && <code class="ellipsis result" title={result}>{` → ${result}`}</code>}
      {call.error && !call.violations?.length && <span class="tag">{call.error.code}</span>}
    </>
  );
}

/** Unlike scrollIntoView, this leaves the page itself where it is. */
function keepCurrentInView(list: HTMLElement): void {
  const current = list.querySelector<HTMLElement>('[aria-current="step"]');
  if (current) list.scrollTop = current.offsetTop - (list.clientHeight - current.offsetHeight) / 2;
}
