// The memory map's state: what each page is doing, and which one the user is looking at.
import { computed, effect, signal } from "@preact/signals";
import type { BuddyView } from "../../client/types.ts";
import { perform } from "../../model/actions.ts";
import { addressOf, isUsed, PAGE_COUNT, pageAt, pageStates } from "./page_map.ts";
import { canControl, session, view, violations } from "../../model/state.ts";
import { lastCall } from "../../model/timeline.ts";
import { words } from "./words.ts";

const booting = computed(() => session.value?.bench === "booting");

/** Until buddy_init has returned, the lists mean nothing. */
export const lists = computed(() =>
  booting.value ? undefined : view.value as BuddyView | undefined
);

export const pages = computed(() => {
  const brokenPages = violations.value.flatMap((violation) => violation.pages);
  return lists.value && pageStates(lists.value, brokenPages, lastCall.value);
});

/** The page in the close-up. It follows the allocator's calls until the user moves it. */
export const cursor = signal(PAGE_COUNT - 2);

const lastTouched = computed(() => pageAt(lastCall.value?.address));
effect(() => {
  cursor.value = lastTouched.value ?? cursor.peek();
});

export function describePage(page: number): string {
  const state = pages.value?.[page];
  if (!state) return addressOf(page);
  const hint = isUsed(state) && canControl.value && words().clickToFree;
  return [addressOf(state.block), words().kinds[state.kind], state.broken && words().broken, hint]
    .filter(Boolean).join(" · ");
}

/** Looks at a page, and frees its block if that is allocated. */
export function activatePage(page: number): void {
  cursor.value = page;
  const state = pages.value?.[page];
  if (!state || !isUsed(state) || !canControl.value) return;
  perform("free", { address: addressOf(state.block) });
}
