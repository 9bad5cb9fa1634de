import { computed, effect } from "@preact/signals";
import { curlCommand } from "../client/curl.ts";
import type { Call } from "../client/types.ts";
import { debugCall } from "../debugger/state.ts";
import { words as debugWords } from "../debugger/words.ts";
import { picture } from "../model/picture.ts";
import { walk } from "../model/replay.ts";
import { canControl, epoch, session, sessionPath } from "../model/state.ts";
import { fieldsOf, nearbyCalls, seek, shownPosition, timeline } from "../model/timeline.ts";
import { t } from "../text/mod.ts";
import { button } from "../ui/old/button.ts";
import { copy } from "../ui/clipboard.ts";
import { type Child, h } from "../ui/old/dom.ts";
import { violationNotice } from "./violations.ts";

/** What a call of any exercise has. */
const CALL_FIELDS = ["index", "op", "origin", "call", "error", "violations"];

const breaksAt = computed(() =>
  walk.value && walk.value.epoch === epoch.value ? walk.value.breaksAt : undefined
);

const canSeek = computed(() => canControl.value && !session.value?.debugging);
const canCall = computed(() => canControl.value && session.value?.bench === "ready");

export function timelinePanel(): HTMLElement {
  const list = h("ol", { id: "calls" }, rows);
  effect(() => {
    // Once the rows are drawn, which may be after this effect has run.
    if (nearbyCalls.value.length > 0) queueMicrotask(() => keepCurrentInView(list));
  });
  new ResizeObserver(() => keepCurrentInView(list)).observe(list);

  const forward = stepButton("forward", () => shownPosition.value + 1);
  // On a small screen this also scrolls the timeline into view.
  effect(() => void (walk.value && forward.focus()));
  return h(
    "section",
    { class: "panel timeline-panel", "aria-labelledby": "timeline-title" },
    h(
      "div",
      { class: "bar" },
      h("h2", { id: "timeline-title" }, () => t().timeline.title),
      stepButton("first", () => timeline.value.start),
      stepButton("back", () => shownPosition.value - 1),
      forward,
      stepButton("last", () => timeline.value.length),
      slider(),
      h(
        "output",
        { id: "position" },
        () => `${timeline.value.position} / ${timeline.value.length}`,
      ),
    ),
    h("div", { id: "walk" }, walkHint),
    violationNotice(),
    list,
  );
}

function stepButton(name: "first" | "back" | "forward" | "last", to: () => number): HTMLElement {
  const atEnd = (): boolean =>
    shownPosition.value ===
      timeline.value[name === "first" || name === "back" ? "start" : "length"];
  return button({
    label: () => t().timeline[name],
    icon: name,
    look: "icon",
    unavailable: () => !canSeek.value || atEnd(),
    attributes: { id: `step-${name}` },
    action: () => seek(to()),
  });
}

function slider(): HTMLElement {
  const input = h("input", {
    type: "range",
    class: "grow",
    "aria-label": () => t().timeline.position,
    disabled: () => !canSeek.value || timeline.value.length === 0,
    on: { input: () => seek(input.valueAsNumber) },
  });
  effect(() => {
    input.min = String(timeline.value.start);
    input.max = String(timeline.value.length);
    input.valueAsNumber = shownPosition.value;
  });
  return input;
}

function walkHint(): Child {
  const stepsLeft = (breaksAt.value ?? 0) - timeline.value.position;
  return stepsLeft > 0 && breaksAt.value! <= timeline.value.length &&
    h("p", { class: "notice" }, t().timeline.walk(stepsLeft));
}

function rows(): Child {
  const { start, length } = timeline.value;
  const hint = picture.value.firstCallHint?.() ?? t().timeline.empty;
  if (length === 0) return canCall.value && h("li", { class: "empty" }, hint);
  const showsStart = (nearbyCalls.value[0]?.index ?? start) === start;
  return [
    showsStart && row(start, h("span", { class: "muted" }, t().timeline.start)),
    nearbyCalls.value.map((call) => row(call.index + 1, describe(call), call)),
  ];
}

function row(position: number, content: Child, call?: Call): HTMLElement {
  const now = timeline.value.position;
  return h(
    "li",
    { class: position > now ? "future" : undefined, "aria-current": position === now && "step" },
    h(
      "button",
      {
        type: "button",
        class: "call",
        tabindex: -1, // The slider reaches every position from the keyboard.
        disabled: !canSeek.value,
        on: { click: () => seek(position) },
      },
      h("span", { class: "number muted" }, position),
      content,
    ),
    call && canControl.value && button({
      label: debugWords().thisCall,
      icon: "bug",
      look: "icon",
      attributes: { "data-key": `debug-${position}`, tabindex: position === now ? 0 : -1 },
      action: () => debugCall(position),
    }),
    call && canControl.value && button({
      label: t().copyCurl,
      icon: "copy",
      look: "icon",
      attributes: { "data-key": `curl-${position}`, tabindex: position === now ? 0 : -1 },
      action: () => copy(curlOf(call)),
    }),
  );
}

function describe(call: Call): Child {
  return [
    (picture.value.describeCall ?? describeCall)(call),
    !!call.violations?.length && h("span", { class: "tag bad" }, t().timeline.breaksRule),
  ];
}

function describeCall(call: Call): Child {
  const known = [...CALL_FIELDS, ...Object.keys(fieldsOf(call))];
  const results = Object.entries(call).filter(([name]) => !known.includes(name));
  const result = results.map(([name, value]) => {
    const text = typeof value === "object" ? JSON.stringify(value) : value;
    return results.length === 1 ? text : `${name} ${text}`;
  }).join(", ");
  const made = call.call ?? call.op;
  return [
    h("code", { class: "ellipsis", title: made }, made),
    result && h("code", { class: "ellipsis result", title: result }, ` → ${result}`),
    call.error && !call.violations?.length && h("span", { class: "tag" }, call.error.code),
  ];
}

function curlOf(call: Call): string {
  return curlCommand(sessionPath(`/${call.op}`), fieldsOf(call));
}

/** Unlike scrollIntoView, this leaves the page itself where it is. */
function keepCurrentInView(list: HTMLElement): void {
  const current = list.querySelector<HTMLElement>('[aria-current="step"]');
  if (current) list.scrollTop = current.offsetTop - (list.clientHeight - current.offsetHeight) / 2;
}
