// Opens the signed-in student's workspace for the assignment, and keeps up with the staff's changes.
import { effect, untracked } from "@preact/signals";
import { api, ApiError } from "../client/http.ts";
import { codeOf } from "../model/code.ts";
import { adoptUnsent, keepUnsent } from "../model/draft_copies.ts";
import { draftIsLoaded, loadError, syncDraft } from "../model/draft_sync.ts";
import { ignoreApiError } from "../model/errors.ts";
import { forgetSession, lastSession } from "../model/own_sessions.ts";
import { signedInToken } from "../model/sign_in.ts";
import { canControl, exercise } from "../model/state.ts";
import { awaitsBranch } from "../model/workspace.ts";
import { catchUpWithBranch } from "./branch.ts";
import { account, ASSIGNMENT, assignment, loadAccount, refreshAccount } from "./state.ts";

const REFRESH_MILLISECONDS = 15_000;
const RETRY_MILLISECONDS = 5000;

let isFollowing = false;

/** Gives the session's key. That stays out of the address and of the browser's list of sessions. */
export async function openAssignment(): Promise<string> {
  if (!signedInToken()) return await leaveForCourse();
  await loadAccount().catch((error) => {
    if (!(error instanceof ApiError) || error.status !== 401) throw error;
  });
  if (!assignment.value) return await leaveForCourse();
  const { id, viewId, draftRevision = 0 } = await api("POST /api/assignments/{name}/workspace", {
    name: ASSIGNMENT,
  });
  const linked = location.hash.slice(1);
  if (linked && linked !== id && linked !== viewId) await bringAlong(linked, id, draftRevision);
  // An earlier release kept the assignment's session in the browser. Newer code is not replaced.
  const slot = `${account.value!.id}/${ASSIGNMENT}`;
  const older = lastSession(slot);
  if (older) await bringAlong(older, id, 0);
  forgetSession(slot);
  history.replaceState(null, "", location.pathname + location.search);
  if (!isFollowing) follow();
  return id;
}

/** The course's page signs them in, and lists the assignments that there are. */
function leaveForCourse(): Promise<never> {
  location.replace("course");
  return new Promise(() => {});
}

/** Another session's code becomes a change that is waiting to be saved. */
async function bringAlong(from: string, to: string, base: number): Promise<void> {
  const saved = await api("GET /api/sessions/{id}/draft", { id: from }).catch((error: ApiError) => {
    if (error.status < 400 || error.status >= 500) throw error;
  });
  const code = adoptUnsent(from).at(-1) ?? saved;
  if (!code) return;
  keepUnsent(to, [...adoptUnsent(to), { ...codeOf(code), base, reason: "opened" }]);
  keepUnsent(from, []);
}

function follow(): void {
  isFollowing = awaitsBranch.value = true;
  const stopWaiting = effect(() => {
    if (!draftIsLoaded.value || !canControl.value || !exercise.value) return;
    untracked(readBranch);
    stopWaiting();
  });
  const opened = assignment.value!.exercise;
  effect(() => {
    if (assignment.value?.exercise !== opened) untracked(syncDraft).then(() => location.reload());
  });
  setInterval(() => document.hidden || refreshAccount(), REFRESH_MILLISECONDS);
  addEventListener("focus", refreshAccount);
}

async function readBranch(): Promise<void> {
  try {
    await catchUpWithBranch();
    loadError.value = undefined;
  } catch (error) {
    ignoreApiError(error);
    loadError.value = error as ApiError;
    setTimeout(readBranch, RETRY_MILLISECONDS);
  }
}
