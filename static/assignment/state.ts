// The student who is signed in, and the assignment that the address names.
import { computed, signal } from "@preact/signals";
import { api } from "../client/http.ts";
import type { Me, OwnAssignment, SubmissionView } from "../client/types.ts";
import { ignoreApiError } from "../model/errors.ts";
import { signedInToken } from "../model/sign_in.ts";

export const ASSIGNMENT = new URLSearchParams(location.search).get("assignment") ?? undefined;

/** How long one request waits for a hand-in's grade. */
export const WAIT_SECONDS = 20;
const DAY_MILLISECONDS = 86_400_000;

export const account = signal<Me>();
export const assignment = computed(() =>
  account.value?.assignments.find(({ name }) => name === ASSIGNMENT)
);
/** False where staff collect the work, and give the marks themselves. */
export const hasJudge = computed(() => assignment.value?.exercise !== null);

let clockAhead = 0;

/** The server's clock decides what is late, so it is the one that is shown. */
function serverNow(): number {
  return Date.now() + clockAhead;
}

export async function loadAccount(): Promise<void> {
  const me = await api("GET /api/me");
  clockAhead = Date.parse(me.now) - Date.now();
  account.value = me;
}

export async function refreshAccount(): Promise<void> {
  if (signedInToken()) await loadAccount().catch(ignoreApiError);
}

export function millisecondsUntil(time: string | null): number {
  return time ? Date.parse(time) - serverNow() : 0;
}

export function isPastDeadline({ dueAt }: OwnAssignment): boolean {
  return millisecondsUntil(dueAt) < 0;
}

/** Each day that has begun counts. */
export function daysLate({ dueAt }: OwnAssignment): number {
  return Math.ceil(-millisecondsUntil(dueAt) / DAY_MILLISECONDS);
}

export function isWaiting({ status }: SubmissionView): boolean {
  return status === "queued" || status === "grading";
}
