import type { Context } from "hono";
import { z } from "zod";
import { DraftSave, type Files } from "../../api/mod.ts";
import { LabError } from "../../errors.ts";
import type { Exercise } from "../../judge/mod.ts";
import { LIMITS, type Sessions } from "../../sessions/mod.ts";
import { DraftStore } from "../../storage/mod.ts";
import { sourcesOf, type SourceSubmission } from "../../toolchain/mod.ts";
import { readText } from "../body.ts";
import { parseJson, parseWith, wholeNumber } from "../fields.ts";
import { badInput, json } from "../respond.ts";
import { retryOf } from "../retry.ts";
import { asJson, type Route } from "../route.ts";
import type { Services } from "../services.ts";
import { writable } from "../session_access.ts";
import {
  exerciseFor,
  ExerciseOption,
  SubmissionFiles,
  submissionOf,
  type Upload,
  withUpload,
} from "../upload.ts";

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
    if (!save.files === !save.changes) {
      throw badInput("bad_parameter", {
        en: "Send files or changes.",
        zh: "请发送 files 或 changes。",
      });
    }
    const saved = await session.saveDraft(save, retryOf(c, () => ["draft", save]));
    if (saved.kept === undefined) return json(saved);
    const message = {
      en: `The draft is at revision ${saved.revision}, not ${save.base}. What you sent is ` +
        `kept as revision ${saved.kept}: compare the two, and save again.`,
      zh: `草稿已是第 ${saved.revision} 版，而不是第 ${save.base} 版。` +
        `你发送的内容已存为第 ${saved.kept} 版，请对比后重新保存。`,
    };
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

export const unpack = ({ courseAccess }: Services): Route => ({
  method: "post",
  path: "/api/unpack",
  summary: "Read the source in an archive",
  description: "It finds the files that grading would, and with a checkout the rest of its source.",
  token: "class",
  query: z.object({ exercise: ExerciseOption }),
  body: { "multipart/form-data": SubmissionFiles.pick({ source: true }) },
  answer: { description: "It has no `files` if the archive holds a built kernel." },
  handle: (c) =>
    withUpload(c, async (upload) => {
      const exercise = await exerciseFor(courseAccess, c.req.raw, upload);
      const found = await submissionOf(upload, exercise.build);
      if (!found) {
        throw badInput("no_submission", {
          en: "Send an archive, as in curl -F source=@FILE.",
          zh: "请发送压缩包，如 curl -F source=@FILE。",
        });
      }
      if (found.kind === "kernel") return json({});
      const isPart = found.form === "checkout" && exercise.build.loneFile;
      return json({
        files: isPart ? await withRestOfTree(found, upload, exercise) : sourcesOf(found),
      });
    }),
});

/** An exercise on one file reads only part of a checkout, and the editor shows all of it. */
async function withRestOfTree(
  part: SourceSubmission,
  upload: Upload,
  exercise: Exercise,
): Promise<Files> {
  const asTree = { lab: 6 as const, base: exercise.build.base };
  const whole = await submissionOf(upload, asTree)!.catch((error) => {
    if (!(error instanceof LabError)) throw error;
  });
  const rest = whole?.kind === "source" ? sourcesOf(whole) : {};
  // Of several checkouts in one archive, the two readings may have chosen different ones.
  return { ...rest[part.path] === part.text ? rest : {}, ...sourcesOf(part) };
}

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
    ? { en: "This session has no draft. Save one with PUT .../draft.", zh: "这个会话没有草稿。" }
    : {
      en: `Revision ${revision} is not kept. GET .../drafts lists those that are.`,
      zh: `草稿的第 ${revision} 版已不再保留。`,
    };
  throw new LabError("not_found", "no_draft", message);
}
