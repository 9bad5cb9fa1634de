// What the browser keeps of a session's draft: the changes that the server has not yet taken, and
// the last known text, which outlives the session.
import { forget, keysFrom, recallJson, remember } from "../ui/storage.ts";
import { type Code, oneFile, type Reason } from "./code.ts";

export interface DraftCopy extends Code {
  revision: number;
}

export interface DraftChange extends Code {
  /** The revision that it was made on. */
  base: number;
  reason: Reason;
}

/** Each tab has its own list, so that none writes over another's. */
const TAB = Math.random().toString(36).slice(2);

export function recallCopy(key: string): DraftCopy | undefined {
  return recallJson(`copy:${key}`);
}

export function keepCopy(key: string, copy: DraftCopy): void {
  remember(`copy:${key}`, JSON.stringify(copy));
}

export function forgetCopy(key: string): void {
  forget(`copy:${key}`);
}

/** Returns whether the browser kept them. */
export function keepUnsent(key: string, changes: DraftChange[]): boolean {
  if (changes.length > 0) return remember(`unsent:${key}:${TAB}`, JSON.stringify(changes));
  forget(`unsent:${key}:${TAB}`);
  return true;
}

/** Takes over what earlier tabs could not send. */
export function adoptUnsent(key: string): DraftChange[] {
  const lists = keysFrom(`unsent:${key}:`);
  // The first release kept drafts in the browser alone.
  const older = recallJson<{ name: string; text: string }>(`draft:${key}`);
  const changes = [
    ...older ? [{ ...oneFile(older.name, older.text), base: 0 }] : [],
    ...lists.flatMap((name) => recallJson<DraftChange[]>(name) ?? []),
  ].map((change): DraftChange => ({ ...change, reason: "opened" }));
  if (keepUnsent(key, changes)) {
    for (const name of [`draft:${key}`, ...lists]) if (!name.endsWith(TAB)) forget(name);
  }
  return changes;
}
