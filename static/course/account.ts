// Who is signed in.
import { computed, signal } from "@preact/signals";
import { account, loadAccount } from "../assignment/state.ts";
import { ApiError, classToken } from "../client/http.ts";
import { forgetSignIn, onSignOut, rememberSignIn, signedInToken } from "../model/sign_in.ts";
import { forgetTab, recall, recallInTab, remember, rememberInTab } from "../ui/storage.ts";

/** The admin's token lasts only as long as the tab, and until any tab signs out. */
const ADMIN = "admin";
const SIGN_OUTS = "sign-outs";

export const role = computed(() => account.value?.role);
export const isAdmin = (): boolean => role.value === "admin";
/** Why the last attempt to sign in failed. */
export const refusal = signal<ApiError>();

let signOutsBefore: string | undefined;

export async function signIn(typed: string): Promise<void> {
  // People paste the whole link, or type with a Chinese input method on.
  const token = typed.normalize("NFKC").replace(/^.*#token=/, "").replace(/[^ -~]/g, "").trim();
  classToken.value = token;
  try {
    await loadAccount();
  } catch (error) {
    if (!(error instanceof ApiError)) throw error;
    refusal.value = error;
    return;
  }
  if (isAdmin()) {
    rememberInTab(ADMIN, token);
    rememberInTab(SIGN_OUTS, signOutsBefore = signOuts());
    return;
  }
  rememberInTab(ADMIN, "");
  if (signedInToken() && signedInToken() !== token) forgetSignIn();
  rememberSignIn(token);
}

export async function resume(fromLink: string | null): Promise<void> {
  if (recallInTab(SIGN_OUTS) !== signOuts()) rememberInTab(ADMIN, "");
  const token = fromLink ?? (recallInTab(ADMIN) || signedInToken());
  if (token) await signIn(token);
}

export function signOut(): void {
  remember(SIGN_OUTS, String(Number(signOuts()) + 1));
  forgetSignIn();
  startOver();
}

/** Dialogs go too, and at once: the reload may wait for the network. */
export function startOver(): void {
  document.body.replaceChildren();
  location.reload();
}

function signOuts(): string {
  return recall(SIGN_OUTS) ?? "0";
}

onSignOut(() => {
  forgetTab();
  startOver();
});
// Back can bring a page out of the browser's memory, where it got no events.
for (const event of ["storage", "pageshow"]) {
  addEventListener(event, () => isAdmin() && signOutsBefore !== signOuts() && startOver());
}
