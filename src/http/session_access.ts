import type { Context } from "hono";
import type { Session } from "../api/mod.ts";
import { LabError } from "../errors.ts";
import type {
  Access,
  ArgumentsOf,
  CommandName,
  ResultOf,
  SessionHandle,
  Sessions,
  SessionState,
} from "../sessions/mod.ts";
import { exerciseOf } from "../sessions/mod.ts";
import { ReportStore, type StoredReport } from "../storage/mod.ts";
import { retryOf } from "./retry.ts";

export function readable(sessions: Sessions, c: Context): Access {
  return sessions.find(c.req.param("id")!);
}

export function writable(sessions: Sessions, c: Context): SessionHandle {
  return ownedSession(readable(sessions, c));
}

export function ownedSession({ session, readOnly }: Access): SessionHandle {
  if (!readOnly) return session;
  throw new LabError("forbidden", "read_only", {
    en: "This link is read-only. Ask the session's owner for the full link.",
    zh: "这是只读链接。如需改动，请向会话的主人索取完整链接。",
  });
}

export function reportOf(sessions: Sessions, session: SessionHandle, id: number): StoredReport {
  const stored = new ReportStore(sessions.database).byId(id);
  if (stored?.viewId === session.entry.viewId) return stored;
  throw new LabError("not_found", "no_report", {
    en: `This session has no report ${id}. GET .../reports lists its reports.`,
    zh: `这个会话没有编号为 ${id} 的评测报告。`,
  });
}

/** Runs a command that changes the session, once for each Idempotency-Key. */
export function change<Name extends CommandName>(
  c: Context,
  session: SessionHandle,
  name: Name,
  ...args: ArgumentsOf<Name>
): Promise<ResultOf<Name>> {
  return session.run(name, args, retryOf(c, () => [name, ...args]));
}

/** A read-only viewer gets the viewId in place of the id. */
export function describeSession({ session, readOnly }: Access, state: SessionState): Session {
  const { id, viewId, createdAt } = session.entry;
  const exercise = exerciseOf(session.entry).id;
  return { id: readOnly ? viewId : id, exercise, ...state, viewId, readOnly, createdAt };
}

/** The same, with what may have changed since a stored answer. */
export function describeNow(access: Access, state: SessionState): Session {
  return { ...describeSession(access, state), ...access.session.latest };
}
