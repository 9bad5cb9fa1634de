import type { Context } from "hono";
import { z } from "zod";
import { DraftSave } from "../../api/mod.ts";
import { LabError } from "../../errors.ts";
import { LIMITS, type Sessions } from "../../sessions/mod.ts";
import { DraftStore } from "../../storage/mod.ts";
import { readText } from "../body.ts";
import { parseJson, parseWith, wholeNumber } from "../fields.ts";
import { badInput, json } from "../respond.ts";
import { retryOf } from "../retry.ts";
import { asJson, type Route } from "../route.ts";
import type { Services } from "../services.ts";
import { writable } from "../session_access.ts";

const Revision = z.object({ revision: wholeNumber(1) });
const AFTER_EXPIRY = "It can still be read after the session has expired.";

export const saveDraft = ({ sessions }: Services): Route => ({
  method: "put",
  path: "/api/sessions/{id}/draft",
  summary: "Save the session's code",
  description: "If `base` is not the current revision, the files go into the history only, and " +
    "the answer is 409 draft_changed with the current `revision` and theirs as `kept`.",
  body: asJson(DraftSave),
  answer: { description: "The new revision." },
  errors: [409],
  async handle(c) {
    const session = writable(sessions, c);
    const body = await readText(c.req.raw, 2 * LIMITS.draftBytes);
    const save = parseWith(DraftSave, { ...parseJson(body) as object });
    if (!save.files === !save.changes) throw badInput("bad_parameter", "Send files or changes.");
    const saved = await session.saveDraft(save, retryOf(c, () => ["draft", save]));
    if (saved.kept === undefined) return json(saved);
    const message =
      `The draft is at revision ${saved.revision}, not ${save.base}. What you sent is ` +
      `kept as revision ${saved.kept}: compare the two, and save again.`;
    throw new LabError("conflict", "draft_changed", message, { ...saved });
  },
});

export const getDraft = ({ sessions }: Services): Route => ({
  method: "get",
  path: "/api/sessions/{id}/draft",
  summary: "Read the session's code",
  description: AFTER_EXPIRY,
  answer: { description: "The current draft." },
  handle: (c) => draftAnswer(sessions, c),
});

export const listDrafts = ({ sessions }: Services): Route => ({
  method: "get",
  path: "/api/sessions/{id}/drafts",
  summary: "List the draft's history",
  description: AFTER_EXPIRY,
  answer: { description: "The versions, newest first." },
  handle(c) {
    const { store, viewId } = draftsOf(sessions, c);
    return json({ versions: store.versions(viewId) });
  },
});

export const getDraftVersion = ({ sessions }: Services): Route => ({
  method: "get",
  path: "/api/sessions/{id}/drafts/{revision}",
  summary: "Read an earlier draft",
  params: Revision,
  answer: { description: "That version." },
  errors: [400],
  handle: (c) => draftAnswer(sessions, c, parseWith(Revision, c.req.param()).revision),
});

function draftsOf(sessions: Sessions, c: Context): { store: DraftStore; viewId: string } {
  const store = new DraftStore(sessions.database);
  const key = c.req.param("id")!;
  return { store, viewId: store.viewIdOf(key) ?? sessions.find(key).session.entry.viewId };
}

function draftAnswer(sessions: Sessions, c: Context, revision?: number): Response {
  const { store, viewId } = draftsOf(sessions, c);
  const draft = store.find(viewId, revision);
  if (draft) return json({ ...draft, startedAt: undefined });
  const message = revision === undefined
    ? "This session has no draft. Save one with PUT .../draft."
    : `Revision ${revision} is not kept. GET .../drafts lists those that are.`;
  throw new LabError("not_found", "no_draft", message);
}
