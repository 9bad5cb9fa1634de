// Decides what a save does to a session's draft. Whatever happens, the saved text is kept.
import type { DraftSave, Files } from "../../api/mod.ts";
import { LabError } from "../../errors.ts";
import type { DraftStore, StoredDraft } from "../../storage/mod.ts";
import { LIMITS } from "../limits.ts";

/** Typing makes one version for about this long, unless a save loses more than so many characters. */
const ONE_VERSION = { milliseconds: 60_000, lostCharacters: 80 };

export interface DraftSaved {
  /** The current draft's. */
  revision: number;
  /** Where the save went instead, since its base was not the current draft. */
  kept?: number;
}

export interface PlannedSave {
  answer: DraftSaved;
  draft?: StoredDraft;
  replacing?: number;
}

export function planSave(store: DraftStore, viewId: string, save: DraftSave): PlannedSave {
  const current = store.find(viewId);
  const now = Date.now();
  const currentRevision = current?.revision ?? 0;
  const revision = store.lastRevision(viewId) + 1;
  const { base, name, origin, reason } = save;
  const files = save.files ??
    changed(base === currentRevision ? current : store.find(viewId, base), save);
  checkSize(files);
  const draft: StoredDraft = {
    revision,
    startedAt: now,
    savedAt: now,
    reason,
    name,
    origin,
    files,
  };
  if (current && isSame(current, draft)) return { answer: { revision: currentRevision } };
  if (current && base !== currentRevision) {
    const answer = { revision: currentRevision, kept: revision };
    return { answer, draft: { ...draft, reason: "conflict" } };
  }
  if (!current || !continues(current, draft)) return { answer: { revision }, draft };
  const { startedAt } = current;
  return { answer: { revision }, draft: { ...draft, startedAt }, replacing: currentRevision };
}

function changed(base: StoredDraft | undefined, save: DraftSave): Files {
  if (!base && save.base !== 0) {
    const message = {
      en: `Revision ${save.base} is no longer kept. Send all the files, not changes.`,
      zh: `草稿的第 ${save.base} 版已不再保留，请发送全部文件。`,
    };
    throw new LabError("conflict", "base_gone", message);
  }
  const entries = Object.entries({ ...base?.files, ...save.changes });
  return Object.fromEntries(entries.filter(([, text]) => text !== null)) as Files;
}

function checkSize(files: Files): void {
  const count = Object.keys(files).length;
  const size = Object.entries(files).flat().reduce((sum, text) => sum + text.length, 0);
  if (count <= LIMITS.draftFiles && size <= LIMITS.draftBytes) return;
  throw new LabError("too_large", "too_large", {
    en: `A draft holds ${LIMITS.draftFiles} files and ${LIMITS.draftBytes} characters, ` +
      `not ${count} and ${size}. Leave out what is not source.`,
    zh: `草稿最多容纳 ${LIMITS.draftFiles} 个文件、${LIMITS.draftBytes} 个字符，` +
      `现有 ${count} 个文件、${size} 个字符。请去掉源代码以外的内容。`,
  });
}

function isSame(a: StoredDraft, b: StoredDraft): boolean {
  const paths = Object.keys({ ...a.files, ...b.files });
  return a.name === b.name && JSON.stringify(a.origin) === JSON.stringify(b.origin) &&
    paths.every((path) => a.files[path] === b.files[path]);
}

function continues(old: StoredDraft, next: StoredDraft): boolean {
  const lost = Object.entries(old.files)
    .reduce((sum, [path, text]) => sum + lostCharacters(text, next.files[path]), 0);
  return old.reason === "typed" && next.reason === "typed" && lost <= ONE_VERSION.lostCharacters &&
    next.savedAt - old.startedAt < ONE_VERSION.milliseconds;
}

/** How much of `old` lies between the start and the end that it shares with `next`. */
function lostCharacters(old: string, next = ""): number {
  if (old === next) return 0;
  const most = Math.min(old.length, next.length);
  let start = 0;
  let end = 0;
  while (start < most && old[start] === next[start]) start++;
  while (start + end < most && old.at(-1 - end) === next.at(-1 - end)) end++;
  return old.length - start - end;
}
