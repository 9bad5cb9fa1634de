// The sessions that this browser started, one for each exercise.
import {
  forget,
  forgetTab,
  keysFrom,
  recall,
  recallInTab,
  remember,
  rememberInTab,
} from "../ui/storage.ts";

/** The latest session in a slot, or else the latest of any exercise. */
export function lastSession(slot?: string): string | undefined {
  return recall(slot ? `session:${slot}` : "session");
}

export function ownSessions(): { slot: string; key: string }[] {
  return keysFrom("session:").map((name) => ({
    slot: name.slice("session:".length),
    key: recall(name)!,
  }));
}

export function rememberSession(slot: string, key: string): void {
  remember(`session:${slot}`, key);
}

export function forgetSession(slot: string): void {
  forget(`session:${slot}`);
}

/** A session that was reached by its link is the tab's for that exercise, but not the browser's. */
export function rememberAsTabs(exercise: string, key: string): void {
  rememberInTab(`session:${exercise}`, key);
}

export function tabsSession(exercise?: string): string | undefined {
  return exercise && recallInTab(`session:${exercise}`);
}

export function rememberAsLatest(key: string): void {
  remember("session", key);
}

/** Whether any of the sessions has code or a student number in this browser. */
export function holdsWork(): boolean {
  return ownSessions().some(({ key }) =>
    ["copy", "unsent", "draft", "student"].flatMap((kind) => keysFrom(`${kind}:${key}`)).some(
      recall,
    )
  );
}

/** For the next person at this computer. What the server has not taken stays, under its key. */
export function forgetPerson(): void {
  ["session", "copy:", "student", "breakpoints:"].flatMap(keysFrom).forEach(forget);
  forgetTab();
}

/**
 * The first release kept one session, one draft and one student number for the whole browser.
 * They become those of the default exercise's session.
 */
export function adoptFirstFormat(defaultExercise: string): void {
  const key = recall("session");
  if (key && keysFrom("session:").length === 0) rememberSession(defaultExercise, key);
  for (const name of ["draft", "student"]) {
    const value = recall(name);
    if (value !== undefined && remember(`${name}:${key ?? NO_SESSION}`, value)) forget(name);
  }
}

/** Stands for the session's key while the page has no session. */
export const NO_SESSION = "none";
