// The sessions that this browser started: one for each exercise.
import { recall, remember } from "../ui/storage.ts";

/** The latest session of an exercise, or of any. */
export function lastSession(exercise?: string): string | undefined {
  return recall(exercise ? `session:${exercise}` : "session");
}

export function rememberSession(exercise: string, key: string): void {
  remember("session", key);
  remember(`session:${exercise}`, key);
}
