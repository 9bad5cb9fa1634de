// The session's calls, and moving the machine between them.
import { computed, signal } from "@preact/signals";
import type { Call, Step, TimelineState, Update } from "../client/types.ts";
import { ignoreApiError, showError } from "./errors.ts";
import { latestOnly } from "./latest.ts";
import { ask, exercise } from "./state.ts";

/** How many calls on each side of the present position are listed. */
const REACH = 30;

export const timeline = signal<TimelineState>({ start: 0, position: 0, length: 0, revision: -1 });

/** Where the user has asked to be, until the machine is there. Quick steps count from here. */
const destination = signal<number>();
export const shownPosition = computed(() => destination.value ?? timeline.value.position);

const known = signal(new Map<number, Call>());

export const nearbyCalls = computed(() =>
  nearbyIndexes().flatMap((index) => known.value.get(index) ?? [])
);

/** The call that led to the machine's present state. */
export const lastCall = computed(() => known.value.get(timeline.value.position - 1));

export function receiveTimeline(update: Update): void {
  if (update.timeline.revision !== timeline.value.revision) known.value = new Map();
  timeline.value = update.timeline;
  if (destination.value === update.timeline.position) destination.value = undefined;
  learn(update.calls);
  fetchMissingCalls();
}

export function seek(position: number): Promise<void> {
  const { start, length } = timeline.value;
  const target = Math.max(start, Math.min(length, position));
  if (target === shownPosition.value) return Promise.resolve();
  destination.value = target;
  return moveMachine(target);
}

/** What was given to the operation, as against what it gave. */
export function fieldsOf(call: Call): object {
  const fields = exercise.value?.operations.find(({ name }) => name === call.op)?.fields ?? [];
  return Object.fromEntries(fields.map(({ name }) => [name, call[name]]));
}

/** The steps that repeat the calls before a position. */
export async function stepsUpTo(position: number): Promise<Step[]> {
  const { calls } = await ask("GET /api/sessions/{id}/timeline", { from: 0, limit: position });
  return calls.map((call) => ({ op: call.op, ...fieldsOf(call) }));
}

const moveMachine = latestOnly(async (position: number) => {
  await ask("POST /api/sessions/{id}/timeline", {}, { position }).catch(showError);
  if (destination.value === position) destination.value = undefined;
});

function nearbyIndexes(): number[] {
  const { start, position, length } = timeline.value;
  const from = Math.max(start, position - REACH);
  return Array.from({ length: Math.min(length, position + REACH) - from }, (_, at) => from + at);
}

function learn(calls: Call[]): void {
  const all = new Map([...known.value, ...calls.map((call) => [call.index, call] as const)]);
  known.value = new Map([...all].filter(([index]) => nearbyIndexes().includes(index)));
}

const fetchMissingCalls = latestOnly(async () => {
  const indexes = nearbyIndexes();
  if (indexes.every((index) => known.value.has(index))) return;
  const range = { from: indexes[0], limit: indexes.length };
  const page = await ask("GET /api/sessions/{id}/timeline", range).catch(ignoreApiError);
  if (page?.revision === timeline.value.revision) learn(page.calls);
});
