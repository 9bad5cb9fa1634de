// Who is signed in.
import { signal } from "@preact/signals";
import { api, ApiError, classToken } from "../client/http.ts";
import type { Me } from "../client/types.ts";
import { forgetSignIn, onSignOut, rememberSignIn, signedInToken } from "../model/sign_in.ts";

/** The admin's token lasts only as long as the tab. */
const ADMIN_KEY = `moslab:${location.pathname}:admin`;

export const account = signal<Me | undefined>();
export const isAdmin = (): boolean => account.value?.role === "admin";
/** Why the last attempt to sign in failed. */
export const refusal = signal<ApiError | undefined>();

/** The server's clock decides what is late, so it is the one that is shown. */
let clockAhead = 0;
export const serverNow = (): number => Date.now() + clockAhead;

export async function refreshAccount(): Promise<Me> {
  const me = await api("GET /api/me");
  clockAhead = Date.parse(me.now) - Date.now();
  return me;
}

export async function signIn(typed: string): Promise<boolean> {
  // People paste the whole link, or type with a Chinese input method on.
  const token = typed.normalize("NFKC").replace(/^.*#token=/, "").replace(/[^ -~]/g, "").trim();
  classToken.value = token;
  try {
    account.value = await refreshAccount();
  } catch (error) {
    if (!(error instanceof ApiError)) throw error;
    refusal.value = error;
    return false;
  }
  keep(token, isAdmin());
  return true;
}

export async function resume(fromLink: string | null): Promise<boolean> {
  const token = fromLink ?? (inTab((tab) => tab.getItem(ADMIN_KEY)) || signedInToken());
  return !!token && await signIn(token);
}

export function signOut(): void {
  keep("", true);
  forgetSignIn();
  location.reload();
}

onSignOut(() => location.reload());

function keep(token: string, forTab: boolean): void {
  inTab((tab) => tab.setItem(ADMIN_KEY, forTab ? token : ""));
  if (!forTab) rememberSignIn(token);
}

function inTab<T>(use: (storage: Storage) => T): T | undefined {
  try {
    return use(sessionStorage);
  } catch {
    return undefined;
  }
}
