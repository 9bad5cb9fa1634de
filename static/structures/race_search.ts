// The race on show: one that a search from the page has found, or the one of a failing call.
import { computed, effect, signal, untracked } from "@preact/signals";
import type { Race, RaceSearch } from "../client/types.ts";
import { isDebugging } from "../debugger/state.ts";
import { ignoreApiError, showError } from "../model/errors.ts";
import { ask, epoch, machineTab, session, working } from "../model/state.ts";

export const search = signal<RaceSearch>();
export const isSearching = signal(false);
const raceOfCall = signal<Race>();
export const race = computed(() => raceOfCall.value ?? search.value?.race);

/** A search needs a kernel that runs by itself: a test's, or an upload. */
export const canSearch = computed(() => session.value?.bench === "absent");
export const hasRacesTab = computed(() => canSearch.value || !!race.value);

/** An answer that comes after this has changed is for a search that nobody waits for. */
let round = 0;

/** Goes on where the search was stopped, unless it had finished. */
export async function startSearch(): Promise<void> {
  const mine = ++round;
  let restart = search.value?.done ?? true;
  if (restart) search.value = undefined;
  isSearching.value = true;
  while (mine === round) {
    const answer = await ask("POST /api/sessions/{id}/races", {}, { restart }).catch(showError);
    restart = false;
    if (mine !== round) return;
    if (answer) search.value = answer;
    if (!answer || answer.done) stopSearch();
  }
}

export function stopSearch(): void {
  round++;
  isSearching.value = false;
}

const kernel = computed(() => JSON.stringify(session.value?.kernel) + (working.value === "upload"));
kernel.subscribe(() => {
  stopSearch();
  search.value = undefined;
});

const debuggedBoot = computed(() => isDebugging.value && !canSearch.value && epoch.value);
effect(() => {
  const boot = debuggedBoot.value;
  raceOfCall.value = undefined;
  if (boot === false) return;
  untracked(() => ask("GET /api/sessions/{id}/debug/race")).then(({ race }) => {
    if (!race || boot !== debuggedBoot.value) return;
    raceOfCall.value = race;
    machineTab.value = "races";
  }, ignoreApiError);
});

effect(() => {
  if (!hasRacesTab.value && machineTab.value === "races") machineTab.value = "picture";
});
