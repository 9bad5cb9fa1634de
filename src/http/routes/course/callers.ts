import type { Context } from "hono";
import { type Caller, COURSE_LIMITS, isStaff } from "../../../course/mod.ts";
import { LabError } from "../../../errors.ts";
import type { Services } from "../../services.ts";
import { bearerOf } from "../../tokens.ts";

const inFlight = new Map<string, number>();

/** For a route whose token is a person's. */
export function callerOf({ courseAccess }: Services, c: Context): Caller {
  const caller = courseAccess.callerWith(bearerOf(c.req.raw), courseAccess.addresses.of(c.req.raw));
  if (caller) return caller;
  throw new LabError("unauthorized", "bad_token", {
    en: "That token has just been replaced.",
    zh: "该令牌刚刚被更换了。",
  });
}

/** The lab's address as the caller knows it, with a slash at its end. */
export function labUrl({ publicUrls }: Services, c: Context): string {
  const { host, origin } = new URL(c.req.url);
  const known = publicUrls.find((url) => url.host === host) ?? publicUrls.at(0);
  return known ? known.origin + known.pathname.replace(/\/?$/, "/") : `${origin}/`;
}

/** Keeps one student from filling the server with requests. Call the result when one is over. */
export function admit(caller: Caller): () => void {
  const count = inFlight.get(caller.id) ?? 0;
  if (count >= COURSE_LIMITS.requestsInFlight && !isStaff(caller)) {
    throw new LabError("rate_limited", "too_many_requests", {
      en: `You have ${count} requests under way. Try again when one has ended.`,
      zh: `你有 ${count} 个请求正在进行，请等其中一个结束后再试。`,
    });
  }
  inFlight.set(caller.id, count + 1);
  return () => void inFlight.set(caller.id, inFlight.get(caller.id)! - 1);
}

export async function admitted<T>(caller: Caller, work: () => Promise<T>): Promise<T> {
  const leave = admit(caller);
  return await work().finally(leave);
}
