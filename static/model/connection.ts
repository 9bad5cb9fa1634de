// Finds or creates the page's session, and keeps the state in step with it.
import { batch } from "@preact/signals";
import { openAssignment } from "../assignment/open.ts";
import { ASSIGNMENT } from "../assignment/state.ts";
import { api, ApiError, apiUrl } from "../client/http.ts";
import { ResilientSocket } from "../client/socket.ts";
import type { Update } from "../client/types.ts";
import {
  draftKey,
  moveDraftTo,
  openDraftOf,
  recoverExpiredDraft,
  syncDraft,
} from "./draft_sync.ts";
import { showError } from "./errors.ts";
import { latestOnly } from "./latest.ts";
import {
  adoptFirstFormat,
  forgetPerson,
  lastSession,
  NO_SESSION,
  rememberAsLatest,
  rememberAsTabs,
  rememberSession,
  tabsSession,
} from "./own_sessions.ts";
import { isSamePerson, noteLink } from "./returning.tsx";
import { forgetSignIn } from "./sign_in.ts";
import {
  connected,
  exercise,
  exercises,
  info,
  type Obstacle,
  obstacle,
  session,
  view,
} from "./state.ts";
import { setStudent, student } from "./student.ts";
import { receiveTimeline } from "./timeline.ts";
import { withToken } from "./token.tsx";
import { workspace } from "./workspace.ts";

const RETRY_MILLISECONDS = 10_000;

/** These are shown even over a machine that is on the screen. */
const LASTING: Obstacle["kind"][] = ["damaged", "owned"];

const askedExercise = new URLSearchParams(location.search).get("exercise") ?? undefined;

let hasOpenedDraft = false;

export async function connect(): Promise<void> {
  try {
    const [about, listed] = await Promise.all([api("GET /api/info"), api("GET /api/exercises")]);
    info.value = about;
    exercises.value = listed.exercises;
    adoptFirstFormat(exercises.value[0].id);
    if (!ASSIGNMENT) return await connectToPractice();
    const key = await openAssignment();
    openDraftOnce(key);
    // Opening the assignment again gives the workspace a new machine.
    follow(key, () => location.reload());
  } catch (error) {
    showObstacle(error);
  }
}

async function connectToPractice(): Promise<void> {
  const linked = location.hash.slice(1) || tabsSession(askedExercise);
  if (linked) noteLink(linked);
  else if (!await isSamePerson()) {
    forgetUser();
    return location.reload();
  }
  const key = linked || lastSession(askedExercise);
  openDraftOnce(key ?? NO_SESSION);
  if (!key) await createAndFollow();
  else follow(key, () => (location.hash ? showExpired() : createAndFollow()).catch(showObstacle));
}

/** A later try must not take away what was typed while the page waited. */
function openDraftOnce(key: string): void {
  if (!hasOpenedDraft) openDraftOf(key);
  hasOpenedDraft = true;
}

/**
 * Leaves the present session as it is, so that its link keeps working. Unless it goes on with the
 * same person's work, the new one has nothing of theirs, since computers in a lab are shared.
 */
export async function startNewSession(goesOn: boolean): Promise<void> {
  await syncDraft();
  const id = await create(goesOn ? undefined : forgetUser);
  if (goesOn) {
    await api("PUT /api/sessions/{id}/draft", { id }, {
      ...workspace.value,
      base: 0,
      reason: "opened",
    });
    setStudent(student.value, id);
  }
  location.hash = id;
}

function forgetUser(): void {
  if (info.value?.course) forgetSignIn();
  else forgetPerson();
}

/** Each exercise has a session of its own. */
export async function switchExercise(id: string): Promise<void> {
  await syncDraft();
  location.assign(`?${new URLSearchParams({ exercise: id })}`);
}

/** Without a session to say which, it is the one in the address, or else the server's default. */
async function loadExercise(id = askedExercise ?? exercises.value[0].id): Promise<string> {
  exercise.value ??= await api("GET /api/exercises/{exercise}", { exercise: id });
  return exercise.value.id;
}

async function create(beforeRemembering?: () => void): Promise<string> {
  const exercise = await loadExercise();
  const { id } = await withToken(() => api("POST /api/sessions", { exercise }));
  beforeRemembering?.();
  rememberSession(exercise, id);
  rememberAsLatest(id);
  return id;
}

async function createAndFollow(): Promise<void> {
  if (draftKey() !== NO_SESSION) await recoverExpiredDraft();
  const key = await create();
  moveDraftTo(key);
  follow(key, showExpired);
}

async function showExpired(): Promise<void> {
  await Promise.all([loadExercise(), recoverExpiredDraft()]);
  obstacle.value = { kind: "expired" };
}

function showObstacle(error: unknown): void {
  if (!(error instanceof ApiError)) throw error;
  obstacle.value = obstacleFor(error);
  if (error.status !== 401) setTimeout(connect, RETRY_MILLISECONDS * (0.5 + Math.random()));
}

function obstacleFor(error: ApiError): Obstacle {
  const { status, code } = error;
  if (code === "workspace_sign_in" || code === "not_your_workspace") return { kind: "owned" };
  if (status === 401) return { kind: "token" };
  if (code === "server_full") return { kind: "full" };
  if (code === "session_damaged") return { kind: "damaged" };
  if (code === "unreachable") return { kind: "unreachable" };
  return { kind: "refused", error };
}

/** A socket's reason is cut short and has no code, so a plain request asks again. */
async function explainRefusal(key: string, message: string): Promise<void> {
  const error = await api("GET /api/sessions/{id}", { id: key }).then(
    () => new ApiError(503, "other", message),
    (error: ApiError) => error,
  );
  const found = obstacleFor(error);
  // Over a passing refusal, a page that has a machine on show just keeps reconnecting.
  if (!connected.value && (!session.value || LASTING.includes(found.kind))) obstacle.value = found;
}

function follow(key: string, onUnknown: () => void): void {
  new ResilientSocket({
    url: () => apiUrl(`sessions/${encodeURIComponent(key)}/events`),
    onMessage: (data) => {
      const update: Update = JSON.parse(data as string);
      if (!session.value && !ASSIGNMENT) noteSession(key, update.session.exercise);
      receive(update);
      if (!exercise.value) fetchExercise(update.session.exercise);
    },
    onDrop: (refusal) => {
      connected.value = false;
      if (refusal !== undefined) explainRefusal(key, refusal);
      else if (!session.value) obstacle.value = { kind: "unreachable" };
    },
    onEnd: () => session.value && !ASSIGNMENT ? obstacle.value = { kind: "expired" } : onUnknown(),
  }).connect();
}

const fetchExercise = latestOnly(async (id: string) => {
  await loadExercise(id).catch(showError);
});

function noteSession(key: string, id: string): void {
  if (key === lastSession(id)) rememberAsLatest(key);
  rememberAsTabs(id, key);
  history.replaceState(history.state, "", addressOf(key, id));
}

/** It names the exercise too, which a session that has expired no longer can. */
function addressOf(key: string, id: string): string {
  const query = id === exercises.value[0].id ? "" : `?${new URLSearchParams({ exercise: id })}`;
  return `${location.pathname}${query}#${key}`;
}

function receive(update: Update): void {
  batch(() => {
    obstacle.value = undefined;
    connected.value = true;
    session.value = update.session;
    view.value = update.view ?? update.buddy;
    receiveTimeline(update);
  });
}
