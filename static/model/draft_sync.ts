// Keeps the draft and the server's in step. Each change names the revision that it was made on, and
// one made on an old revision goes into the history, never over the newer code.
import { batch, computed, effect, signal } from "@preact/signals";
import type { ApiError } from "../client/http.ts";
import { type Code, codeOf, differingPaths, isProject, type Reason, sameCode } from "./code.ts";
import {
  adoptUnsent,
  type DraftChange,
  type DraftCopy,
  forgetCopy,
  keepCopy,
  keepUnsent,
  recallCopy,
} from "./draft_copies.ts";
import { ignoreApiError } from "./errors.ts";
import { latestOnly } from "./latest.ts";
import { NO_SESSION } from "./own_sessions.ts";
import { ask, canControl, connected, obstacle, readOnly, session } from "./state.ts";

const TYPING_MILLISECONDS = 700;
const RETRY_MILLISECONDS = 5000;

/** Undefined until something is typed or opened. */
export const edited = signal<Code>();
/** Whether the server has said what its draft is, or that it has none. */
export const draftIsLoaded = signal(false);
/** Counts the times that a draft came from elsewhere. Undo must not reach back past one. */
export const arrivals = signal(0);
/** What was typed here went into the history, because newer code came first. */
export const overtaken = signal(false);
/** Why the server has not taken the latest change. */
export const saveError = signal<ApiError>();
/** Why the code that the server has could not be read. */
export const loadError = signal<ApiError>();
export const browserKeepsUnsent = signal(true);

const unsent = signal<DraftChange[]>([]);
export const isSaving = computed(() => unsent.value.length > 0);

let key = NO_SESSION;
/** The last that the server is known to have had. */
let saved: DraftCopy | undefined;
let isBehind = false;
/** The server may have it although no answer came, so it must be sent again unchanged. */
let inDoubt: DraftChange | undefined;
let timer: number | undefined;

/** Shows what this browser has of a session's draft, until the server says what is newest. */
export function openDraftOf(sessionKey: string): void {
  key = sessionKey;
  saved = recallCopy(key);
  batch(() => {
    setUnsent(adoptUnsent(key));
    const latest = unsent.value.at(-1) ?? saved;
    arrive(latest && codeOf(latest));
  });
}

/** For a tab whose student has signed out. What they typed last still reaches the server. */
export async function closeDraft(): Promise<void> {
  await syncDraft();
  forgetCopy(key);
}

export function draftKey(): string {
  return key;
}

/** The server keeps a draft for longer than its session. Unsent changes are newer still. */
export async function recoverExpiredDraft(): Promise<void> {
  const kept = await ask("GET /api/sessions/{id}/draft", { id: key }).catch(ignoreApiError);
  if (kept && !isSaving.peek()) arrive(codeOf(kept));
}

/** The draft on show becomes that of a session which has none yet. */
export function moveDraftTo(sessionKey: string): void {
  keepUnsent(key, []);
  key = sessionKey;
  saved = undefined;
  setUnsent(edited.value ? [{ ...edited.value, base: 0, reason: "opened" }] : []);
}

export function record(draft: Code, reason: Reason): void {
  const last = unsent.value.at(-1);
  const continues = reason === "typed" && last?.reason === "typed" && last !== inDoubt &&
    sizeOf(draft) >= sizeOf(last) / 2;
  const change = { ...draft, base: last?.base ?? saved?.revision ?? 0, reason };
  batch(() => {
    setUnsent([...continues ? unsent.value.slice(0, -1) : unsent.value, change]);
    edited.value = draft;
  });
  syncIn(TYPING_MILLISECONDS);
}

/** Sends what is unsent, then takes what is newer. */
export const syncDraft = latestOnly(async () => {
  clearTimeout(timer);
  timer = undefined;
  if (!session.peek() || obstacle.peek()) return;
  try {
    // What is typed meanwhile has its own timer.
    for (let left = unsent.peek().length; left > 0 && canControl.peek(); left--) await sendFirst();
    saveError.value = undefined;
    await takeNewer();
    draftIsLoaded.value = true;
    loadError.value = undefined;
  } catch (error) {
    ignoreApiError(error);
    (isSaving.peek() ? saveError : loadError).value = error as ApiError;
    syncIn(RETRY_MILLISECONDS);
  }
});

async function sendFirst(): Promise<void> {
  const change = inDoubt = unsent.peek()[0];
  const answer = await send(change).catch((error: ApiError) => {
    if (error.code === "draft_changed") overtaken.value = isBehind = true;
    // One that is too large must not hold up the smaller one after it.
    else if (error.status !== 413 || unsent.peek().length === 1) throw error;
  });
  if (answer) keepCopy(key, saved = { ...codeOf(change), revision: answer.revision });
  const follows = (next: DraftChange): DraftChange =>
    answer && next.base === change.base ? { ...next, base: answer.revision } : next;
  setUnsent(unsent.peek().slice(1).map(follows));
}

/** Of a project, only the files that changed, for as long as the server has their base. */
function send(change: DraftChange): Promise<{ revision: number }> {
  const put = (body: object): Promise<{ revision: number }> =>
    ask("PUT /api/sessions/{id}/draft", {}, body);
  if (!isProject(change) || saved?.revision !== change.base) return put(change);
  const { files, ...rest } = change;
  const changes = differingPaths(saved.files, files).map((path) => [path, files[path] ?? null]);
  return put({ ...rest, changes: Object.fromEntries(changes) }).catch((error: ApiError) => {
    if (error.code !== "base_gone") throw error;
    return put(change);
  });
}

async function takeNewer(): Promise<void> {
  const isBusy = (): boolean => isSaving.peek() && !readOnly.peek();
  const isNewer = isBehind || (session.peek()!.draftRevision ?? 0) > (saved?.revision ?? 0);
  if (!isNewer || isBusy()) return;
  const newest = await ask("GET /api/sessions/{id}/draft");
  if (isBusy()) return;
  isBehind = false;
  saved = { ...codeOf(newest), revision: newest.revision };
  if (!readOnly.peek()) keepCopy(key, saved);
  if (sameCode(newest, edited.peek())) edited.value = codeOf(newest);
  else arrive(codeOf(newest));
}

function arrive(draft: Code | undefined): void {
  batch(() => {
    edited.value = draft;
    arrivals.value++;
  });
}

function setUnsent(changes: DraftChange[]): void {
  unsent.value = changes;
  browserKeepsUnsent.value = keepUnsent(key, changes);
}

function syncIn(milliseconds: number): void {
  timer ??= setTimeout(syncDraft, milliseconds);
}

function sizeOf({ files }: Code): number {
  return Object.values(files).reduce((sum, text) => sum + text.length, 0);
}

const newestRevision = computed(() => connected.value ? session.value?.draftRevision ?? 0 : -1);
effect(() => {
  if (newestRevision.value >= 0) syncIn(0);
});

document.addEventListener("visibilitychange", () => void (isSaving.value && syncDraft()));
addEventListener("beforeunload", (event) => {
  if (isSaving.value && !browserKeepsUnsent.value) event.preventDefault();
});
