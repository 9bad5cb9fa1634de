// Finds or creates the page's session, and keeps the state in step with it.
import { batch, computed, effect } from "@preact/signals-core";
import { api, ApiError, apiUrl } from "../client/http.ts";
import { ResilientSocket } from "../client/socket.ts";
import type { Update } from "../client/types.ts";
import { lastSession, rememberSession } from "./own_sessions.ts";
import { keepDraftForNewSession } from "./draft.ts";
import { ignoreApiError, showError } from "./errors.ts";
import { latestOnly } from "./latest.ts";
import {
  ask,
  connected,
  exercise,
  exercises,
  info,
  type Obstacle,
  obstacle,
  report,
  session,
  sideTab,
  view,
} from "./state.ts";
import { receiveTimeline } from "./timeline.ts";
import { withToken } from "./token.ts";

const RETRY_MILLISECONDS = 10_000;
const ASKED_EXERCISE = new URLSearchParams(location.search).get("exercise") ?? undefined;

export async function connect(): Promise<void> {
  try {
    const [about, listed] = await Promise.all([api("GET /api/info"), api("GET /api/exercises")]);
    info.value = about;
    exercises.value = listed.exercises;
    const linked = location.hash.slice(1);
    const own = lastSession(ASKED_EXERCISE);
    if (linked) follow(linked, () => showExpired().catch(showObstacle));
    else if (own) follow(own, () => createAndFollow().catch(showObstacle));
    else await createAndFollow();
  } catch (error) {
    showObstacle(error);
  }
}

/** Leaves the present session as it is, so that its link keeps working. */
export async function startNewSession(): Promise<void> {
  const key = await create();
  keepDraftForNewSession();
  location.hash = key;
}

/** Each exercise has a session of its own. */
export function switchExercise(id: string): void {
  location.assign(`?${new URLSearchParams({ exercise: id })}`);
}

/** Without a session to say which, it is the one in the address, or else the server's default. */
async function loadExercise(id = ASKED_EXERCISE ?? exercises.value[0].id): Promise<string> {
  exercise.value ??= await api("GET /api/exercises/{exercise}", { exercise: id });
  return exercise.value.id;
}

async function create(): Promise<string> {
  const exercise = await loadExercise();
  const { id } = await withToken(() => api("POST /api/sessions", { exercise }));
  rememberSession(exercise, id);
  return id;
}

async function createAndFollow(): Promise<void> {
  follow(await create(), showExpired);
}

async function showExpired(): Promise<void> {
  await loadExercise();
  obstacle.value = { kind: "expired" };
}

function showObstacle(error: unknown): void {
  if (!(error instanceof ApiError)) throw error;
  obstacle.value = obstacleFor(error);
  if (error.status !== 401) setTimeout(connect, RETRY_MILLISECONDS * (0.5 + Math.random()));
}

function obstacleFor({ status, code, message }: ApiError): Obstacle {
  if (status === 401) return { kind: "token" };
  if (code === "server_full") return { kind: "full" };
  if (code === "session_damaged") return { kind: "damaged" };
  if (code === "unreachable") return { kind: "unreachable" };
  return { kind: "refused", error: { code, message } };
}

/** A socket's reason is cut short and has no code, so a plain request asks again. */
async function explainRefusal(key: string, message: string): Promise<void> {
  const error = await api("GET /api/sessions/{id}", { id: key }).then(
    () => new ApiError(503, "other", message),
    (error: ApiError) => error,
  );
  const found = obstacleFor(error);
  // Over a passing refusal, a page that has a machine on show just keeps reconnecting.
  if (!connected.value && (!session.value || found.kind === "damaged")) obstacle.value = found;
}

function follow(key: string, onUnknown: () => void): void {
  new ResilientSocket({
    url: () => apiUrl(`sessions/${encodeURIComponent(key)}/events`),
    onMessage: (data) => {
      const update: Update = JSON.parse(data as string);
      if (!session.value) history.replaceState(null, "", addressOf(key, update.session.exercise));
      receive(update);
      if (!exercise.value) fetchExercise(update.session.exercise);
    },
    onDrop: (refusal) => {
      connected.value = false;
      if (refusal !== undefined) explainRefusal(key, refusal);
      else if (!session.value) obstacle.value = { kind: "unreachable" };
    },
    onEnd: () => session.value ? obstacle.value = { kind: "expired" } : onUnknown(),
  }).connect();
}

const fetchExercise = latestOnly(async (id: string) => {
  await loadExercise(id).catch(showError);
});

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

const fetchReport = latestOnly(async () => {
  const stored = await ask("GET /api/sessions/{id}/report").catch(ignoreApiError);
  if (!stored) return;
  if (!report.value) sideTab.value = "report";
  report.value = stored;
});

const reportAt = computed(() => session.value?.reportAt);
effect(() => {
  if (reportAt.value && connected.value) fetchReport();
});
