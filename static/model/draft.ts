// The code in the editor: one C file, or a project's tree of files.
import { computed, effect, signal } from "@preact/signals";
import { request } from "../client/http.ts";
import { language } from "../text/mod.ts";
import { pack } from "./archive.ts";
import { type Code, isProject, oneFile, type Reason, sameCode } from "./code.ts";
import { edited, record, syncDraft } from "./draft_sync.ts";
import { ignoreApiError } from "./errors.ts";
import { isArchiveName } from "./files.ts";
import { latestOnly } from "./latest.ts";
import { decodeSource, withUnixLines } from "./source_text.ts";
import { connected, epoch, exercise, session, sessionPath } from "./state.ts";

/** The source that the session's kernel was built from, where the page knows it. */
export const booted = signal<Code>();
/** The boot of a project by this page. The server gives back only single files. */
let projectBoot: { epoch: number; code: Code } | undefined;

export const skeleton = computed(() => {
  const { name = "", text } = exercise.value?.skeleton ?? {};
  return oneFile(name, text?.[language.value] ?? "");
});
export const draft = computed(() => edited.value ?? booted.value ?? skeleton.value);
export const draftIsBooted = computed(() => sameCode(draft.value, booted.value));

/** An exercise that is a whole tree has no skeleton, so the editor starts with nothing. */
export const hasCode = computed(() => draft.value.name !== "");

/** The name of the ELF or archive that the session runs, if the editor does not hold its source. */
export const uploadName = computed(() => {
  const { kind, name = "" } = session.value?.kernel ?? {};
  return kind === "elf" || (isArchiveName(name) && name !== draft.value.name) ? name : undefined;
});

export function editFile(path: string, text: string): void {
  const current = draft.peek();
  change({ ...current, files: { ...current.files, [path]: text } }, "typed");
}

/** What it replaces stays in the history. */
export function replaceDraft(code: Code, reason: Reason): void {
  change(code, reason);
  syncDraft();
}

function change(code: Code, reason: Reason): void {
  // Code that came by curl is in no draft yet, and the next Run would be the end of it.
  if (!edited.peek() && booted.peek()) record(booted.peek()!, "opened");
  record(code, reason);
}

export function formOf(code: Code): FormData {
  const form = new FormData();
  const content = isProject(code) ? pack(code.files) : code.files[code.name];
  form.set("source", new File([content], code.name));
  return form;
}

export function noteBoot(code: Code | undefined, bootEpoch: number): void {
  projectBoot = code && isProject(code) ? { epoch: bootEpoch, code } : undefined;
  booted.value = code;
}

const fetchBootedSource = latestOnly(async () => {
  const { kernel: { kind, name }, epoch } = session.peek()!;
  if (kind !== "source" || isArchiveName(name)) {
    booted.value = projectBoot?.epoch === epoch ? projectBoot.code : undefined;
    return;
  }
  const response = await request("GET", sessionPath("/source")).catch(ignoreApiError);
  if (!response) return;
  const text = decodeSource(new Uint8Array(await response.arrayBuffer()));
  booted.value = oneFile(name, withUnixLines(text));
});

effect(() => {
  if (epoch.value !== undefined && connected.value) fetchBootedSource();
});
