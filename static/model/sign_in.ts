// A student's sign-in, which all tabs of the browser share. When it ends, they all let go.
import { forget, recall, remember } from "../ui/storage.ts";
import { forgetPerson } from "./own_sessions.ts";

const KEY = "student-token";

/** The one that this tab has used. */
let held = recall(KEY);

export function signedInToken(): string | undefined {
  return held || undefined;
}

export function rememberSignIn(token: string): void {
  remember(KEY, held = token);
}

export function forgetSignIn(): void {
  held = undefined;
  // What was typed for the class token may be the student's own.
  [KEY, "token"].forEach(forget);
  forgetPerson();
}

/** Empties the page and calls `leave` once its student has signed out, or another has signed in. */
export function onSignOut(leave: () => unknown): void {
  const check = (): void => {
    if (!held || recall(KEY) === held) return;
    held = undefined;
    document.body.replaceChildren();
    leave();
  };
  addEventListener("storage", check);
  // Back can bring a page out of the browser's memory, where it got no events.
  addEventListener("pageshow", ({ persisted }) => persisted && check());
}
