// The page's side of the server's debugger: the present stop, the breakpoints, and moving.
import { batch, computed, effect, signal, untracked } from "@preact/signals";
import { request } from "../client/http.ts";
import type { DebugStop, Step } from "../client/types.ts";
import { uploadName } from "../model/booted.ts";
import { ignoreApiError, showError } from "../model/errors.ts";
import { latestOnly } from "../model/latest.ts";
import { pathOf, reveal } from "../model/project.ts";
import {
  ask,
  canControl,
  connected,
  exercise,
  fitsExercise,
  session,
  sessionKey,
  sessionPath,
  sideTab,
} from "../model/state.ts";
import { stepsUpTo, timeline } from "../model/timeline.ts";
import { boot, work } from "../model/work.ts";
import { isBooted, takeWorkspace } from "../model/workspace.ts";
import { rescueFocus } from "../ui/focus.ts";
import { forget, recallJson, remember } from "../ui/storage.ts";
import { hideToast } from "../ui/toast.tsx";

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

/** Each is FILE:LINE, a function or an address. */
export const breakpoints = signal<string[]>([]);
/** Those at which the server found no code. */
export const idleBreakpoints = signal<string[]>([]);

effect(() => {
  if (!sessionKey.value) return;
  const name = `breakpoints:${sessionKey.value}`;
  breakpoints.value = recallJson(name) ?? [];
  return breakpoints.subscribe((places) =>
    places.length > 0 ? remember(name, JSON.stringify(places)) : forget(name)
  );
});

export function openDebugger(): void {
  batch(() => {
    debuggerIsOpen.value = true;
    sideTab.value = "debug";
  });
}

export async function closeDebugger(): Promise<void> {
  if (isDebugging.value && canControl.value) {
    await request("DELETE", sessionPath("/debug")).catch(showError);
  }
  batch(() => {
    debuggerIsOpen.value = false;
    if (sideTab.value === "debug") sideTab.value = "exercise";
  });
  rescueFocus('[role="tab"][aria-selected="true"]');
}

export function toggleBreakpoint(place: string): void {
  const others = breakpoints.value.filter((one) => one !== place);
  const before = breakpoints.value;
  breakpoints.value = others.length < before.length ? others : [...others, place];
  if (!debuggerIsOpen.value) openDebugger();
  if (!isDebugging.value) return;
  sendBreakpoints().catch((error) => {
    breakpoints.value = before;
    showError(error);
  });
}

export function selectFrame(index: number): void {
  frameIndex.value = index;
  if (frame.value) reveal(frame.value, false);
}

let moves = Promise.resolve();

/** Quick presses all count, in their order. */
export function move(action: string, expression?: string): void {
  if (!canControl.value) return;
  hideToast();
  const frame = frameIndex.value;
  moves = moves.then(async () => {
    if (action === "pause" || isStopped.value) await act({ action, expression, frame });
  }).catch(showError);
}

/** Takes the machine where it is. */
export function pauseNow(): Promise<void> {
  return work("debug", async () => {
    await attach({ action: "pause" });
    selectOwnFrame();
  });
}

/**
 * Stops where the kernel panicked. An exercise's machine records no past, so it boots
 * again and goes the same way under the debugger.
 */
export function debugFailure(): Promise<void> {
  const { start, position } = timeline.value;
  if (!fitsExercise.value || start > 0) return pauseNow();
  return work("debug", async () => {
    if (position > 0) await act({ action: "failing-call", steps: await stepsUpTo(position) });
    else await ask("POST /api/sessions/{id}/reset", {}, { stopAt: "entry" });
    await act({ action: "continue", wait: REPLAY_SECONDS });
    // From its first line, one step back leads to the caller.
    const panics = stop.value?.frames.some((frame) => frame.function === PANIC);
    await attach(
      panics
        ? { action: "failing-call", function: PANIC, wait: REPLAY_SECONDS }
        : { action: "pause" },
    );
    selectOwnFrame();
  });
}

/** A panic stops deep in the kernel's own code, and the student's is further out. */
function selectOwnFrame(): void {
  selectFrame(Math.max(0, stop.value?.frames.findIndex(pathOf) ?? 0));
}

export function runToBreakpoint(): Promise<void> {
  return work("debug", async () => {
    if (uploadName.value || isBooted.value) {
      await ask("POST /api/sessions/{id}/reset", {}, { stopAt: "entry" });
    } else await boot(takeWorkspace(), { stopAt: "entry" });
    await sendBreakpoints();
    await act({ action: "continue" });
  });
}

/** Boots again, takes the steps, and stops inside the last. */
export function enterLastStep(steps: Step[], name?: string): Promise<void> {
  const called = exercise.value?.operations.find(({ name }) => name === steps.at(-1)?.op);
  return attach({ action: "failing-call", steps, function: name ?? called?.function });
}

/** The call that leads to a position of the timeline, or a new one after it. */
export function debugCall(position: number, next?: Step): Promise<void> {
  return work(
    "debug",
    async () => enterLastStep([...await stepsUpTo(position), ...next ? [next] : []]),
  );
}

async function attach(action: object): Promise<void> {
  await act(action);
  openDebugger();
  if (breakpoints.value.length > 0) await sendBreakpoints();
}

/** Unless told to, it does not wait for a stop that is far off: the session's events tell of that. */
async function act(action: object): Promise<void> {
  arriveAt(await ask("POST /api/sessions/{id}/debug", {}, { wait: 0, ...action }));
  // The event of that stop may have overtaken this answer.
  if (!isStopped.value) fetchStop();
}

async function sendBreakpoints(): Promise<void> {
  const content = { breakpoints: breakpoints.value };
  const answer = await ask("PUT /api/sessions/{id}/breakpoints", {}, content);
  idleBreakpoints.value = answer.breakpoints.filter(({ locations }) => locations.length === 0)
    .map(({ breakpoint }) => breakpoint);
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
    frameIndex.value = 0;
    if (!next) idleBreakpoints.value = [];
  });
  if (next?.frames[0]) reveal(next.frames[0], false);
}

const fetchStop = latestOnly(async () => {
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
