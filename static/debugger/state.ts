// The page's side of the server's debugger: the present stop, and moving.
import { batch, computed, effect, signal, untracked } from "@preact/signals";
import { request } from "../client/http.ts";
import type { DebugStop, Frame, Schedule, Step } from "../client/types.ts";
import { uploadName } from "../model/booted.ts";
import { ignoreApiError, showError } from "../model/errors.ts";
import { latestOnly } from "../model/latest.ts";
import { chosenPath, pathOf, showLine } from "../model/project.ts";
import {
  ask,
  canControl,
  connected,
  exercise,
  session,
  sessionPath,
  sideTab,
} from "../model/state.ts";
import { stepsUpTo, timeline } from "../model/timeline.ts";
import { boot, work } from "../model/work.ts";
import { isBooted, takeWorkspace } from "../model/workspace.ts";
import { rescueFocus } from "../ui/focus.ts";
import { hideToast } from "../ui/toast.tsx";
import { breakpoints, idleBreakpoints, sendBreakpoints } from "./breakpoints.ts";
import { placeInEditor } from "./lines.ts";

const PANIC = "_panic";
const REPLAY_SECONDS = 10;

/** Undefined unless the page's debugger has the machine. */
export const stop = signal<DebugStop>();
export const isDebugging = computed(() => stop.value !== undefined);
export const isStopped = computed(() => !!stop.value && stop.value.reason !== "running");

export const frameIndex = signal(0);
export const frame = computed(() => stop.value?.frames[frameIndex.value]);

/** Whether the Debug tab is there. A newcomer does not see it. */
export const debuggerIsOpen = signal(false);

/** The requests that move the machine or end the debugger, one after another. */
let requests: Promise<unknown> = Promise.resolve();
/** What was asked before the debugger was last closed is dropped, and so is its answer. */
let closings = 0;
let closingsWhenAsked = 0;
/** While this is set, the server may still tell of a stop that nobody wants. */
let isClosing = false;

export function openDebugger(): void {
  batch(() => {
    debuggerIsOpen.value = true;
    sideTab.value = "debug";
  });
}

export async function closeDebugger(): Promise<void> {
  const hasMachine = canControl.value;
  closings++;
  batch(() => {
    if (hasMachine) arriveAt(undefined);
    debuggerIsOpen.value = false;
    if (sideTab.value === "debug") sideTab.value = "exercise";
  });
  rescueFocus('[role="tab"][aria-selected="true"]');
  if (!hasMachine) return;
  isClosing = true;
  // A move that reached the server later would take the machine again.
  const answer = await inTurn(() => request("DELETE", sessionPath("/debug"))).catch(showError);
  isClosing = false;
  if (!answer) fetchStop();
}

export function toggleBreakpoint(place: string): void {
  const before = breakpoints.value;
  const others = before.filter((one) => one !== place);
  breakpoints.value = others.length < before.length ? others : [...others, place];
  if (!debuggerIsOpen.value) openDebugger();
  whileOpen(async () => isDebugging.value && await sendBreakpoints()).catch((error) => {
    breakpoints.value = before;
    showError(error);
  });
}

export function selectFrame(index: number): void {
  frameIndex.value = index;
  if (frame.value) revealFrame(frame.value, false);
}

export function revealFrame(frame: Frame, focus: boolean): void {
  const place = placeInEditor(frame);
  if (place?.line) showLine(place.path, place.line, undefined, focus);
  else if (place) chosenPath.value = place.path;
}

/** Quick presses all count, in their order. */
export function move(action: string, expression?: string): void {
  if (!canControl.value) return;
  hideToast();
  const frame = frameIndex.value;
  whileOpen(async () => {
    if (action === "pause" || isStopped.value) await act({ action, expression, frame });
  }).catch(showError);
}

/** Takes the machine where it is. */
export function pauseNow(): Promise<void> {
  return start(async () => {
    await act({ action: "pause" });
    selectOwnFrame();
  });
}

/**
 * Stops where the kernel panicked. An exercise's machine records no past, so it boots
 * again and goes the same way under the debugger.
 */
export function debugFailure(): Promise<void> {
  const { start: first, position } = timeline.value;
  if (session.value?.bench === "absent" || first > 0) return pauseNow();
  return start(async () => {
    if (position > 0) await act({ action: "failing-call", steps: await stepsUpTo(position) });
    else await ask("POST /api/sessions/{id}/reset", {}, { stopAt: "entry" });
    await act({ action: "continue", wait: REPLAY_SECONDS });
    // From its first line, one step back leads to the caller.
    const panics = stop.value?.frames.some((frame) => frame.function === PANIC);
    await act(
      panics
        ? { action: "failing-call", function: PANIC, wait: REPLAY_SECONDS }
        : { action: "pause" },
    );
    selectOwnFrame();
  });
}

export function runToBreakpoint(): Promise<void> {
  const run = async (): Promise<void> => {
    if (uploadName.value || isBooted.value) {
      await ask("POST /api/sessions/{id}/reset", {}, { stopAt: "entry" });
    } else await boot(takeWorkspace(), { stopAt: "entry", test: session.value?.kernel.test });
    await sendBreakpoints();
    await act({ action: "continue" });
  };
  return work("debug", () => whileOpen(run));
}

/** Boots again, takes the steps, and stops inside the last. */
export function enterLastStep(steps: Step[], name?: string): Promise<void> {
  const called = exercise.value?.operations.find(({ name }) => name === steps.at(-1)?.op);
  return attach(() => act({ action: "failing-call", steps, function: name ?? called?.function }));
}

/** The call that leads to a position of the timeline, or a new one after it. */
export function debugCall(position: number, next?: Step): Promise<void> {
  return work("debug", async () => {
    const steps = await stepsUpTo(position);
    await enterLastStep(next ? [...steps, next] : steps);
  });
}

/** Stops in the run that has these ticks, after so many instructions. */
export function goToMoment({ ticks }: Schedule, to: number): Promise<void> {
  const content = { ticks, to, wait: 0 };
  return attach(() => follow(ask("POST /api/sessions/{id}/races/replay", {}, content)))
    .catch(showError);
}

function start(begin: () => Promise<void>): Promise<void> {
  return work("debug", () => attach(begin));
}

/** A boot ends the server's debugger, so the next one has to be given the breakpoints. */
function attach(begin: () => Promise<void>): Promise<void> {
  return whileOpen(async () => {
    await begin();
    if (closings !== closingsWhenAsked) return;
    openDebugger();
    if (breakpoints.value.length > 0) await sendBreakpoints();
  });
}

function whileOpen(task: () => Promise<unknown>): Promise<void> {
  const before = closings;
  return inTurn(async () => {
    closingsWhenAsked = before;
    if (closings === before) await task();
  });
}

function inTurn<Result>(task: () => Promise<Result>): Promise<Result> {
  const result = requests.then(task);
  requests = result.catch(() => {});
  return result;
}

/** Unless told to, it does not wait for a stop that is far off: the session's events tell of that. */
function act(action: object): Promise<void> {
  return follow(ask("POST /api/sessions/{id}/debug", {}, { wait: 0, ...action }));
}

async function follow(answer: Promise<DebugStop>): Promise<void> {
  const next = await answer;
  if (closings !== closingsWhenAsked) return;
  arriveAt(next);
  // The event of that stop may have overtaken this answer.
  if (!isStopped.value) fetchStop();
}

/** A panic stops deep in the kernel's own code, and the student's is further out. */
function selectOwnFrame(): void {
  const frames = stop.value?.frames ?? [];
  const afterPanic = frames.findIndex((frame) => /^_(user_)?(panic|halt)$/.test(frame.function)) +
    1;
  selectFrame(Math.max(0, frames.findIndex((frame, at) => at >= afterPanic && pathOf(frame))));
}

let arrivalCount = 0;

function arriveAt(next: DebugStop | undefined): void {
  arrivalCount++;
  if (JSON.stringify(next) === JSON.stringify(stop.peek())) return;
  if (next && !stop.peek()) {
    openDebugger();
    rescueFocus('#debug [aria-keyshortcuts="F10"]');
  }
  batch(() => {
    stop.value = next;
    if (!next) idleBreakpoints.value = [];
    if (next?.reason === "panicked") selectOwnFrame();
    else selectFrame(0);
  });
}

const fetchStop = latestOnly(async () => {
  if (isClosing) return;
  if (!session.peek()?.debugging) return arriveAt(undefined);
  const before = arrivalCount;
  // While gdb has the machine there is none.
  const found = await ask("GET /api/sessions/{id}/debug").catch(ignoreApiError);
  if (arrivalCount === before) arriveAt(found);
  else fetchStop();
});

const serversStop = computed(() => {
  const { debugging, stop, epoch } = session.value ?? {};
  return connected.value && (debugging ? `${epoch} ${stop}` : "none");
});
effect(() => {
  if (serversStop.value) untracked(fetchStop);
});
