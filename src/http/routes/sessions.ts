import { z } from "@hono/zod-openapi";
import { HeldBack } from "../../course/mod.ts";
import { LabError } from "../../errors.ts";
import { Binary } from "../../api/mod.ts";
import type { Exercise } from "../../judge/mod.ts";
import { DRIVES } from "../../machine/mod.ts";
import {
  type BootRequest,
  exerciseOf,
  type SessionHandle,
  type Sessions,
  type SessionState,
  type StopAt,
} from "../../sessions/mod.ts";
import { DraftStore, ReportStore } from "../../storage/mod.ts";
import {
  readSubmission,
  readSubmissionFiles,
  sourcesOf,
  type Submission,
} from "../../toolchain/mod.ts";
import { builtInBoot, submissionBoot, testBoot } from "../boot_request.ts";
import { parseWith, readFields, wholeNumber } from "../fields.ts";
import { badInput, headersFor, json, noContent, plainText, quoted } from "../respond.ts";
import { retryOf } from "../retry.ts";
import { asJson, type Route } from "../route.ts";
import type { Services } from "../services.ts";
import { describeNow, describeSession, readable, reportOf, writable } from "../session_access.ts";
import {
  contentOf,
  exerciseFor,
  ExerciseOption,
  SubmissionFiles,
  submissionOf,
  type Upload,
  VersionOption,
  withUpload,
} from "../upload.ts";

const BootOptions = z.object({
  stopAt: z.string().optional().describe(
    'Holds the machine at "entry", before its first instruction, or at "start", where tests start.',
  ),
});

const BuildOptions = z.object({
  version: VersionOption,
  test: z.string().optional().meta({ example: "lab4_4" })
    .describe("Boots this folder of the tree's tests/, with its disks and its input."),
});

const KernelOptions = BootOptions.extend(BuildOptions.shape);

const CopyOptions = BootOptions.extend({
  report: wholeNumber(1).optional()
    .describe("One of the session's reports. The copy has the code that earned it."),
});

const BOOT_BODY = {
  "multipart/form-data": SubmissionFiles.extend(
    Object.fromEntries(DRIVES.map((drive) => [`disk${drive}`, Binary.optional()])),
  ),
};

const SESSION_ANSWER = { description: "The session." };

export const createSession = (services: Services): Route => ({
  method: "post",
  path: "/api/sessions",
  summary: "Create a session",
  description: "With no body, it runs our solution of the exercise and is ready for commands.",
  token: "class",
  query: KernelOptions.extend({ exercise: ExerciseOption }),
  body: BOOT_BODY,
  answer: { ...SESSION_ANSWER, status: 201 },
  errors: [404, 409, 422, 503],
  handle: (c) =>
    withUpload(c, async (upload) => {
      const retry = retryOf(c, () => contentOf(upload));
      const boot = (): Promise<BootRequest> => toBoot(services, c.req.raw, upload);
      const { session, state } = await services.sessions.create(boot, retry);
      return created(session, state, "sessions/");
    }),
});

export const copySession = ({ sessions, toolchain, courseAccess }: Services): Route => ({
  method: "post",
  path: "/api/sessions/{id}/copy",
  summary: "Create a session like this one",
  description: "It boots the same kernel, without disks, and has the same source and draft. " +
    "The viewId will do, so a read-only link can step through a failure on a machine of its own.",
  token: "class",
  body: asJson(CopyOptions),
  answer: { ...SESSION_ANSWER, status: 201 },
  errors: [409],
  async handle(c) {
    const original = readable(sessions, c).session;
    const { viewId } = original.entry;
    const exercise = await courseAccess.exercise(c.req.raw, original.entry.exercise);
    const fields = await readFields(c, "stopAt", "report");
    const stopAt = readStopAt(exercise, fields);
    const { report } = parseWith(CopyOptions.pick({ report: true }), fields);
    const graded = report === undefined ? undefined : await gradedIn(sessions, original, report);
    const boot = async (): Promise<BootRequest> => ({
      ...await (graded ? submissionBoot(graded, exercise, toolchain) : original.run("booted", [])),
      stopAt,
    });
    const retry = retryOf(c, () => ["copy", viewId, stopAt, ...report ? [report] : []]);
    const { session, state } = await sessions.create(boot, retry);
    // Without a draft, the page shows the source that the session runs.
    const draft = graded ? undefined : new DraftStore(sessions.database).find(viewId);
    if (draft && sessions.all.includes(session) && !session.entry.draftRevision) {
      await session.saveDraft({ base: 0, reason: "opened", name: draft.name, files: draft.files });
    }
    return created(session, state, "../");
  },
});

export const getSession = ({ sessions }: Services): Route => ({
  method: "get",
  path: "/api/sessions/{id}",
  summary: "Read a session's state",
  answer: SESSION_ANSWER,
  async handle(c) {
    const access = readable(sessions, c);
    return json(describeNow(access, await access.session.run("state", [])));
  },
});

export const deleteSession = ({ sessions }: Services): Route => ({
  method: "delete",
  path: "/api/sessions/{id}",
  summary: "End a session",
  answer: { status: 204, description: "It is gone. Its grade reports stay." },
  async handle(c) {
    await sessions.delete(writable(sessions, c));
    return noContent();
  },
});

export const resetSession = ({ sessions }: Services): Route => ({
  method: "post",
  path: "/api/sessions/{id}/reset",
  summary: "Boot again",
  description:
    "The console's history goes on, the timeline starts afresh, and disks keep their data.",
  body: asJson(BootOptions),
  answer: SESSION_ANSWER,
  errors: [409],
  async handle(c) {
    const session = writable(sessions, c);
    const stopAt = readStopAt(exerciseOf(session.entry), await readFields(c, "stopAt"));
    const retry = retryOf(c, () => ["reset", stopAt]);
    const state = await session.run("reset", [stopAt, session.latest], retry);
    return json(describeSession({ session, readOnly: false }, state));
  },
});

export const replaceKernel = (services: Services): Route => ({
  method: "put",
  path: "/api/sessions/{id}/kernel",
  summary: "Boot another kernel",
  description: "Takes what creating a session takes. The old kernel and its disks are replaced.",
  query: KernelOptions,
  body: BOOT_BODY,
  answer: SESSION_ANSWER,
  errors: [409, 422],
  handle(c) {
    const session = writable(services.sessions, c);
    return withUpload(c, async (upload) => {
      const retry = retryOf(c, () => ["kernel", ...contentOf(upload)]);
      const boot = await toBoot(services, c.req.raw, upload, session);
      const state = await session.run("replaceKernel", [boot, session.latest], retry);
      return json(describeSession({ session, readOnly: false }, state));
    });
  },
});

export const getSource = ({ sessions }: Services): Route => ({
  method: "get",
  path: "/api/sessions/{id}/source",
  summary: "Read the C file that the session runs",
  answer: { description: "The file, in UTF-8.", content: { "text/plain": z.string() } },
  async handle(c) {
    const source = await readable(sessions, c).session.run("source", []);
    if (source !== undefined) return plainText(source);
    throw new LabError("not_found", "no_source", {
      en: "This session's kernel was not built from source. Send one with PUT .../kernel.",
      zh: "这个会话的内核不是由源代码构建的。可用 PUT .../kernel 发送源代码。",
    });
  },
});

export const getFiles = ({ sessions }: Services): Route => ({
  method: "get",
  path: "/api/sessions/{id}/files",
  summary: "Read all the source that the session runs",
  answer: { description: "It has no `files` unless the kernel was built from source." },
  async handle(c) {
    const { kernel, submission } = await readable(sessions, c).session.run("booted", []);
    const files = submission?.kind === "source" ? sourcesOf(submission) : undefined;
    return json({ ...kernel, files });
  },
});

/** What earned a report, if that was kept. */
async function gradedIn(
  sessions: Sessions,
  session: SessionHandle,
  id: number,
): Promise<Submission | undefined> {
  const { name } = reportOf(sessions, session, id);
  const files = [...new ReportStore(sessions.database).files(id)];
  const { build } = exerciseOf(session.entry);
  if (files.length > 1) return await readSubmissionFiles(name, Object.fromEntries(files), build);
  return files[0] && await readSubmission(...files[0], build);
}

function created(session: SessionHandle, state: SessionState, folder: string): Response {
  const body = JSON.stringify(describeSession({ session, readOnly: false }, state));
  const headers = { ...headersFor("application/json"), location: folder + session.entry.id };
  return new Response(body, { status: 201, headers });
}

function readStopAt({ init }: Exercise, values: Record<string, unknown>): StopAt | undefined {
  // Making a schema takes long, and most sessions start without this option.
  if (values.stopAt === undefined) return undefined;
  const names = ["start", "entry", ...init ? [init] : []];
  const error = `Give ${
    new Intl.ListFormat("en-GB", { type: "disjunction" }).format(names.map(quoted))
  }`;
  return parseWith(z.object({ stopAt: z.enum(names, { error }).optional() }), values).stopAt;
}

async function toBoot(
  services: Services,
  request: Request,
  upload: Upload,
  session?: SessionHandle,
): Promise<BootRequest> {
  const exercise = await exerciseFor(services.courseAccess, request, upload, session);
  const stopAt = readStopAt(exercise, upload.options);
  const disks = DRIVES.map((drive) => upload.files[`disk${drive}`]?.bytes);
  const { version, test } = parseWith(BuildOptions, upload.options);
  const boot = test === undefined
    ? await kernelBoot(services, upload, exercise)
    : await bootOfTest(services, request, upload, exercise, test);
  return { ...boot, kernel: { ...boot.kernel, version }, stopAt, disks };
}

async function kernelBoot(
  { toolchain }: Services,
  upload: Upload,
  exercise: Exercise,
): Promise<BootRequest> {
  const submission = await submissionOf(upload, exercise.build);
  return await (submission
    ? submissionBoot(submission, exercise, toolchain)
    : builtInBoot(exercise, toolchain));
}

async function bootOfTest(
  { toolchain, courseAccess }: Services,
  request: Request,
  upload: Upload,
  exercise: Exercise,
  name: string,
): Promise<BootRequest> {
  const { lab, base } = exercise.build;
  const tree = await submissionOf(upload, { lab, base });
  if (tree?.kind !== "source") {
    throw badInput("no_submission", {
      en: "A test is built from a tree. Send one, as in curl -F source=@tree.zip.",
      zh: "运行测试需要完整的代码目录。请一并发送，例如 curl -F source=@tree.zip。",
    });
  }
  const { feedback } = await courseAccess.termsFor(request);
  const isHeldBack = new HeldBack(feedback).feedbackOn(exercise.id) !== "full";
  return await testBoot(tree, exercise, { name, isHeldBack }, toolchain);
}
