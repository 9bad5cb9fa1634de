// The code in the editor. The browser keeps it, so it outlives reloads and sessions.
import { computed, effect, signal } from "@preact/signals-core";
import { request } from "../client/http.ts";
import type { CodeLocation, Diagnostic } from "../client/types.ts";
import { language } from "../text/mod.ts";
import { recall, remember, whenAnotherTabRemembers } from "../ui/storage.ts";
import { ignoreApiError } from "./errors.ts";
import { decodeSource, withUnixLines } from "./source_text.ts";
import { latestOnly } from "./latest.ts";
import { connected, epoch, exercise, session, sessionPath, uploadName } from "./state.ts";

export interface Draft {
  name: string;
  text: string;
}

// Looking into someone else's session must not show them, or overwrite, one's own work.
const linkedKey = location.hash.slice(1);
const STORAGE_KEY = !linkedKey || linkedKey === recall("session") ? "draft" : `draft:${linkedKey}`;

const edited = signal(parse(recall(STORAGE_KEY)));
whenAnotherTabRemembers(STORAGE_KEY, (json) => edited.value = parse(json));

/** The source that the session's kernel was built from. */
const booted = signal<Draft>();

export const startingDraft = computed(() => {
  const { name = "", text } = exercise.value?.skeleton ?? {};
  return { name, text: text?.[language.value] ?? "" };
});
export const draft = computed(() => edited.value ?? booted.value ?? startingDraft.value);
export const draftIsBooted = computed(() => draft.value.text === booted.value?.text);
export const draftIsSaved = signal(true);

/** What the compiler said last, about the draft or about an uploaded archive. */
export const diagnostics = signal<Diagnostic[]>([]);

/** A request to the editor to show a line. */
export const revealed = signal<{ line: number; column?: number }>();

export function edit(changed: Draft): void {
  edited.value = { ...changed, text: withUnixLines(changed.text) };
  draftIsSaved.value = remember(STORAGE_KEY, JSON.stringify(edited.value));
}

/** A draft made under another browser's link moves to the new session, unless that has its own. */
export function keepDraftForNewSession(): void {
  if (edited.value && recall("draft") === undefined) {
    remember("draft", JSON.stringify(edited.value));
  }
}

export function showDiagnostics(all: Diagnostic[]): void {
  diagnostics.value = all;
  const error = all.find((one) => one.severity === "error" && isInDraft(one));
  if (error) revealed.value = { line: error.line!, column: error.column };
}

export function draftForm(): FormData {
  const form = new FormData();
  form.set("source", new File([draft.value.text], draft.value.name));
  return form;
}

export function isInDraft({ file, line }: CodeLocation): boolean {
  return line !== undefined && file?.split("/").at(-1) === draft.peek().name;
}

function parse(json: string | undefined): Draft | undefined {
  try {
    const { name, text } = JSON.parse(json!);
    return typeof name === "string" && typeof text === "string" ? { name, text } : undefined;
  } catch {
    return undefined;
  }
}

const fetchBootedSource = latestOnly(async () => {
  const { kind, name } = session.peek()!.kernel;
  if (kind !== "source" || uploadName.peek()) return void (booted.value = undefined);
  const response = await request("GET", sessionPath("/source")).catch(ignoreApiError);
  if (!response) return;
  const text = decodeSource(new Uint8Array(await response.arrayBuffer()));
  booted.value = { name, text: withUnixLines(text) };
});

effect(() => {
  if (epoch.value !== undefined && connected.value) fetchBootedSource();
});
