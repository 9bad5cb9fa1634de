// What the staff's tabs share. A tab asks the server only while it is shown.
import { batch, computed, signal } from "@preact/signals";
import { api } from "../client/http.ts";
import type { GradeStatus, Person } from "../client/types.ts";
import { role } from "./account.ts";
import { live } from "./live.ts";
import type { words } from "./words.ts";

export type Tab = keyof ReturnType<typeof words>["tabs"];

export const tab = signal<Tab>("gradebook");
export const search = signal("");
/** Empty for all. */
export const chosenAssignment = signal("");
export const chosenStatus = signal<GradeStatus | "">("");

const isStaff = computed(() => role.value === "admin" || role.value === "ta");
const listing = live(() => isStaff.value && api("GET /api/admin/assignments"));
const info = live(() => isStaff.value && api("GET /api/info"), () => 3600);

/** The most that a bundle or a starter may have. */
export const uploadMib = computed(() => info.value && info.value.limits.pushBytes / 2 ** 20);
export const roster = live(() => isStaff.value && api("GET /api/admin/roster"), () => 15);
export const assignments = computed(() => listing.value?.assignments);
export const people = computed(() => roster.value?.students ?? []);
export const groups = computed(() =>
  [...new Set(people.value.flatMap(({ group }) => group ?? []))].sort()
);

const everybody = computed(() => [...people.value, ...roster.value?.withdrawn ?? []]);
const byId = computed(() => new Map(everybody.value.map((person) => [person.id, person])));

/** The server narrows a list to one person, and the page to several. */
export const onlyMatch = computed(() => {
  const found = search.value.trim() ? everybody.value.filter((it) => matches(it)) : [];
  return found.length === 1 ? found[0].id : undefined;
});

export function isShown(name: Tab): boolean {
  return isStaff.value && tab.value === name;
}

export function showTab(
  name: Tab,
  filters: { student?: string; assignment?: string; status?: GradeStatus },
): void {
  batch(() => {
    tab.value = name;
    search.value = filters.student ?? "";
    chosenAssignment.value = filters.assignment ?? "";
    chosenStatus.value = filters.status ?? "";
  });
  document.getElementById(`${name}-tab`)!.focus();
}

export function matches({ id, name, group }: Person, text = search.value): boolean {
  const own = `${id} ${name} ${group ?? ""}`.normalize("NFKC").toLowerCase();
  return text.normalize("NFKC").toLowerCase().split(/\s+/).every((word) => own.includes(word));
}

export function isSearchedFor(id: string | null): boolean {
  const person = byId.value.get(id ?? "");
  return person ? matches(person) : !search.value.trim();
}

/** The id, and the name if the roster has one. */
export function labelOf(id: string): string {
  const name = byId.value.get(id)?.name;
  return name && name !== id ? `${id} ${name}` : id;
}

// The chosen assignment may be deleted.
assignments.subscribe((all) => {
  if (!all?.some(({ name }) => name === chosenAssignment.peek())) chosenAssignment.value = "";
});
