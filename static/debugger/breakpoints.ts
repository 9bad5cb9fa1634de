// The breakpoints, by the editor's lines. This browser keeps them for the session.
import { effect, signal } from "@preact/signals";
import { ApiError } from "../client/http.ts";
import { uploadName } from "../model/booted.ts";
import { matchPath } from "../model/code.ts";
import { describeError } from "../model/errors.ts";
import { allDefinitions, ownPaths, textOf } from "../model/project.ts";
import { ask, sessionKey } from "../model/state.ts";
import { forget, recallJson, remember } from "../ui/storage.ts";
import { lineAtBoot } from "./lines.ts";
import { words } from "./words.ts";

/** Its words, in the language of the moment. */
export type Refusal = () => string;

/** Each is FILE:LINE, a function or an address. */
export const breakpoints = signal<string[]>([]);
/** Those at which the server found no code. */
export const idleBreakpoints = signal<string[]>([]);

effect(() => {
  if (!sessionKey.value) return;
  const name = `breakpoints:${sessionKey.value}`;
  breakpoints.value = recallJson(name) ?? [];
  return breakpoints.subscribe((places) =>
    places.length > 0 ? remember(name, JSON.stringify(places)) : forget(name)
  );
});

export function splitPlace(place: string): { path: string; line: number } | undefined {
  const [, path, line] = /^(.+):(\d+)$/.exec(place) ?? [];
  return path ? { path, line: Number(line) } : undefined;
}

export async function sendBreakpoints(): Promise<void> {
  const places = breakpoints.value;
  const sent = places.map(asBooted);
  const content = { breakpoints: sent.filter(Boolean) };
  const answer = await ask("PUT /api/sessions/{id}/breakpoints", {}, content);
  const found = answer.breakpoints.filter(({ locations }) => locations.length > 0);
  idleBreakpoints.value = places.filter((_, index) =>
    !found.some(({ breakpoint }) => breakpoint === sent[index])
  );
}

/** What was typed as the list will have it, or why it can never stop the machine. */
export async function checkBreakpoint(typed: string): Promise<{ place?: string; why?: Refusal }> {
  try {
    const found = await ask("GET /api/sessions/{id}/debug/breakpoint", { breakpoint: typed });
    const at = splitPlace(typed);
    const path = at && matchPath(ownPaths.value, at.path);
    if (path && at.line >= 1 && at.line <= textOf(path).split("\n").length) {
      return { place: `${path}:${at.line}` };
    }
    // A function that has just been written is in no kernel yet.
    const isNew = !uploadName.value && allDefinitions().some(({ name }) => name === typed);
    return found.locations.length > 0 || isNew
      ? { place: typed }
      : { why: () => words().noSuchCode(typed) };
  } catch (error) {
    if (error instanceof ApiError) return { why: () => describeError(error) };
    throw error;
  }
}

function asBooted(place: string): string | undefined {
  const at = splitPlace(place);
  if (!at) return place;
  const line = lineAtBoot(at.path, at.line);
  return line === undefined ? undefined : `${at.path}:${line}`;
}
