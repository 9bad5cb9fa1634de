// The one tree of files that the editor shows, and that Run, Grade, Debug and Hand in all take.
import { computed, signal } from "@preact/signals";
import { booted } from "./booted.ts";
import { type Code, NO_CODE, type Reason, type Version, versionOf } from "./code.ts";
import { edited, record, syncDraft } from "./draft_sync.ts";
import { skeleton } from "./skeleton.ts";
import { session } from "./state.ts";

/** Set while an assignment's branch, which may hold the code to start from, has not been read. */
export const awaitsBranch = signal(false);

/** The server has code for the editor, and has not sent it yet. Nothing may stand in for it. */
export const isLoading = computed(() =>
  !edited.value && (awaitsBranch.value || !!session.value?.draftRevision)
);

export const workspace = computed((): Code => {
  if (isLoading.value) return NO_CODE;
  return edited.value ?? booted.value ?? skeleton.value;
});
export const hasCode = computed(() => workspace.value.name !== "");

/** It depends on the files alone, so Undo leads back to the earlier version. */
export const version = computed(() => versionOf(workspace.value.files));

/** Whether a report or a kernel came from the files as they are now. */
export function isCurrent(other: Version): boolean {
  if (other.version) return other.version === version.value;
  // Code that was sent by other means than this page has no version.
  const { files } = workspace.value;
  return !!other.files && Object.entries(other.files).every(([path, text]) => files[path] === text);
}

/** Whether the machine runs the workspace, with the exercise's own kernel and not a test's. */
export const isBooted = computed(() => {
  const { kind, version, test } = session.value?.kernel ?? {};
  if (kind !== "source" || test) return false;
  return workspace.value === booted.value || isCurrent({ version, files: booted.value?.files });
});

export function editFile(path: string, text: string): void {
  const current = workspace.peek();
  change({ ...current, files: { ...current.files, [path]: text } }, "typed");
}

/** What it replaces stays in the history. It stays on the same commit unless `code` names one. */
export function replaceWorkspace(code: Code, reason: Reason): void {
  change({ ...code, origin: code.origin ?? workspace.peek().origin }, reason);
  syncDraft();
}

/** The workspace, for an action. It is saved, so that a reload shows what the action took. */
export function takeWorkspace(): Code {
  if (!edited.peek()) record(workspace.peek(), "opened");
  syncDraft();
  return workspace.peek();
}

function change(code: Code, reason: Reason): void {
  // Code that came by curl is in no draft yet, and the next Run would be the end of it.
  if (!edited.peek() && booted.peek()) record(booted.peek()!, "opened");
  record(code, reason);
}
